find_package(benchmark REQUIRED)

add_executable(driftless_benchmarks main.cpp against_odeint.cpp implicit.cpp scaling.cpp)
target_link_libraries(driftless_benchmarks PRIVATE driftless::driftless benchmark::benchmark fmt::fmt)
