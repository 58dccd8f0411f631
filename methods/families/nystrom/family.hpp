#pragma once

#include <driftless/methods/detail/parts/tableau_pair.hpp>

namespace driftless::detail {

/// Runge-Kutta-Nystrom methods, for q'' = g(q).
struct Nystrom {
  /// The same method as a partitioned one, which is how it is stepped and expanded.
  TableauPair pair;
  /// The arrays of its file.
  std::vector<CoefficientArray> arrays = {};

  static FamilyEntries entries();
  void require_fit(const Problem& problem) const { pair.require_fit(problem); }
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const { return arrays; }
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;
};

}  // namespace driftless::detail
