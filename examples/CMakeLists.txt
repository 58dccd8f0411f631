add_executable(kahan kahan.cpp)
target_link_libraries(kahan PRIVATE driftless::driftless)
add_test(NAME example.kahan COMMAND kahan "${CMAKE_CURRENT_BINARY_DIR}/kahan-report")

driftless_add_study(NAME example.study STUDY study.toml)

foreach(study fput charged-particle kdv collocation)
  driftless_add_study(NAME example.${study} STUDY studies/${study}.toml)
endforeach()

add_subdirectory(code)
