# A project that uses libeac: installed, or fetched from the git URL in EAC_REPOSITORY.
cmake_minimum_required(VERSION 3.20)
project(consumer LANGUAGES C)

if(EAC_REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(eac GIT_REPOSITORY ${EAC_REPOSITORY} GIT_TAG main)
  FetchContent_MakeAvailable(eac)
else()
  find_package(eac 0.1 REQUIRED)
endif()

add_executable(with_shared consumer.c)
target_link_libraries(with_shared PRIVATE eac::eac)
add_executable(with_static consumer.c)
target_link_libraries(with_static PRIVATE eac::static)
