find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB test_sources CONFIGURE_DEPENDS *_test.cpp)
add_executable(driftless_tests support.cpp ${test_sources})
target_link_libraries(driftless_tests
  PRIVATE driftless::driftless GTest::gmock_main fmt::fmt nlohmann_json::nlohmann_json)
set_source_files_properties(support.cpp PROPERTIES COMPILE_DEFINITIONS
  "DRIFTLESS_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";DRIFTLESS_PROGRAM=\"$<TARGET_FILE:driftless_program>\"")
# The work is in the library; optimising the tests would only lengthen the build.
target_compile_options(driftless_tests PRIVATE -O0)
add_dependencies(driftless_tests driftless_program)
gtest_discover_tests(driftless_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_TYPES NO_PRETTY_VALUES)

add_executable(driftless_allocation_test allocation.cpp)
target_link_libraries(driftless_allocation_test PRIVATE driftless::driftless GTest::gtest_main)
gtest_discover_tests(driftless_allocation_test DISCOVERY_MODE PRE_TEST)

# .ci/package.sh builds this against the package. Here it is only for the warnings and the lint.
add_library(package_consumer OBJECT package/consumer.cpp)
target_link_libraries(package_consumer PRIVATE driftless::driftless GTest::gmock)
target_compile_options(package_consumer PRIVATE -O0)
