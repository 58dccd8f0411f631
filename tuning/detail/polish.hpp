#pragma once

#include <functional>
#include <optional>
#include <string>

#include <driftless/methods/method.hpp>
#include <driftless/numerics/progress.hpp>

namespace driftless::detail {

/// The first reason why `verify` would not pass a method; empty if it would.
using Objection = std::function<std::optional<std::string>(const Method&)>;

struct Polished {
  /// The text of a method file; empty if there is no such method nearby.
  std::string file;
  /// How far the numbers have moved, or else why there is no file.
  std::string note;
  /// The digits of the typed numbers that were right; empty if none had to move.
  std::optional<int> right_digits = std::nullopt;
};

/// Moves the rounded numbers of a method's file as little as it takes to meet its claims to
/// `digits` digits. Throws InputError if the method cannot have that many.
Polished polish(const Method& method, int digits, const Objection& objection,
                const Progress& progress);

}  // namespace driftless::detail
