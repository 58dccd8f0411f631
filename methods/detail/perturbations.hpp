#pragma once

#include <vector>

#include <driftless/methods/method.hpp>

namespace driftless::detail {

/// A method with its rounded decimals moved in their last place. A quantity is zero "to the digits
/// given" if it is no larger than these make it change.
struct Perturbations {
  explicit Perturbations(const Method& method);

  std::vector<Method> methods;
  /// Each moves one decimal by a unit, so their effects add. Otherwise each moves all by one to
  /// three units at random, and the largest effect counts.
  bool one_at_a_time;

  /// Only an effect this many times the tolerance is taken for real.
  static constexpr double clear_margin = 20;
};

}  // namespace driftless::detail
