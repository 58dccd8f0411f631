cmake_minimum_required(VERSION 3.25)
project(driftless VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Verification harness for energy-preserving and conservative ODE integrators")

option(DRIFTLESS_BUILD_TESTS "Build the tests and examples" ${PROJECT_IS_TOP_LEVEL})
option(DRIFTLESS_BUILD_BENCHMARKS "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(DRIFTLESS_ALL_EXAMPLES "Require the libraries that some examples verify" OFF)
option(DRIFTLESS_FUZZ "Link the libFuzzer targets; needs Clang" OFF)
option(DRIFTLESS_WERROR "Treat warnings as errors" OFF)
option(DRIFTLESS_UNITY "Compile the sources of each folder together" ON)
option(DRIFTLESS_QUAD "Instantiate float128 where the compiler has it" ON)
option(DRIFTLESS_MACHINE_CODE "Compile long runs in double to x86-64 code, if AsmJit is found" ON)
option(DRIFTLESS_POSIX_ONLY "Make no call that only Linux has" OFF)
set(DRIFTLESS_DIGITS 50 100 300 CACHE STRING "The MPFR precisions to instantiate, in rising order")

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  endif()
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  find_program(CMAKE_CXX_COMPILER_LAUNCHER ccache)
  if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
    unset(CMAKE_CXX_COMPILER_LAUNCHER CACHE)
  endif()
elseif(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  # A parent project without a build type would otherwise get verdicts many times slower.
  add_compile_options(-O2 -DNDEBUG)
endif()
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  # Without contraction, every processor gives the same digits.
  add_compile_options(-Wall -Wextra -Wconversion -Wno-sign-conversion -ffp-contract=off
                      -fno-math-errno $<$<BOOL:${DRIFTLESS_WERROR}>:-Werror>)
endif()

include(CheckCXXSourceCompiles)
include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/embed.cmake)
include(cmake/families.cmake)
include(cmake/properties.cmake)
include(cmake/unity.cmake)
find_package(CLI11 REQUIRED)
find_package(Eigen3 REQUIRED)
find_package(nlohmann_json REQUIRED)

include(cmake/machine_code.cmake)

set(CMAKE_REQUIRED_LIBRARIES quadmath)
check_cxx_source_compiles("#include <quadmath.h>\nint main() { return sqrtq(4) != 2; }"
                          DRIFTLESS_FOUND_QUADMATH)
unset(CMAKE_REQUIRED_LIBRARIES)
set(scalars double)
if(DRIFTLESS_QUAD AND DRIFTLESS_FOUND_QUADMATH)
  set(DRIFTLESS_HAS_QUAD ON)
  list(APPEND scalars Quad)
endif()
foreach(digits IN LISTS DRIFTLESS_DIGITS)
  list(APPEND scalars "Mpfr<${digits}>")
endforeach()
list(JOIN scalars ", " scalar_types)
list(LENGTH scalars scalar_count)

# Headers sit beside their sources; links give them the prefix driftless/.
set(folders files numerics series problems methods reference convergence conjugacy verdicts tuning learning reports studies)
set(include_root "${PROJECT_BINARY_DIR}/include")
configure_file(cmake/config.hpp.in "${include_root}/driftless/config.hpp")
driftless_write_families("${include_root}/driftless/detail")
driftless_write_properties("${include_root}/driftless/detail")
set(sources "")
foreach(folder IN LISTS folders)
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/${folder}" "${include_root}/driftless/${folder}" SYMBOLIC)
  file(GLOB_RECURSE found CONFIGURE_DEPENDS "${folder}/*.cpp")
  list(APPEND sources ${found})
endforeach()
list(FILTER sources EXCLUDE REGEX "/x86_code\\.cpp$")

# The steppers are compiled once for each scalar. They take longest, so they go first.
math(EXPR last_scalar "${scalar_count} - 1")
foreach(index RANGE ${last_scalar})
  file(CONFIGURE OUTPUT "generated/scalar_${index}.cpp" CONTENT
       "#define DRIFTLESS_SCALAR_INDEX ${index}\n#include <driftless/methods/detail/core/built_in_scalar.hpp>\n")
  list(PREPEND sources "${PROJECT_BINARY_DIR}/generated/scalar_${index}.cpp")
endforeach()
# The first is double. At -O2, GCC leaves the row operations of its linear algebra scalar. No sum is
# reordered, so the results stay the same.
set_source_files_properties("${PROJECT_BINARY_DIR}/generated/scalar_0.cpp" PROPERTIES
  COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-fvect-cost-model=dynamic>)

file(GLOB_RECURSE data_files CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
     problems/catalogue/*.toml methods/catalogue/*.toml studies/papers/*.toml)
driftless_embed("${PROJECT_BINARY_DIR}/generated/embedded.cpp" ${data_files})

add_library(driftless STATIC ${sources} "${PROJECT_BINARY_DIR}/generated/embedded.cpp")
add_library(driftless::driftless ALIAS driftless)
# So it links into a shared object. No one replaces its functions there, so they may still be inlined.
set_target_properties(driftless PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(driftless PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-fno-semantic-interposition>)
foreach(folder files series problems methods reference convergence verdicts tuning studies reports)
  driftless_group(driftless ${folder} "${folder}/")
endforeach()
driftless_group(driftless numerics "numerics/")
driftless_group(driftless eigen "numerics/detail/(linear/de|linear/gmres|nonlinear/simplified)")
# FLINT's headers define macros such as `ulong`, which no other source should see.
driftless_group(driftless flint "numerics/detail/exact/rational_function")
driftless_group(driftless solvers "convergence/detail/solver/|verdicts/properties/solver/")
driftless_group(driftless families "methods/families/")
driftless_group(driftless reference "conjugacy/|learning/")
driftless_group(driftless study_files "studies/detail/(file|quantities|exhibits)/|studies/study_file")
driftless_group(driftless verdict_words "reports/detail/(verdict|commands)/")
driftless_optimise_less(driftless files verdicts solvers studies study_files reports verdict_words)
target_compile_features(driftless PUBLIC cxx_std_20)
target_include_directories(driftless PUBLIC $<BUILD_INTERFACE:${include_root}>
                                            $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(driftless
  PUBLIC Boost::headers PkgConfig::driftless_mpfr
  PRIVATE driftless::klu driftless::flint PkgConfig::driftless_nlopt Iconv::Iconv ${CMAKE_DL_LIBS} fmt::fmt TBB::tbb tomlplusplus::tomlplusplus
          $<BUILD_INTERFACE:Eigen3::Eigen> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
if(DRIFTLESS_GNUPLOT_IOSTREAM)
  target_include_directories(driftless SYSTEM PRIVATE "${DRIFTLESS_GNUPLOT_IOSTREAM}")
  target_compile_definitions(driftless PRIVATE DRIFTLESS_HAS_GNUPLOT_IOSTREAM)
  target_link_libraries(driftless PRIVATE Boost::iostreams Boost::filesystem)
endif()
if(DRIFTLESS_POSIX_ONLY)
  target_compile_definitions(driftless PRIVATE DRIFTLESS_POSIX_ONLY)
endif()
if(DRIFTLESS_HAS_ASMJIT)
  driftless_add_machine_code(driftless "${include_root}")
endif()
if(DRIFTLESS_HAS_QUAD)
  target_link_libraries(driftless PUBLIC quadmath)
  # Boost's float128 has literals that strict ISO mode rejects.
  set(strict_mode "$<STREQUAL:$<TARGET_PROPERTY:CXX_EXTENSIONS>,OFF>")
  target_compile_options(driftless PUBLIC
    "$<$<AND:$<CXX_COMPILER_ID:GNU>,${strict_mode}>:-fext-numeric-literals>")
endif()

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(driftless_program ${cli_sources})
driftless_group(driftless_program commands "cli/")
# The work is in the library.
target_compile_options(driftless_program PRIVATE -O1)
add_executable(driftless::program ALIAS driftless_program)
set_target_properties(driftless_program PROPERTIES OUTPUT_NAME driftless EXPORT_NAME program)
target_link_libraries(driftless_program
  PRIVATE driftless CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)

include(cmake/driftless_add_study.cmake)
if(DRIFTLESS_BUILD_TESTS)
  enable_testing()
  add_subdirectory(examples)
  add_subdirectory(tests)
endif()
if(DRIFTLESS_BUILD_TESTS OR DRIFTLESS_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
if(DRIFTLESS_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
include(cmake/install.cmake)
