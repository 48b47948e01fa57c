# ThreadSanitizer cannot follow coroutines, and this test has one thread.
if(EAC_SANITIZE MATCHES thread)
  return()
endif()

add_executable(schedule_test schedule_test.c)
target_link_libraries(schedule_test PRIVATE test_support)
add_test(NAME schedule_test COMMAND schedule_test)
