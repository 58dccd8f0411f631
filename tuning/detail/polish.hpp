#pragma once

#include <functional>
#include <optional>
#include <string>

#include <driftless/methods/method.hpp>
#include <driftless/numerics/progress.hpp>
#include <driftless/verdicts/detail/finding.hpp>

namespace driftless::detail {

struct Polished {
  /// The text of a method file; empty if there is no such method nearby.
  std::string file;
  /// The largest relative change of a number.
  long double largest_change = 0;
  /// The digits of the typed numbers that were right; empty if none had to move.
  std::optional<int> right_digits = std::nullopt;
  /// None of the numbers can be a rounding of another.
  bool is_exact = false;
  /// A claim that the method as typed does not meet, if there is no file.
  std::optional<Finding> unmet = std::nullopt;
};

/// Moves the rounded numbers of a method's file as little as it takes to meet its claims to
/// `digits` digits. Throws InputError if the method cannot have that many.
Polished polish(const Method& method, int digits, const Progress& progress);

}  // namespace driftless::detail
