#pragma once

#include <driftless/methods/detail/core/family.hpp>
#include <driftless/problems/detail/tape/tape.hpp>

namespace driftless::detail {

/// A scheme for one problem, given by the formulas of F in x' = x + h F.
struct Equations {
  Problem problem;
  /// The tape of F, with inputs x, t, x', h, for `problem` with any parameters.
  std::function<Tape(const Problem&)> slope;
  /// How many alternatives its file lists.
  std::size_t variant_count;

  static FamilyEntries entries();
  void require_fit(const Problem& other) const;
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const;
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;

  /// The scheme's own problem, with parameters such that its field is that of `other`.
  [[nodiscard]] Problem matching_problem(const Problem& other) const;
};

}  // namespace driftless::detail
