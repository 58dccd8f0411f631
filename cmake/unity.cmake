# Most of the time to compile one source goes into the headers and templates that its neighbours use
# too. So the sources of a folder are compiled together, which takes a third of the time.

# Puts the sources of `target` that match a pattern into one group. A later group takes its sources
# out of an earlier one.
function(driftless_group target group pattern)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    file(RELATIVE_PATH relative "${PROJECT_SOURCE_DIR}" "${source}")
    if(relative MATCHES "^(${pattern})")
      set_source_files_properties("${source}" PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
  # GCC takes an included source for a header, in which no member may have a private type.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${DRIFTLESS_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()

# These groups only arrange the work of others. -O1 compiles them in two thirds of the time.
function(driftless_optimise_less target)
  if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    return()
  endif()
  foreach(group IN LISTS ARGN)
    set_source_files_properties(
      "${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/${target}.dir/Unity/unity_${group}_cxx.cxx"
      PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
  endforeach()
endfunction()
