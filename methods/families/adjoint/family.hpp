#pragma once

#include <driftless/methods/detail/core/family.hpp>

namespace driftless::detail {

/// The adjoint of a method: its step is the inverse of that method's step by -h.
struct Adjoint {
  Method of;

  /// The adjoint as a method of the family of `of`, where that has a formula for it.
  [[nodiscard]] std::optional<Method> in_closed_form() const;

  static FamilyEntries entries();
  void require_fit(const Problem& problem) const;
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const { return {}; }
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;
};

}  // namespace driftless::detail
