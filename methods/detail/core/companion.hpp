#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include <driftless/methods/method.hpp>

namespace driftless::detail {

class AnyFamily;

/// Further weights on the stages of a method. Each set makes a method of its own, which every
/// measurement takes as it takes any other.
enum class Weights : std::uint8_t { embedded, dense };

struct Companion {
  std::shared_ptr<const AnyFamily> family;
  /// What a reader of its verdict should know, as a clause.
  std::string note = {};
};

/// Empty if the method has no such weights.
std::optional<Method> companion_of(const Method& method, Weights which);

}  // namespace driftless::detail
