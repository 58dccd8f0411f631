# FLINT 2 has no file for pkg-config or CMake.
if(NOT TARGET driftless::flint)
  find_library(DRIFTLESS_FLINT_LIBRARY flint REQUIRED)
  find_path(DRIFTLESS_FLINT_INCLUDE flint/fmpq_mpoly.h REQUIRED)
  add_library(driftless::flint UNKNOWN IMPORTED GLOBAL)
  set_target_properties(driftless::flint PROPERTIES IMPORTED_LOCATION "${DRIFTLESS_FLINT_LIBRARY}"
                        INTERFACE_INCLUDE_DIRECTORIES "${DRIFTLESS_FLINT_INCLUDE}")
endif()
