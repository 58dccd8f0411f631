#pragma once

#include <driftless/methods/detail/core/family.hpp>

namespace driftless::detail {

/// Splitting methods for separable problems: a drift of q for a_1 h, a kick of p for b_1 h, a drift
/// for a_2 h, and so on. Time goes with the drifts.
struct Splitting {
  struct Substep {
    bool is_kick;
    Constant weight;
  };

  std::vector<Constant> a;
  std::vector<Constant> b;
  ProblemClass needs = ProblemClass::separable();

  /// The substeps in turn, without those of length 0 and with neighbours of one kind merged.
  [[nodiscard]] std::vector<Substep> substeps() const;

  [[nodiscard]] Splitting adjoint() const;

  static FamilyEntries entries();
  void require_fit(const Problem& problem) const;
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const;
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;
};

}  // namespace driftless::detail
