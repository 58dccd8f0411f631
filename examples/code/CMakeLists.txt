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

# The examples that speak the line protocol are programs in C, or in Fortran over C.
enable_language(C)

function(add_c_program name)
  add_executable(example_${name} ${name}.c)
  set_target_properties(example_${name} PROPERTIES OUTPUT_NAME ${name} C_STANDARD 99 C_EXTENSIONS OFF)
  target_compile_options(example_${name} PRIVATE $<$<C_COMPILER_ID:GNU,Clang>:-Wpedantic>)
  target_link_libraries(example_${name} PRIVATE driftless::protocol ${ARGN} m)
endfunction()

# A program is started in the folder of its method file, so that is copied beside it.
function(add_program_test name method)
  configure_file(${method}.toml ${method}.toml COPYONLY)
  driftless_add_study(NAME example.${name} METHODS "${CMAKE_CURRENT_BINARY_DIR}/${method}.toml" RUN_PROGRAMS)
endfunction()

add_code_example(odeint)
add_code_example(odeint_solver)

find_package(GSL QUIET ${required})
if(GSL_FOUND)
  add_code_example(gsl GSL::gsl)
  add_c_program(gsl_driver GSL::gsl)
  foreach(method gsl-rkf45 gsl-rk8pd gsl-msadams)
    add_program_test(${method} ${method})
  endforeach()
endif()

# The example is written for the interface of SUNDIALS 6, whose ARKODE has the version 5.
find_library(DRIFTLESS_ARKODE libsundials_arkode.so.5 ${required})
if(DRIFTLESS_ARKODE)
  add_code_example(arkode "${DRIFTLESS_ARKODE}")
endif()

find_library(DRIFTLESS_CVODE libsundials_cvode.so.6 ${required})
if(DRIFTLESS_CVODE)
  add_c_program(cvode "${DRIFTLESS_CVODE}")
  foreach(method cvode-adams cvode-bdf)
    add_program_test(${method} ${method})
  endforeach()
endif()

find_program(DRIFTLESS_GFORTRAN gfortran ${required})
if(DRIFTLESS_GFORTRAN)
  set(protocol "${PROJECT_SOURCE_DIR}/c")
  set(fortran "${DRIFTLESS_GFORTRAN}" -O2 -std=f2008 -ffp-contract=off -Wall -Werror)
  add_custom_command(OUTPUT driftless_c.o DEPENDS "${protocol}/driftless.h"
    COMMAND "${CMAKE_C_COMPILER}" -O2 -fPIC -x c -DDRIFTLESS_EXPORT -c "${protocol}/driftless.h" -o driftless_c.o)
  add_custom_command(OUTPUT driftless_fortran.o DEPENDS "${protocol}/driftless.f90"
    COMMAND ${fortran} -c "${protocol}/driftless.f90" -o driftless_fortran.o)
  set(objects "${CMAKE_CURRENT_BINARY_DIR}/driftless_c.o" "${CMAKE_CURRENT_BINARY_DIR}/driftless_fortran.o")
  foreach(name verlet bogacki_shampine)
    add_custom_command(OUTPUT ${name} DEPENDS ${name}.f90 ${objects}
      COMMAND ${fortran} "${CMAKE_CURRENT_SOURCE_DIR}/${name}.f90" ${objects} -o ${name})
  endforeach()
  add_custom_target(example_fortran ALL
    DEPENDS "${CMAKE_CURRENT_BINARY_DIR}/verlet" "${CMAKE_CURRENT_BINARY_DIR}/bogacki_shampine")
  add_program_test(fortran verlet)
  add_program_test(bogacki-shampine-fortran bogacki-shampine-fortran)
endif()

# Debian's packages belong to its own interpreter, which may not be the first on the path.
function(has_scipy result candidate)
  execute_process(COMMAND "${candidate}" -c "import pytest, scipy, sympy" RESULT_VARIABLE code ERROR_QUIET)
  if(NOT code EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(DRIFTLESS_PYTHON python3 VALIDATOR has_scipy ${required})
if(DRIFTLESS_PYTHON)
  set(pytest "${DRIFTLESS_PYTHON}" -B -m pytest -q -p no:cacheprovider)
  add_test(NAME example.scipy COMMAND ${pytest} "${CMAKE_CURRENT_SOURCE_DIR}/test_scipy.py")
  add_test(NAME python COMMAND ${pytest} "${PROJECT_SOURCE_DIR}/python/tests/test_verify.py")
  add_test(NAME python.commands COMMAND ${pytest} "${PROJECT_SOURCE_DIR}/python/tests/test_commands.py")
  set_tests_properties(example.scipy python python.commands PROPERTIES ENVIRONMENT
    "PYTHONPATH=${PROJECT_SOURCE_DIR}/python;DRIFTLESS=$<TARGET_FILE:driftless_program>")
endif()
