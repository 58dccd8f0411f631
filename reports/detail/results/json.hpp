#pragma once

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

}  // namespace driftless::detail
