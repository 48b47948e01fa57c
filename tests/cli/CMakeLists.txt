# The program and the library, as their users meet them.
add_executable(library_test library_test.c)
target_link_libraries(library_test PRIVATE eac Threads::Threads ${CMOCKA_LIBRARY})
add_test(NAME library_test COMMAND library_test)

foreach(name report_test trial_test)
  add_executable(${name} ${name}.c)
  target_link_libraries(${name} PRIVATE eac_cli ${CMOCKA_LIBRARY})
  add_test(NAME ${name} COMMAND ${name})
endforeach()

if(NOT Python3_FOUND)
  return()
endif()

# A golden file is a page of commands, each with its exact output.
file(GLOB golden_files CONFIGURE_DEPENDS golden/*.md)
foreach(page ${golden_files})
  get_filename_component(name ${page} NAME_WE)
  add_test(NAME golden_${name}
           COMMAND Python3::Interpreter ${PROJECT_SOURCE_DIR}/tests/docs/console_test.py
                   ${PROJECT_SOURCE_DIR} $<TARGET_FILE_DIR:eac-gpu> ${page})
endforeach()

foreach(name batch benchmark examples fmc includes process repl)
  add_test(NAME cli_${name}
           COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.py)
  set_property(TEST cli_${name} APPEND PROPERTY ENVIRONMENT EAC_GPU=$<TARGET_FILE:eac-gpu>
               EAC_SANITIZE=${EAC_SANITIZE} EAC_LIBEDIT=$<AND:$<BOOL:${EAC_LIBEDIT}>,$<BOOL:${EAC_LIBEDIT_HEADERS}>>)
endforeach()

add_test(NAME exported_symbols
         COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/symbols_test.py ${CMAKE_NM}
                 ${PROJECT_SOURCE_DIR}/include/eac/eac.h $<TARGET_FILE:eac>
                 $<TARGET_FILE:eac_static>)
