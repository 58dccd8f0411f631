#pragma once

#include <driftless/methods/detail/core/family.hpp>

namespace driftless::detail {

/// Any method, made to keep a quadratic invariant by one linear solve (Norton and Quispel 2014,
/// (40)).
struct LinearlyImplicit {
  Method of;

  static FamilyEntries entries();
  void require_fit(const Problem& problem) const;
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const;
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;
};

}  // namespace driftless::detail
