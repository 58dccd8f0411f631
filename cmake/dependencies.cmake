# What the library's users need too. driftless-config.cmake.in finds the same.
find_package(Boost 1.74 REQUIRED COMPONENTS iostreams filesystem)
find_package(fmt REQUIRED)
find_package(TBB REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(driftless_mpfr REQUIRED IMPORTED_TARGET GLOBAL mpfr gmpxx)
pkg_check_modules(driftless_nlopt REQUIRED IMPORTED_TARGET GLOBAL nlopt)
include("${CMAKE_CURRENT_LIST_DIR}/klu.cmake")
