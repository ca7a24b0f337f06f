# A project that builds Tercet as part of itself.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES CXX)

include(FetchContent)
FetchContent_Declare(tercet SOURCE_DIR ${PROJECT_SOURCE_DIR}/../../..)
FetchContent_MakeAvailable(tercet)

add_executable(quickstart ../../../examples/quickstart.cc)
target_link_libraries(quickstart PRIVATE tercet::tercet)
