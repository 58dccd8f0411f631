#pragma once

#include <driftless/methods/detail/core/family.hpp>

namespace driftless::detail {

/// Energy-preserving collocation for an S that varies (Cohen and Hairer 2011).
struct CohenHairer {
  std::size_t stages;

  static FamilyEntries entries();
  void require_fit(const Problem& problem) const;
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const;
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;
};

}  // namespace driftless::detail
