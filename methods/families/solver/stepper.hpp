#pragma once

#include <driftless/files/error.hpp>
#include <driftless/methods/families/solver/family.hpp>
#include <driftless/methods/stepper.hpp>

namespace driftless::detail {

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const Solver& /*family*/, const Method& method,
                                                 const Problem& /*problem*/) {
  throw InputError(method.name() +
                   " is a whole solver, and cannot be run step by step; give it to `verify`, to "
                   "`compare`, or to a figure of a study");
}

}  // namespace driftless::detail
