#pragma once

#include <driftless/methods/detail/core/collocation.hpp>
#include <driftless/methods/detail/core/family.hpp>

namespace driftless::detail {

/// Runge-Kutta methods, explicit and implicit.
struct RungeKutta {
  Tableau tableau;
  StageSolver solver = StageSolver::automatic;
  /// The embedded weights; empty if there are none.
  std::vector<Constant> embedded = {};
  /// Row i holds the coefficients of theta, theta^2, ... in b_i(theta); empty without dense output.
  Matrix<Constant> dense = {};
  /// Set if the tableau stands for the dense output of that method, at one value of theta.
  std::shared_ptr<const RungeKutta> sample_of = nullptr;

  static FamilyEntries entries();
  void require_fit(const Problem& problem) const;
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const;
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;
};

}  // namespace driftless::detail
