#pragma once

#include <driftless/methods/detail/core/family.hpp>

namespace driftless::detail {

/// A step of any method, moved back along the gradients of some invariants.
struct Projection {
  Method of;
  /// Names, or "first"; empty for all.
  std::vector<std::string> onto;

  static FamilyEntries entries();
  void require_fit(const Problem& problem) const;
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const;
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;

  /// The places in the problem's invariants of those that are projected onto.
  [[nodiscard]] std::vector<std::size_t> chosen_in(const Problem& problem) const;
};

}  // namespace driftless::detail
