#pragma once

#include <driftless/methods/detail/core/family.hpp>
#include <driftless/methods/detail/formulas/scheme_formulas.hpp>
#include <driftless/methods/detail/invariants/gradient_tapes.hpp>

namespace driftless::detail {

/// y = x + h Sbar(x, y, h) dg(x, y), with a discrete gradient dg of H (Eidnes 2022).
struct DiscreteGradient {
  Gradient gradient = Gradient::avf;
  SchemeFormulas skew;
  bool constant_structure = false;
  /// The gradients that the scheme is meant for.
  std::vector<Gradient> admitted;

  static FamilyEntries entries();
  void require_fit(const Problem& problem) const;
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const;
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;
};

}  // namespace driftless::detail
