# Real libraries under verification. An example is left out if its library is not installed, unless
# DRIFTLESS_ALL_EXAMPLES is set, as it is in CI.
if(DRIFTLESS_ALL_EXAMPLES)
  set(required REQUIRED)
endif()

function(add_code_example name)
  add_executable(example_${name} ${name}.cpp)
  target_link_libraries(example_${name} PRIVATE driftless::driftless ${ARGN})
  target_compile_options(example_${name} PRIVATE -O0)
  add_test(NAME example.${name} COMMAND example_${name})
endfunction()

add_code_example(odeint)

find_package(GSL QUIET ${required})
if(GSL_FOUND)
  add_code_example(gsl GSL::gsl)
endif()

# The example is written for the interface of SUNDIALS 6, whose ARKODE has the version 5.
find_library(DRIFTLESS_ARKODE libsundials_arkode.so.5 ${required})
if(DRIFTLESS_ARKODE)
  add_code_example(arkode "${DRIFTLESS_ARKODE}")
endif()

find_program(DRIFTLESS_GFORTRAN gfortran ${required})
if(DRIFTLESS_GFORTRAN)
  add_custom_command(OUTPUT verlet DEPENDS verlet.f90
    COMMAND "${DRIFTLESS_GFORTRAN}" -O2 -Wall -Werror "${CMAKE_CURRENT_SOURCE_DIR}/verlet.f90" -o verlet)
  add_custom_target(example_fortran ALL DEPENDS "${CMAKE_CURRENT_BINARY_DIR}/verlet")
  configure_file(verlet.toml verlet.toml COPYONLY)
  driftless_add_study(NAME example.fortran METHODS "${CMAKE_CURRENT_BINARY_DIR}/verlet.toml" RUN_PROGRAMS)
endif()

# Debian's packages belong to its own interpreter, which may not be the first on the path.
function(has_scipy result candidate)
  execute_process(COMMAND "${candidate}" -c "import pytest, scipy" RESULT_VARIABLE code ERROR_QUIET)
  if(NOT code EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(DRIFTLESS_PYTHON python3 VALIDATOR has_scipy ${required})
if(DRIFTLESS_PYTHON)
  set(pytest "${DRIFTLESS_PYTHON}" -B -m pytest -q -p no:cacheprovider)
  add_test(NAME example.scipy COMMAND ${pytest} "${CMAKE_CURRENT_SOURCE_DIR}/test_scipy.py")
  add_test(NAME python COMMAND ${pytest} "${PROJECT_SOURCE_DIR}/python/tests/test_verify.py")
  set_tests_properties(example.scipy python PROPERTIES ENVIRONMENT
    "PYTHONPATH=${PROJECT_SOURCE_DIR}/python;DRIFTLESS=$<TARGET_FILE:driftless_program>")
endif()
