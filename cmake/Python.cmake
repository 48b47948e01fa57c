# The Python package, for a wheel or for the tests. It is laid out in the build folder's python/.
# The extension keeps to the stable ABI, so one build serves every Python from 3.10.

option(EAC_PYTHON "Build the Python package if Python's headers are found" ${EAC_TOP_LEVEL})
if(NOT EAC_PYTHON OR EAC_SANITIZE)
  return()
endif()
find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
if(SKBUILD AND NOT Python_FOUND)
  message(FATAL_ERROR "Python's headers were not found; on Debian, install python3-dev")
elseif(NOT Python_FOUND)
  message(STATUS "The headers of Python 3.10 or later were not found, so its package is left out")
  return()
endif()

set(package ${PROJECT_BINARY_DIR}/python/eac_gpu)
file(GLOB native_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/python/native/*.c)
add_library(eac_python MODULE ${native_sources})
target_compile_definitions(eac_python PRIVATE _GNU_SOURCE PY_SSIZE_T_CLEAN
                           Py_LIMITED_API=0x030A0000)
target_link_libraries(eac_python PRIVATE Python::Module eac_static)
target_link_options(eac_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(eac_python PROPERTIES PREFIX "" OUTPUT_NAME _native SUFFIX .abi3.so
                                            LIBRARY_OUTPUT_DIRECTORY ${package})

file(GLOB modules CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/python/eac_gpu/*.py)
foreach(module ${modules})
  get_filename_component(name ${module} NAME)
  configure_file(${module} ${package}/${name} COPYONLY)
endforeach()

if(SKBUILD)
  install(TARGETS eac_python DESTINATION eac_gpu)
  install(TARGETS eac-gpu DESTINATION ${SKBUILD_SCRIPTS_DIR})
endif()
