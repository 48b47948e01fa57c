# The OpenCL back end on three implementations. See with-driver.
if(NOT EAC_OPENCL)
  if($CACHE{EAC_OPENCL})
    add_test(NAME opencl_headers COMMAND sh -c "echo No OpenCL headers; [ -z \"$CI\" ] && exit 77")
    set_property(TEST opencl_headers PROPERTY SKIP_RETURN_CODE 77)
  endif()
  return()
endif()

set(environment SANITIZED=${EAC_SANITIZE})

function(add_opencl_test driver name shape)
  set(test opencl_${driver}_${name})
  add_test(NAME ${test} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/with-driver ${driver} ${ARGN})
  set_property(TEST ${test} PROPERTY SKIP_RETURN_CODE 77)
  set_property(TEST ${test} PROPERTY ENVIRONMENT EAC_GPU_SHAPE=${shape} ${environment})
  # One at a time, so that the kernels are compiled once; and so they must start first.
  set_tests_properties(${test} PROPERTIES RESOURCE_LOCK ${driver} COST 1000)
endfunction()

add_executable(every_kernel_test every_kernel_test.c)
target_link_libraries(every_kernel_test PRIVATE test_support)

set(backend $<TARGET_FILE:backend_test> opencl:0)
set(differential $<TARGET_FILE:differential_test> opencl:0)
add_opencl_test(pocl backend 0 ${backend})
add_opencl_test(pocl backend_as_gpu 1 ${backend})
add_opencl_test(pocl differential 0 ${differential} 1000 2)
add_opencl_test(pocl differential_as_gpu 1 ${differential} 1000 3)
add_opencl_test(rusticl backend 0 ${backend})

# Oclgrind takes the place of the loader by LD_PRELOAD, where a sanitizer must come first.
if(NOT EAC_SANITIZE)
  add_opencl_test(oclgrind every_kernel 160 $<TARGET_FILE:every_kernel_test>)
endif()

# The path of the real loader is compiled in, since this one takes its name.
find_library(EAC_OPENCL_LOADER NAMES libOpenCL.so.1 OpenCL DOC "The OpenCL loader, for the tests")
add_library(faulty_loader SHARED faulty_loader.c)
set_target_properties(faulty_loader PROPERTIES OUTPUT_NAME OpenCL SOVERSION 1
                                               LIBRARY_OUTPUT_DIRECTORY faulty)
target_include_directories(faulty_loader PRIVATE ..)
target_include_directories(faulty_loader SYSTEM PRIVATE ${EAC_OPENCL_HEADERS})
target_compile_definitions(faulty_loader PRIVATE REAL_LOADER="${EAC_OPENCL_LOADER}")
target_link_libraries(faulty_loader PRIVATE ${CMAKE_DL_LIBS})

if(Python3_FOUND)
  list(APPEND environment LD_LIBRARY_PATH=$<TARGET_FILE_DIR:faulty_loader>
       EAC_GPU=$<TARGET_FILE:eac-gpu> PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/support)
  add_opencl_test(pocl driver 0 ${Python3_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_opencl.py)
  # Buffers that are larger than any one copy may be.
  add_opencl_test(pocl large_buffers 1 ${backend} 260)
endif()
