#pragma once

#include <driftless/methods/detail/implicit/implicit_stepper.hpp>
#include <driftless/methods/detail/invariants/correction_equations.hpp>
#include <driftless/methods/families/multiplier/family.hpp>

namespace driftless::detail {

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const Multiplier& family, const Method& method,
                                                 const Problem& problem) {
  using Correction = CorrectionEquations<Real>;
  const auto direction =
      family.pivoted ? Correction::Direction::pivots : Correction::Direction::differences;
  return implicit_stepper<Real>(
      std::make_unique<Correction>(
          direction, family.of,
          coordinate_differences_tape(problem, family.ranks_in(problem), family.symmetric),
          problem.invariants().size(), problem),
      method, problem);
}

}  // namespace driftless::detail
