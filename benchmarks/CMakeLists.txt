find_package(benchmark REQUIRED)

add_executable(driftless_benchmarks main.cpp against_odeint.cpp commands.cpp implicit.cpp scaling.cpp stiff.cpp)
target_link_libraries(driftless_benchmarks PRIVATE driftless::driftless benchmark::benchmark fmt::fmt)
add_dependencies(driftless_benchmarks driftless_program)
set_source_files_properties(commands.cpp PROPERTIES COMPILE_DEFINITIONS
  "DRIFTLESS_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";DRIFTLESS_SCRATCH=\"${CMAKE_CURRENT_BINARY_DIR}\";DRIFTLESS_PROGRAM=\"$<TARGET_FILE:driftless_program>\"")

# The peer is written for the interface of SUNDIALS 6, whose ARKODE has the version 5.
find_library(DRIFTLESS_ARKODE libsundials_arkode.so.5)
find_library(DRIFTLESS_SUNDIALS_KLU sundials_sunlinsolklu)
if(DRIFTLESS_ARKODE AND DRIFTLESS_SUNDIALS_KLU)
  target_compile_definitions(driftless_benchmarks PRIVATE DRIFTLESS_HAS_ARKODE)
  target_link_libraries(driftless_benchmarks PRIVATE "${DRIFTLESS_ARKODE}" "${DRIFTLESS_SUNDIALS_KLU}" driftless::klu)
endif()
