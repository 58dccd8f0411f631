#pragma once

#include <cstddef>
#include <vector>

#include <driftless/numerics/big_float.hpp>

namespace driftless::detail {

/// Sums of products of Taylor coefficients, where a Taylor solver spends its time. The products
/// are added in fixed point and rounded once, which is several times quicker than MPFR's calls.
class Convolution {
 public:
  /// result = the sum over j < count of (weight + j increment) u[j] v[-j], to result's precision
  /// relative to the largest term. The factors are finite, and have no fewer limbs than the result.
  void operator()(mpfr_ptr result, const BigFloat* u, const BigFloat* v, std::size_t count,
                  long weight = 1, long increment = 0);

 private:
  std::vector<mp_limb_t> sum_, product_;
};

}  // namespace driftless::detail
