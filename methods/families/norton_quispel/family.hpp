#pragma once

#include <driftless/methods/detail/core/family.hpp>
#include <driftless/methods/detail/invariants/gradient_tapes.hpp>

namespace driftless::detail {

/// Norton and Quispel's approximations of the gradient i: at the old state x, the new state x',
/// the underlying method's result y, or between them.
enum class GradientChoice : std::uint8_t { old, next, mean, middle, discrete, y, discrete_y };

/// Any method, made to keep one invariant (Norton and Quispel 2014, (6) with (8)).
struct NortonQuispel {
  Method of;
  Gradient gradient;
  GradientChoice tilde, hat, breve;

  static FamilyEntries entries();
  void require_fit(const Problem& problem) const;
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const;
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;
};

}  // namespace driftless::detail
