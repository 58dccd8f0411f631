#pragma once

#include <driftless/methods/detail/backward/processing.hpp>
#include <driftless/methods/detail/core/family.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless::detail {

/// chi^-1 . Phi . chi, where Phi is a step of `of` and chi is a B-series with finitely many terms.
struct Processed {
  /// Finds chi when it is first asked for, since a fit loads a method thousands of times.
  class Processor;

  Method of;
  std::shared_ptr<const Processor> processor;

  /// chi(x) - x. Its inputs are the state, the time and h.
  [[nodiscard]] TapePointer change_tape(const Problem& problem) const;

  static FamilyEntries entries();
  void require_fit(const Problem& problem) const;
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const { return {}; }
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;
};

}  // namespace driftless::detail
