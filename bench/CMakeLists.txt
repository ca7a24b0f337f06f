# Each bench/NAME.cc becomes the program build/bench/NAME. It may use any layer, and RocksDB itself.
get_property(libraries GLOBAL PROPERTY TERCET_LIBRARIES)
file(GLOB sources CONFIGURE_DEPENDS *.cc)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  tercet_target_defaults(${name})
  target_link_libraries(${name} PRIVATE tercet::tercet ${libraries})
endforeach()
