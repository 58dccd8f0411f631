#pragma once

namespace driftless::detail {

/// The matrix of the first step of a linearly implicit method on one problem, in double.
class StepMatrix {
 public:
  StepMatrix() = default;
  StepMatrix(const StepMatrix&) = delete;
  StepMatrix& operator=(const StepMatrix&) = delete;
  virtual ~StepMatrix() = default;

  /// The first h at which the step breaks down.
  [[nodiscard]] virtual double critical_step() const = 0;

  struct Condition {
    double eigenvalue_ratio;
    double two_norm;
  };
  [[nodiscard]] virtual Condition condition(double h) const = 0;
};

}  // namespace driftless::detail
