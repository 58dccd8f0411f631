include(CMakePackageConfigHelpers)
set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/driftless")

# A program that only speaks the line protocol needs this header, and none of the library.
add_library(driftless_protocol INTERFACE)
add_library(driftless::protocol ALIAS driftless_protocol)
set_target_properties(driftless_protocol PROPERTIES EXPORT_NAME protocol)
target_include_directories(driftless_protocol INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/c>
                                                        $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
# The Fortran module is installed as source, since a compiled one suits only one compiler.
install(FILES c/driftless.h c/driftless.f90 DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")

install(TARGETS driftless driftless_program driftless_protocol EXPORT driftless-targets)
if(DRIFTLESS_HAS_ASMJIT)
  install(TARGETS driftless_machine_code EXPORT driftless-targets OBJECTS DESTINATION "${CMAKE_INSTALL_LIBDIR}/driftless")
endif()
install(EXPORT driftless-targets NAMESPACE driftless:: DESTINATION "${package_folder}")
install(DIRECTORY ${folders} DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/driftless"
        FILES_MATCHING PATTERN "*.hpp" PATTERN catalogue EXCLUDE PATTERN papers EXCLUDE)
install(FILES "${include_root}/driftless/config.hpp" DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/driftless")
install(DIRECTORY "${include_root}/driftless/detail" DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/driftless")

configure_file(cmake/driftless-config.cmake.in driftless-config.cmake @ONLY)
# A program written against one release works with every later one.
write_basic_package_version_file(driftless-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/driftless-config.cmake"
              "${PROJECT_BINARY_DIR}/driftless-config-version.cmake" cmake/driftless_add_study.cmake cmake/klu.cmake
              cmake/flint.cmake
        DESTINATION "${package_folder}")

install(FILES docs/driftless.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES cli/completion.bash DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions"
        RENAME driftless)
install(DIRECTORY python/driftless DESTINATION lib/python3/dist-packages PATTERN __pycache__ EXCLUDE)
install(FILES README.md DESTINATION "${CMAKE_INSTALL_DOCDIR}")
install(DIRECTORY docs examples studies/papers DESTINATION "${CMAKE_INSTALL_DOCDIR}"
        PATTERN driftless.1 EXCLUDE PATTERN CMakeLists.txt EXCLUDE)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The driftless maintainers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  # The shared libraries of the program are found from it. These are for users of the library.
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS
      "libboost-dev, libboost-iostreams-dev, libboost-filesystem-dev, libfmt-dev, libgmp-dev, libmpfr-dev, libnlopt-dev, libsuitesparse-dev, libflint-dev, libtbb-dev, libtomlplusplus-dev, pkg-config")
  if(DRIFTLESS_HAS_ASMJIT)
    string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libasmjit-dev")
  endif()
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libgtest-dev, libgmock-dev, python3-numpy")
  include(CPack)
endif()
