#pragma once

#include <driftless/methods/detail/core/family.hpp>
#include <driftless/methods/detail/formulas/scheme_formulas.hpp>

namespace driftless::detail {

/// (I - gamma_ii h J) k_i = h f(x + sum of alpha_ij k_j) + h J sum of gamma_ij k_j over j < i, and
/// y = x + sum of b_i k_i. Time is one more variable, so J holds df/dt too.
struct Rosenbrock {
  Matrix<Constant> alpha, gamma;
  std::vector<Constant> b;
  /// Empty if there are no embedded weights.
  std::vector<Constant> embedded = {};

  /// The operations of a step. Their one result is y - x.
  [[nodiscard]] SideFormulas formulas() const;

  static FamilyEntries entries();
  void require_fit(const Problem& problem) const;
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const;
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;
};

}  // namespace driftless::detail
