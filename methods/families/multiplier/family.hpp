#pragma once

#include <driftless/methods/detail/core/family.hpp>

namespace driftless::detail {

/// The multiplier method, which keeps every invariant (Wan, Bihlo and Nave 2017).
struct Multiplier {
  /// The method that is corrected; without one, it is the field at the midpoint of the step.
  std::optional<Method> of;
  bool symmetric = false;
  bool pivoted = false;
  /// Names or numbers of the variables in the order they move; empty for t, x1, x2, ...
  std::vector<std::string> ordering;

  static FamilyEntries entries();
  void require_fit(const Problem& problem) const;
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const;
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;

  /// The place in the ordering of each variable, time last.
  [[nodiscard]] std::vector<std::size_t> ranks_in(const Problem& problem) const;
};

}  // namespace driftless::detail
