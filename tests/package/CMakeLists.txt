# A user's project, which .ci/package.sh builds against the package and through FetchContent.
cmake_minimum_required(VERSION 3.25)
project(consumer CXX)
set(CMAKE_CXX_EXTENSIONS OFF)

if(DRIFTLESS_URL)
  include(FetchContent)
  FetchContent_Declare(driftless GIT_REPOSITORY "${DRIFTLESS_URL}" GIT_TAG "${DRIFTLESS_COMMIT}")
  FetchContent_MakeAvailable(driftless)
else()
  find_package(driftless REQUIRED)
endif()
find_package(GTest REQUIRED)

enable_testing()
add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE driftless::driftless GTest::gmock_main)
add_test(NAME consumer COMMAND consumer)
add_library(plugin MODULE plugin.cpp)
target_link_libraries(plugin PRIVATE driftless::driftless)
add_test(NAME plugin COMMAND python3 -c
  "import ctypes, sys; sys.exit(ctypes.CDLL(sys.argv[1]).measured_order(b'rk4') != 4)" $<TARGET_FILE:plugin>)
driftless_add_study(NAME catalogue METHODS rk4 avf QUICK)
