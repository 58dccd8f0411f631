#pragma once

#include <driftless/methods/detail/implicit/implicit_stepper.hpp>
#include <driftless/methods/detail/implicit/stage_equations.hpp>
#include <driftless/methods/families/continuous_stage/family.hpp>

namespace driftless::detail {

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const ContinuousStage& family,
                                                 const Method& method, const Problem& problem) {
  return implicit_stepper<Real>(
      std::make_unique<StageEquations<Real>>(family.kernel, problem, family.solver), method,
      problem);
}

}  // namespace driftless::detail
