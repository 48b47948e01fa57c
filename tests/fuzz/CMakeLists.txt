# libFuzzer targets, which scripts/fuzz builds and runs. They need clang and a sanitizer. Any other
# build only compiles their sources, so that they stay correct and are linted.
add_library(fuzzing OBJECT fuzzing.c)
target_link_libraries(fuzzing PUBLIC eac::static)

if(EAC_SANITIZE AND CMAKE_C_COMPILER_ID MATCHES Clang)
  set(has_libfuzzer ON)
endif()

function(eac_add_fuzzer name source)
  if(has_libfuzzer)
    add_executable(fuzz-${name} EXCLUDE_FROM_ALL ${source})
    target_compile_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
    target_link_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(fuzz-${name} OBJECT ${source})
  endif()
  target_link_libraries(fuzz-${name} PRIVATE fuzzing)
  target_compile_definitions(fuzz-${name} PRIVATE FUZZ_LANGUAGE=".${name}")
endfunction()

eac_add_fuzzer(pipeline pipeline_fuzzer.c)
eac_add_fuzzer(eac parser_fuzzer.c)
if(has_libfuzzer)
  foreach(extension fmc lam ult ac lc eatt)
    eac_add_fuzzer(${extension} parser_fuzzer.c)
  endforeach()
endif()
