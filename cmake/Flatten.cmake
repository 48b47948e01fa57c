# cmake -DINPUT=FILE -DOUTPUT=FILE -P Flatten.cmake
#
# Replaces each #include "..." by its file, once, since a driver's compiler has no files to read.
# Comments are dropped, and line numbers are kept for the driver's messages.
cmake_minimum_required(VERSION 3.20)

function(flatten path)
  get_filename_component(folder "${path}" DIRECTORY)
  get_filename_component(name "${path}" NAME)
  get_property(seen GLOBAL PROPERTY "seen ${name}")
  if(seen)
    return()
  endif()
  set_property(GLOBAL PROPERTY "seen ${name}" TRUE)

  file(READ "${path}" rest)
  string(REGEX REPLACE " *//[^\n]*" "" rest "${rest}")
  set(line 1)
  while(rest MATCHES "#include \"([^\"]+)\"")
    set(header "${CMAKE_MATCH_1}")
    string(LENGTH "${CMAKE_MATCH_0}" length)
    string(FIND "${rest}" "${CMAKE_MATCH_0}" start)
    string(SUBSTRING "${rest}" 0 ${start} before)
    file(APPEND "${OUTPUT}" "\n#line ${line} \"${name}\"\n${before}")
    flatten("${folder}/${header}")

    string(REGEX REPLACE "[^\n]" "" line_ends "${before}")
    string(LENGTH "${line_ends}" lines)
    math(EXPR line "${line} + ${lines}")
    math(EXPR start "${start} + ${length}")
    string(SUBSTRING "${rest}" ${start} -1 rest)
  endwhile()
  file(APPEND "${OUTPUT}" "\n#line ${line} \"${name}\"\n${rest}")
endfunction()

file(WRITE "${OUTPUT}" "")
flatten("${INPUT}")
