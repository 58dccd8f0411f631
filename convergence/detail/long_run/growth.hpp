#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include <driftless/convergence/drift.hpp>

namespace driftless::detail {

/// The signed errors of some consecutive steps.
struct ErrorSpan {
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

/// What an invariant's errors are compared with.
struct Yardsticks {
  /// What a single evaluation may be off by, and what a random walk of such errors stays below.
  long double one_rounding = 0;
  long double many_roundings = 0;
  /// The invariant's size at the start.
  long double value = 0;
  /// The sum of |x_i dpsi/dx_i|, early in the run and at its end. It is how much the invariant
  /// changes when the state changes by its own size.
  long double variation = 0;
  long double last_variation = 0;
  /// How often the orbit comes round during the run.
  double periods = 0;
  /// The run ended because the state overflowed.
  bool overflowed = false;
};

/// Within fewer periods, a part of an oscillation looks like a trend.
inline constexpr double fewest_periods = 3;

Growth classify_growth(const std::vector<ErrorSpan>& windows, const Yardsticks& yardsticks);

/// The reason, for the invariant `name` whose errors classify_growth finds inconclusive.
std::string why_inconclusive(const std::string& name, const std::vector<ErrorSpan>& windows,
                             const Yardsticks& yardsticks);

}  // namespace driftless::detail
