#pragma once

#include <driftless/series/detail/stages/stage_algebra.hpp>
#include <driftless/series/detail/theory.hpp>

namespace driftless::detail {

/// The theory of a Rosenbrock method with the exact Jacobian (Hairer and Wanner, Solving Ordinary
/// Differential Equations II, IV.7).
class RosenbrockTheory final : public Theory {
 public:
  RosenbrockTheory(const Matrix<Number>& alpha, const Matrix<Number>& gamma,
                   const std::vector<Number>& b);

  std::optional<BSeries> series(const Palette& palette, int order) override;
  std::optional<Amplification> amplification() override { return linear_.amplification(); }
  std::optional<Conditions> stiff_conditions() override;

 private:
  std::vector<Conditions> finite_conditions() override;
  void impose_stiff_order(int highest, Judge& judge);

  /// The tableau alpha, which gives the points of the stages.
  StageAlgebra points_;
  /// The tableau alpha + gamma, which the method is on linear problems.
  StageAlgebra linear_;
};

}  // namespace driftless::detail
