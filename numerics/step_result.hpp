#pragma once

#include <cstdint>

namespace driftless {

enum class StepStatus : std::uint8_t {
  ok,
  no_convergence,  ///< the implicit equations were not solved to rounding level
  not_finite,      ///< overflow, or a formula left its domain
  singular,        ///< a matrix or denominator of the scheme degenerated
  quadrature,      ///< an integral did not reach the working precision
  refused,         ///< a user's code has said that it cannot take the step
  too_large,       ///< the equations need a dense Newton matrix, and have too many unknowns for one
};

/// How a step ended. `{}` is success.
struct [[nodiscard]] StepResult {
  StepStatus status = StepStatus::ok;
  /// After a failure: the smallest residual that was reached.
  double residual = 0;

  explicit operator bool() const { return status == StepStatus::ok; }
};

}  // namespace driftless
