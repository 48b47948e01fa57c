# libeac and the programs on top of it.

# The library's objects, with its inner functions still visible.
file(GLOB api_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/host/api/*.c
     ${PROJECT_SOURCE_DIR}/host/run/*.c)
add_library(eac_api OBJECT ${api_sources})
target_include_directories(eac_api PUBLIC include)
target_compile_definitions(eac_api PRIVATE EAC_VERSION="${PROJECT_VERSION}")
target_link_libraries(eac_api PRIVATE eac_core)

add_library(eac SHARED $<TARGET_OBJECTS:eac_api>)
set(exports ${PROJECT_SOURCE_DIR}/host/api/exports.map)
target_link_libraries(eac PRIVATE eac_core)
target_link_options(eac PRIVATE LINKER:--version-script=${exports})
set_target_properties(eac PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
                                     LINK_DEPENDS ${exports})

# An archive shows its users every name that its objects share. So they are linked into one first,
# and all names but the public ones are then made local.
set(merged ${PROJECT_BINARY_DIR}/eac${CMAKE_C_OUTPUT_EXTENSION})
add_custom_command(
  OUTPUT ${merged}
  COMMAND ${CMAKE_LINKER} -r -o ${merged} $<TARGET_OBJECTS:eac_api> $<TARGET_FILE:eac_core>
  COMMAND ${CMAKE_OBJCOPY} --localize-hidden ${merged}
  DEPENDS eac_api eac_core $<TARGET_OBJECTS:eac_api>
  COMMAND_EXPAND_LISTS VERBATIM)
add_library(eac_static STATIC ${merged})
get_target_property(system_libraries eac_core INTERFACE_LINK_LIBRARIES)
target_link_libraries(eac_static INTERFACE ${system_libraries})
set_target_properties(eac_static PROPERTIES OUTPUT_NAME eac LINKER_LANGUAGE C)

foreach(library eac eac_static)
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
endforeach()

# All of the command line but main, for eac-gpu-mpi to share.
file(GLOB cli_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/host/cli/*.c)
list(FILTER cli_sources EXCLUDE REGEX "/main\\.c$")
add_library(eac_cli STATIC ${cli_sources})
target_include_directories(eac_cli PUBLIC host)
target_compile_definitions(eac_cli PUBLIC _GNU_SOURCE)
target_link_libraries(eac_cli PUBLIC eac_static m)

# Only the header is needed: libedit is loaded when a prompt starts, if it is there.
option(EAC_LIBEDIT "Give the prompt history and completion if libedit's header is found" ON)
find_path(EAC_LIBEDIT_HEADERS histedit.h DOC "The folder that holds histedit.h")
if(EAC_LIBEDIT AND EAC_LIBEDIT_HEADERS)
  target_include_directories(eac_cli SYSTEM PRIVATE ${EAC_LIBEDIT_HEADERS})
  set_property(SOURCE host/cli/editor.c APPEND PROPERTY COMPILE_DEFINITIONS EAC_LIBEDIT)
elseif(EAC_LIBEDIT)
  message(STATUS "libedit's header was not found, so the prompt's line editing is left out")
endif()

add_executable(eac-gpu host/cli/main.c)
target_link_libraries(eac-gpu PRIVATE eac_cli)
