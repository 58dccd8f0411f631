#pragma once

#include <memory>

#include <driftless/methods/detail/core/family.hpp>

namespace driftless::detail {

/// A user's code that takes a whole solve: another process, or a function in this one.
struct Solver {
  std::shared_ptr<const WholeSolver> code;

  static FamilyEntries entries();
  void require_fit(const Problem& /*problem*/) const {}
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const { return {}; }
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;
};

}  // namespace driftless::detail
