// The method files that golden values give as JSON.
#pragma once

#include <string>

#include <nlohmann/json.hpp>

#include <driftless/methods/method.hpp>

namespace driftless::test {

inline std::string toml_of(const nlohmann::json& file) {
  std::string text;
  for (const auto& [key, value] : file.items()) {
    if (!value.is_object()) {
      text.append(key).append(" = ").append(value.dump()).append("\n");
      continue;
    }
    for (const auto& [inner, each] : value.items())
      text.append(key).append(".").append(inner).append(" = ").append(each.dump()).append("\n");
  }
  return text;
}

inline Method method_in_file(const nlohmann::json& file) { return parse_method(toml_of(file)); }

}  // namespace driftless::test
