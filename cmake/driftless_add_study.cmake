# driftless_add_study(NAME <test> (STUDY <file> | METHODS <method>... [QUICK]) [BASELINE <results.json>]
#                     [RUN_PROGRAMS])
#
# Adds a CTest test that runs a study file, or verifies methods. Paths are relative to the current
# source folder, and the report goes to <test>/ in the current build folder.
function(driftless_add_study)
  cmake_parse_arguments(PARSE_ARGV 0 arg "QUICK;RUN_PROGRAMS" "NAME;STUDY;BASELINE" "METHODS")
  if(NOT arg_NAME OR arg_UNPARSED_ARGUMENTS OR (arg_STUDY AND (arg_METHODS OR arg_QUICK))
     OR NOT (arg_STUDY OR arg_METHODS))
    message(FATAL_ERROR "driftless_add_study takes NAME, and either STUDY or METHODS [QUICK]")
  endif()
  if(arg_STUDY)
    set(command study "${arg_STUDY}")
  else()
    set(command verify ${arg_METHODS})
  endif()
  if(arg_QUICK)
    list(APPEND command --quick)
  endif()
  if(arg_RUN_PROGRAMS)
    list(APPEND command --run-programs)
  endif()
  if(arg_BASELINE)
    list(APPEND command --baseline "${arg_BASELINE}")
  endif()
  add_test(NAME "${arg_NAME}"
           COMMAND driftless::program ${command} --out "${CMAKE_CURRENT_BINARY_DIR}/${arg_NAME}"
           WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
endfunction()
