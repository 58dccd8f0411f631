set(DRIFTLESS_HAS_ASMJIT 0)
if(DRIFTLESS_MACHINE_CODE AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|amd64")
  find_package(asmjit QUIET GLOBAL)
  if(asmjit_FOUND)
    # AsmJit has no releases, and its interface changes.
    set(CMAKE_REQUIRED_LIBRARIES asmjit::asmjit)
    check_cxx_source_compiles("#include <asmjit/x86.h>
      int main() { asmjit::x86::Compiler c; c.addFunc(asmjit::FuncSignatureT<void>()); asmjit::x86::Xmm x = c.newXmmSd(); }"
      DRIFTLESS_ASMJIT_FITS)
  endif()
  if(asmjit_FOUND AND DRIFTLESS_ASMJIT_FITS)
    set(DRIFTLESS_HAS_ASMJIT 1)
  endif()
endif()

# Debian's AsmJit is a static library that is not position-independent. So the one object that uses it
# goes only into executables, and a shared object that holds the library keeps to the interpreter.
function(driftless_add_machine_code library include_root)
  add_library(driftless_machine_code OBJECT "${PROJECT_SOURCE_DIR}/numerics/detail/compiled/x86_code.cpp")
  set_target_properties(driftless_machine_code PROPERTIES EXPORT_NAME machine_code)
  target_compile_features(driftless_machine_code PRIVATE cxx_std_20)
  target_include_directories(driftless_machine_code PRIVATE "${include_root}")
  target_link_libraries(driftless_machine_code PRIVATE asmjit::asmjit Boost::headers PkgConfig::driftless_mpfr)
  set(is_executable "$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>")
  set(object "$<TARGET_NAME:driftless_machine_code>")
  target_link_libraries(${library} INTERFACE "$<${is_executable}:${object}>"
                                             "$<${is_executable}:$<TARGET_OBJECTS:${object}>>")
endfunction()
