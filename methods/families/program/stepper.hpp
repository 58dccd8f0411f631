#pragma once

#include <concepts>

#include <driftless/files/error.hpp>
#include <driftless/methods/families/program/family.hpp>
#include <driftless/methods/stepper.hpp>

namespace driftless::detail {

std::unique_ptr<AnyStepper<double>> code_stepper(const Program& family, const Problem& problem);

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const Program& family, const Method& method,
                                                 const Problem& problem) {
  if constexpr (std::same_as<Real, double>) {
    return code_stepper(family, problem);
  } else {
    throw InputError(method.name() + " is code, and runs in double only");
  }
}

}  // namespace driftless::detail
