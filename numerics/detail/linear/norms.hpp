#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <vector>

#include <driftless/numerics/big_float.hpp>

namespace driftless::detail {

/// The maximum norm; infinite if an entry is not finite.
inline long double largest(std::span<const BigFloat> values) {
  long double size = 0;
  for (const BigFloat& value : values) {
    if (!value.is_finite()) return std::numeric_limits<long double>::infinity();
    size = std::max(size, std::abs(value.to_long_double()));
  }
  return size;
}

/// The same numbers, in `bits` bits.
inline std::vector<BigFloat> widened(std::span<const double> x, long bits) {
  std::vector<BigFloat> wide;
  wide.reserve(x.size());
  for (const double each : x) wide.push_back(BigFloat::exactly(each, bits));
  return wide;
}

inline long double euclidean_norm(std::span<const BigFloat> values) {
  long double norm = 0;
  for (const BigFloat& value : values) norm = std::hypot(norm, value.to_long_double());
  return norm;
}

}  // namespace driftless::detail
