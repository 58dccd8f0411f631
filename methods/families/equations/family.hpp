#pragma once

#include <driftless/methods/detail/core/family.hpp>
#include <driftless/problems/detail/tape/tape.hpp>

namespace driftless::detail {

/// A scheme for one problem, given by the formulas of F in x' = x + h F.
struct Equations {
  Problem problem;
  enum class Formulas : std::uint8_t {
    slope,
    /// The definitions that the next step takes, and then `conserved` if there is one.
    results,
    /// The values of those definitions before the first step.
    initial,
  };

  /// Their tape, for `problem` with any parameters. Its inputs are x, t, x', h, the states before
  /// x, the latest first, and the carried values.
  std::function<Tape(const Problem&, Formulas)> tape;
  /// How many alternatives its file lists.
  std::size_t variant_count;
  MemoryFacts memory;
  std::size_t carried_count;

  static FamilyEntries entries();
  void require_fit(const Problem& other) const;
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const;
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;

  /// The scheme's own problem, with parameters such that its field is that of `other`.
  [[nodiscard]] Problem matching_problem(const Problem& other) const;
};

}  // namespace driftless::detail
