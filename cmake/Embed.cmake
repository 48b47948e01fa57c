# cmake -DINPUT=FILE -DOUTPUT=FILE.c -DNAME=SYMBOL -P Embed.cmake
#
# Writes a C file that defines `const char NAME[]`: the input's bytes and then a NUL.
cmake_minimum_required(VERSION 3.20)

file(SIZE "${INPUT}" size)
file(WRITE "${OUTPUT}" "_Alignas(16) const char ${NAME}[] =\n")
foreach(offset RANGE 0 ${size} 1024)
  file(READ "${INPUT}" bytes OFFSET ${offset} LIMIT 1024 HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  file(APPEND "${OUTPUT}" "\"${bytes}\"\n")
endforeach()
file(APPEND "${OUTPUT}" ";\n")
