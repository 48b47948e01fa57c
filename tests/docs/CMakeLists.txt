# The manual stays true: each page's commands are run, and the lists of options are compared.
if(NOT Python3_FOUND OR NOT TARGET eac-gpu)
  return()
endif()

file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/*.md ${PROJECT_SOURCE_DIR}/docs/*.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${pages})
foreach(page ${pages})
  file(STRINGS ${page} blocks REGEX "```console")
  if(blocks)
    get_filename_component(name ${page} NAME_WE)
    add_test(NAME docs_${name}
             COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/console_test.py
                     ${PROJECT_SOURCE_DIR} $<TARGET_FILE_DIR:eac-gpu> ${page})
  endif()
endforeach()

add_test(NAME docs_options COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/options_test.py
                                   ${PROJECT_SOURCE_DIR} $<TARGET_FILE:eac-gpu>)

file(STRINGS ${PROJECT_SOURCE_DIR}/examples/search.c stated REGEX "^// Result: ")
string(REGEX REPLACE "([\\().])" "\\\\\\1" stated "${stated}")
string(REPLACE "// Result: " "" stated "${stated}")
add_test(NAME search_example COMMAND search cpu)
set_tests_properties(search_example PROPERTIES PASS_REGULAR_EXPRESSION "\n${stated}\n$")
