#pragma once

#include <driftless/methods/detail/core/collocation.hpp>
#include <driftless/methods/detail/core/family.hpp>

namespace driftless::detail {

/// Runge-Kutta methods, explicit and implicit.
struct RungeKutta {
  Tableau tableau;
  StageSolver solver = StageSolver::automatic;

  static FamilyEntries entries();
  void require_fit(const Problem& problem) const;
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const;
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;
};

}  // namespace driftless::detail
