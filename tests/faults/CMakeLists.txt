# The harness, and the worker that it harms. They are optimised, since they handle many statements.
add_executable(fault_worker worker/faulty_calls.cc worker/main.cc groups.cc)
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(faults_test ${sources})
foreach(target fault_worker faults_test)
  tercet_test_defaults(${target})
  target_include_directories(${target} PRIVATE ..)
  target_compile_options(${target} PRIVATE -O1)
  target_link_libraries(${target} PRIVATE tercet_store)
endforeach()
# RocksDB's library must find the worker's write, fsync and the like before the C library's.
set_target_properties(fault_worker PROPERTIES ENABLE_EXPORTS ON)

add_dependencies(faults_test fault_worker)
target_compile_definitions(faults_test PRIVATE TERCET_FAULT_WORKER="$<TARGET_FILE:fault_worker>")
target_link_libraries(faults_test PRIVATE test_support GTest::gtest_main)
gtest_discover_tests(faults_test TEST_PREFIX faults. DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                     PROPERTIES TIMEOUT 600)
