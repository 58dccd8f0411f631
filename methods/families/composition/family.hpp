#pragma once

#include <driftless/methods/detail/core/family.hpp>

namespace driftless::detail {

/// Substeps of one method, with these fractions of the step size.
struct Composition {
  Method of;
  std::vector<Constant> weights;
  /// If set, every second substep is one of this, the adjoint of `of`.
  std::optional<Method> adjoint = std::nullopt;

  static FamilyEntries entries();
  void require_fit(const Problem& problem) const;
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const;
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;
};

}  // namespace driftless::detail
