# Turns the list of properties into two headers: one declares them, and one has the keys of their
# claims, which the reader of method files needs.
function(driftless_write_properties folder)
  include("${PROJECT_SOURCE_DIR}/verdicts/properties/list.cmake")
  set(declarations "")
  set(addresses "")
  set(keys "")
  foreach(line IN LISTS driftless_properties)
    string(REPLACE ":" ";" fields "${line}")
    list(POP_FRONT fields name key kind)
    string(APPEND declarations "const Property& ${name}();\n")
    string(APPEND addresses "&${name}(), ")
    if(kind)
      string(APPEND keys "ClaimKey{\"${key}\", ClaimKey::Kind::${kind}},\n")
    endif()
  endforeach()
  file(CONFIGURE OUTPUT "${folder}/properties.hpp" CONTENT
       "#pragma once\nnamespace driftless::detail::properties {\n${declarations}inline std::vector<const Property*> listed() { return {${addresses}}; }\n}\n")
  file(CONFIGURE OUTPUT "${folder}/claim_keys.hpp" CONTENT
       "#pragma once\nnamespace driftless::detail {\ninline constexpr std::array claim_keys{\n${keys}};\n}\n")
endfunction()
