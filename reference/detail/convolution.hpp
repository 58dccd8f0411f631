#pragma once

#include <cstddef>
#include <vector>

#include <driftless/numerics/big_float.hpp>

namespace driftless::detail {

/// Sums of products of Taylor coefficients, where a Taylor solver spends its time.
class Convolution {
 public:
  /// result = the sum over j < count of (weight + j increment) u[j] v[-j], to result's precision
  /// relative to the largest term.
  void operator()(mpfr_ptr result, const BigFloat* u, const BigFloat* v, std::size_t count,
                  long weight = 1, long increment = 0);

 private:
  BigFloat term_;
};

}  // namespace driftless::detail
