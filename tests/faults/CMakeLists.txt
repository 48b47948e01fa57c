# What happens when memory, the stack or the input is not as one would wish.
add_executable(allocation_test allocation_test.c shortage.c)
target_link_libraries(allocation_test PRIVATE test_support eac::static)
target_compile_definitions(allocation_test PRIVATE
                           SAMPLES_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/samples")
foreach(function malloc calloc realloc aligned_alloc strdup free mmap mremap munmap
                 pthread_create pthread_join)
  target_link_options(allocation_test PRIVATE LINKER:--wrap=${function})
endforeach()
add_test(NAME allocation_test COMMAND allocation_test)

# A sanitizer needs more stack and address space than the last two allow.
set(scripts encodings_test)
if(NOT EAC_SANITIZE)
  list(APPEND scripts depth_test limits_test)
endif()
if(Python3_FOUND)
  foreach(script ${scripts})
    add_test(NAME ${script}
             COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/${script}.py)
    set_tests_properties(${script} PROPERTIES ENVIRONMENT EAC_GPU=$<TARGET_FILE:eac-gpu>)
  endforeach()
endif()
