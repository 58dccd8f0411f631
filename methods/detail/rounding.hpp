#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <vector>

#include <driftless/problems/detail/formula.hpp>

namespace driftless::detail {

/// Reads a method's decimals that may be rounded, and can move each by units of its last place.
/// A decimal that is typed twice stands for one number.
struct Rounding {
  /// By the order in which the decimals are first read.
  std::vector<int> moves;
  std::map<std::pair<Rational, Rational>, std::size_t> seen;
  std::optional<int> fewest_digits;

  Rational read(const Formula& decimal) {
    const int digits = decimal.significant_digits;
    fewest_digits = std::min(fewest_digits.value_or(digits), digits);
    const std::size_t index =
        seen.try_emplace({decimal.value, decimal.last_place}, seen.size()).first->second;
    return decimal.value + (index < moves.size() ? moves[index] : 0) * decimal.last_place;
  }
};

}  // namespace driftless::detail
