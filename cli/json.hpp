#pragma once

#include <optional>

#include <nlohmann/json.hpp>

#include <driftless/convergence/convergence.hpp>

#include "console.hpp"

namespace driftless::cli {

using Json = nlohmann::ordered_json;

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

inline void print_json(const Json& json) {
  print(json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
}

}  // namespace driftless::cli
