# The benchmark at its smallest sizes: its answers are checked, and its times ignored.
find_package(Python3 3.9 COMPONENTS Interpreter)
if(Python3_FOUND)
  add_test(NAME bench
           COMMAND Python3::Interpreter -B ${PROJECT_SOURCE_DIR}/bench/run.py small --repeat 1
                   --binary $<TARGET_FILE:eac-gpu> --output ${CMAKE_CURRENT_BINARY_DIR}/results)
endif()
