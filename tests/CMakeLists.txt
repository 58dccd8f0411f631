find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *_test.cpp)
add_library(driftless_test_cases STATIC "${CMAKE_CURRENT_SOURCE_DIR}/support.cpp" ${test_sources})
target_link_libraries(driftless_test_cases
  PRIVATE driftless::driftless GTest::gmock fmt::fmt nlohmann_json::nlohmann_json)
target_include_directories(driftless_test_cases PRIVATE .)
foreach(folder code judge methods problems program tuning verdicts)
  driftless_group(driftless_test_cases ${folder} "tests/${folder}/")
endforeach()
set_source_files_properties(support.cpp PROPERTIES COMPILE_DEFINITIONS
  "DRIFTLESS_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";DRIFTLESS_PYTHON=\"${DRIFTLESS_PYTHON}\";DRIFTLESS_PROGRAM=\"$<TARGET_FILE:driftless_program>\"")
# The work is in the library; optimising the tests would only lengthen the build.
target_compile_options(driftless_test_cases PRIVATE -O0)

# Of an inline function the linker keeps the first copy. So the whole library comes first, or it would
# run the tests' unoptimised copies.
add_executable(driftless_tests main.cpp)
target_link_libraries(driftless_tests PRIVATE -Wl,--whole-archive $<TARGET_FILE:driftless>
  $<TARGET_FILE:driftless_test_cases> -Wl,--no-whole-archive driftless_test_cases GTest::gmock)
add_dependencies(driftless_tests driftless_program)
# These go through whole catalogues of cases. `./run test` leaves them to CI, or to `./run test -L long`.
string(JOIN ":" long_tests Golden.MeasuredConjugacy* Families/Respelled.*/0 Families/Respelled.*/2
  ObservedSeries.*WholeCatalogue Mutation.* ComputedTables.CollocationInDouble*)
set(discovery DISCOVERY_MODE PRE_TEST NO_PRETTY_TYPES NO_PRETTY_VALUES)
gtest_discover_tests(driftless_tests ${discovery} TEST_FILTER "-${long_tests}")
gtest_discover_tests(driftless_tests ${discovery} TEST_FILTER "${long_tests}" PROPERTIES LABELS long)

add_executable(driftless_allocation_test allocation.cpp)
target_link_libraries(driftless_allocation_test PRIVATE driftless::driftless GTest::gtest_main)
gtest_discover_tests(driftless_allocation_test DISCOVERY_MODE PRE_TEST)

# .ci/package.sh builds this against the package. Here it is only for the warnings and the lint.
add_library(package_consumer OBJECT package/consumer.cpp package/plugin.cpp)
target_link_libraries(package_consumer PRIVATE driftless::driftless GTest::gmock)
target_compile_options(package_consumer PRIVATE -O0)
