cmake_minimum_required(VERSION 3.20)
project(eac-gpu VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Interaction-net reducer for the Elementary Affine Calculus")

# As a part of another project, this one gives only its library and program.
string(COMPARE EQUAL "${PROJECT_SOURCE_DIR}" "${CMAKE_SOURCE_DIR}" EAC_TOP_LEVEL)

if(NOT CMAKE_BUILD_TYPE AND EAC_TOP_LEVEL)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
# A parent with no build type would leave the library unoptimised, and several times slower. These
# options reach only this folder's targets, and give way to a level that the parent has chosen.
set(release_flags_apply $<CONFIG:Release>)
get_directory_property(parent_options COMPILE_OPTIONS)
if(NOT EAC_TOP_LEVEL AND NOT " ${CMAKE_C_FLAGS};${parent_options}" MATCHES "[ ;]-O")
  separate_arguments(release_flags NATIVE_COMMAND "${CMAKE_C_FLAGS_RELEASE}")
  add_compile_options("$<$<CONFIG:>:${release_flags}>")
  set(release_flags_apply $<OR:$<CONFIG:Release>,$<CONFIG:>>)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

option(EAC_TESTS "Build the tests if cmocka is found" ${EAC_TOP_LEVEL})
option(EAC_WERROR "Treat warnings as errors" OFF)
set(EAC_SANITIZE "" CACHE STRING "Sanitizers, as -fsanitize takes them")

add_compile_options(-Wall -Wextra -Wshadow -Wstrict-prototypes -Wformat=2
                    $<$<BOOL:${EAC_WERROR}>:-Werror>)
if(EAC_SANITIZE)
  add_compile_options(-fsanitize=${EAC_SANITIZE} -fno-sanitize-recover=all -g)
  add_link_options(-fsanitize=${EAC_SANITIZE})
endif()

find_package(Threads REQUIRED)

# All below the public API. The unit tests link this directly.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS
     host/base/*.c host/syntax/*.c host/term/*.c host/net/*.c host/lang/*.c)
file(GLOB device_sources CONFIGURE_DEPENDS host/device/*.c)
add_library(eac_core STATIC ${core_sources} ${device_sources})
target_include_directories(eac_core PUBLIC host ${PROJECT_SOURCE_DIR})
target_compile_definitions(eac_core PUBLIC _GNU_SOURCE)
target_link_libraries(eac_core PUBLIC Threads::Threads)

# The cpu back end chooses between two builds of the kernels at run time. Vectors do not pay in the
# rules' short loops, so those are left to -O2.
set_source_files_properties(host/device/cpu_kernels.c PROPERTIES COMPILE_OPTIONS
                            "$<${release_flags_apply}:-O2>;-fno-tree-slp-vectorize")
# A sanitized build has only the plain one, which is thus tested too.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT EAC_SANITIZE)
  add_library(eac_avx2 OBJECT host/device/cpu_kernels.c)
  target_include_directories(eac_avx2 PRIVATE host ${PROJECT_SOURCE_DIR})
  target_compile_definitions(eac_avx2 PRIVATE CPU_KERNELS=cpu_kernels_avx2)
  target_compile_options(eac_avx2 PRIVATE -mavx2 -mbmi -mbmi2 -mpopcnt)
  target_sources(eac_core PRIVATE $<TARGET_OBJECTS:eac_avx2>)
  target_compile_definitions(eac_core PRIVATE EAC_AVX2)
endif()

include(cmake/Backends.cmake)
include(cmake/Programs.cmake)
include(cmake/Mpi.cmake)
include(cmake/Python.cmake)
include(cmake/Install.cmake)

if(EAC_TOP_LEVEL)
  add_executable(search examples/search.c)
  target_link_libraries(search PRIVATE eac::eac)
endif()

if(EAC_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
