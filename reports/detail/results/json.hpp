#pragma once

#include <cmath>
#include <optional>

#include <nlohmann/json.hpp>

#include <driftless/verdicts/verdict.hpp>

namespace driftless::detail {

using Json = nlohmann::ordered_json;

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

Json to_json(const Verdict& verdict);

/// Throws InputError, or an exception of the JSON library.
Verdict read_verdict(const Json& json);

/// Writes a key unless its value is empty.
struct OptionalKeyWriter {
  Json& json;

  template <class T>
  void operator()(const char* key, const T& value) const {
    if (value != T{}) json[key] = value;
  }
  template <class T>
  void operator()(const char* key, const std::optional<T>& value) const {
    if constexpr (std::is_floating_point_v<T>) {
      if (value && !std::isfinite(*value)) return;
    }
    if (value) json[key] = *value;
  }
};

/// Reads a key if it is there.
struct OptionalKeyReader {
  const Json& json;

  template <class T>
  void operator()(const char* key, T& value) const {
    if (json.contains(key)) json.at(key).get_to(value);
  }
  template <class T>
  void operator()(const char* key, std::optional<T>& value) const {
    if (json.contains(key)) value = json.at(key).get<T>();
  }
};

}  // namespace driftless::detail
