# A compiler of a conda environment has its own C library, and must see none of the system's headers.
cmake_path(GET CMAKE_CXX_COMPILER PARENT_PATH compiler_prefix)
cmake_path(GET compiler_prefix PARENT_PATH compiler_prefix)
if(EXISTS "${compiler_prefix}/conda-meta")
  list(PREPEND CMAKE_PREFIX_PATH "${compiler_prefix}")
  list(APPEND CMAKE_IGNORE_PREFIX_PATH / /usr /usr/local)
endif()

# Without gnuplot-iostream, which needs two of Boost's libraries, the scripts go to gnuplot directly.
find_path(DRIFTLESS_GNUPLOT_IOSTREAM gnuplot-iostream.h)
set(boost_components "")
if(DRIFTLESS_GNUPLOT_IOSTREAM)
  set(boost_components iostreams filesystem)
endif()

# What the library's users need too. driftless-config.cmake.in finds the same.
find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS headers ${boost_components})
find_package(Iconv REQUIRED)
find_package(fmt REQUIRED)
find_package(TBB REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(driftless_mpfr REQUIRED IMPORTED_TARGET GLOBAL mpfr gmpxx)
pkg_check_modules(driftless_nlopt REQUIRED IMPORTED_TARGET GLOBAL nlopt)
include("${CMAKE_CURRENT_LIST_DIR}/klu.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/flint.cmake")
