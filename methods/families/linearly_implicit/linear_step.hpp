#pragma once

#include <memory>
#include <vector>

#include <driftless/methods/detail/core/step_matrix.hpp>
#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/matrix.hpp>

namespace driftless::detail {

/// The matrix Id - h S M/2 of the first step of linearly-implicit-dg, in double
/// (Norton and Quispel 2014, section 5.2).
class LinearStep final : public StepMatrix {
 public:
  LinearStep(const Method& underlying, const Problem& problem);

  /// The first h at which the denominator of S vanishes.
  [[nodiscard]] double critical_step() const override;
  [[nodiscard]] Condition condition(double h) const override;

 private:
  [[nodiscard]] std::vector<double> increment(double h) const;
  [[nodiscard]] double denominator(const std::vector<double>& dy) const;

  Problem problem_;
  std::unique_ptr<Orbit> underlying_;
  std::vector<double> gradient_;
  Matrix<double> hessian_;
};

}  // namespace driftless::detail
