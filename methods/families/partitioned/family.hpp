#pragma once

#include <driftless/methods/detail/parts/tableau_pair.hpp>

namespace driftless::detail {

/// Partitioned Runge-Kutta methods: one tableau for the positions, and one for the momenta.
struct Partitioned {
  TableauPair pair;

  static FamilyEntries entries();
  void require_fit(const Problem& problem) const { pair.require_fit(problem); }
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const { return pair.coefficients(); }
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;
};

}  // namespace driftless::detail
