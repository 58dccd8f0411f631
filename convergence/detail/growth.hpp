#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include <driftless/convergence/drift.hpp>

namespace driftless::detail {

/// The signed errors of some consecutive steps.
struct Window {
  long double low = std::numeric_limits<long double>::infinity();
  long double high = -std::numeric_limits<long double>::infinity();
  long double sum = 0;
  long count = 0;

  void add(long double error) {
    if (std::isnan(error)) error = std::numeric_limits<long double>::infinity();
    low = std::min(low, error);
    high = std::max(high, error);
    sum += error;
    ++count;
  }

  [[nodiscard]] long double largest() const { return std::max(std::abs(low), std::abs(high)); }
};

/// `one_rounding` is what a single evaluation may be off by, `many_roundings` what a random walk of
/// rounding errors stays below.
Growth classify_growth(const std::vector<Window>& windows, long double one_rounding,
                       long double many_roundings);

}  // namespace driftless::detail
