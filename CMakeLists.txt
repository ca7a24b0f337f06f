cmake_minimum_required(VERSION 3.25)
project(tercet VERSION 0.1.0 DESCRIPTION "An embedded RDF store" LANGUAGES CXX)

option(TERCET_BUILD_TESTS "Build the tests" OFF)
option(TERCET_UNITY "Compile each layer as one unit, which builds several times faster" ON)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(cmake/Dependencies.cmake)
include(cmake/Layers.cmake)
include(cmake/Presets.cmake)

add_subdirectory(src)

if(TERCET_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
