#pragma once

#include <driftless/methods/detail/implicit/implicit_stepper.hpp>
#include <driftless/methods/detail/invariants/correction_equations.hpp>
#include <driftless/methods/families/projection/family.hpp>

namespace driftless::detail {

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const Projection& family, const Method& method,
                                                 const Problem& problem) {
  using Correction = CorrectionEquations<Real>;
  const std::vector<std::size_t> chosen = family.chosen_in(problem);
  return implicit_stepper<Real>(
      std::make_unique<Correction>(Correction::Direction::gradients, family.of,
                                   chain_rule_differences_tape(problem, chosen), chosen.size(),
                                   problem),
      method, problem);
}

}  // namespace driftless::detail
