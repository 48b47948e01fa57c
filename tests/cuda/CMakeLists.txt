# The CUDA back end, against a stand-in for the driver. No card is used.
if(NOT EAC_CUDA)
  return()
endif()

add_library(cuda_stand_in SHARED stand_in.c image.c)
set_target_properties(cuda_stand_in PROPERTIES OUTPUT_NAME cuda SOVERSION 1)
target_include_directories(cuda_stand_in PRIVATE .. ${PROJECT_SOURCE_DIR})
target_include_directories(cuda_stand_in SYSTEM PRIVATE ${EAC_CUDA_HEADERS})
target_compile_definitions(cuda_stand_in PRIVATE _GNU_SOURCE)
target_link_libraries(cuda_stand_in PRIVATE Threads::Threads)

function(add_cuda_test name)
  add_test(NAME cuda_${name} COMMAND ${ARGN})
  set_property(TEST cuda_${name} PROPERTY ENVIRONMENT
               LD_LIBRARY_PATH=$<TARGET_FILE_DIR:cuda_stand_in> EAC_GPU=$<TARGET_FILE:eac-gpu>
               PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/support)
endfunction()

add_cuda_test(backend backend_test cuda:0)
add_cuda_test(differential differential_test cuda:0 1000 5)
if(Python3_FOUND)
  add_cuda_test(driver Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_cuda.py)
endif()
