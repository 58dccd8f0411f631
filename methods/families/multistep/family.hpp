#pragma once

#include <driftless/methods/detail/core/family.hpp>

namespace driftless::detail {

/// sum of alpha[j] y[n+j] = h sum of beta[j] f[n+j], with the oldest state first.
struct Multistep {
  std::vector<Constant> alpha, beta;
  MemoryFacts memory;

  static FamilyEntries entries();
  void require_fit(const Problem& /*problem*/) const {}
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const {
    return {{"alpha", alpha}, {"beta", beta}};
  }
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;
};

/// The same equation, solved for the increment of a step:
/// y - x = of_x x + sum of of_increments[i] d[i] + h sum of of_slopes[i] f[i] + h of_new_slope
/// f(y), where d[i] are the earlier increments and f[i] the slopes from that at x on, the latest
/// first.
struct IncrementForm {
  explicit IncrementForm(const Multistep& method);

  Constant of_x;
  /// Both are without their zeros at the end.
  std::vector<Constant> of_increments, of_slopes;
  Constant of_new_slope;
};

}  // namespace driftless::detail
