# SuiteSparse has had files for CMake only since version 6.
if(NOT TARGET driftless::klu)
  find_library(DRIFTLESS_KLU_LIBRARY klu REQUIRED)
  find_path(DRIFTLESS_KLU_INCLUDE klu.h PATH_SUFFIXES suitesparse REQUIRED)
  add_library(driftless::klu UNKNOWN IMPORTED GLOBAL)
  set_target_properties(driftless::klu PROPERTIES IMPORTED_LOCATION "${DRIFTLESS_KLU_LIBRARY}"
                        INTERFACE_INCLUDE_DIRECTORIES "${DRIFTLESS_KLU_INCLUDE}")
endif()
