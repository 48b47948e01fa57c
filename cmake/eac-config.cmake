# find_package(eac) gives eac::eac, the shared library, and eac::static.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
include(${CMAKE_CURRENT_LIST_DIR}/eac-targets.cmake)
