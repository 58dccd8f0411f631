#pragma once

#include <driftless/detail/families.hpp>
#include <driftless/detail/steppers.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/stepper.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless {
namespace detail {

/// A family that has no family_stepper does not compile here.
template <class Real, class... Fs>
std::unique_ptr<AnyStepper<Real>> stepper_among(FamilyList<Fs...> /*families*/,
                                                const Method& method, const Problem& problem) {
  if (const auto reason = method.misfit(problem)) throw InputError(*reason);
  std::unique_ptr<AnyStepper<Real>> stepper;
  const auto make = [&](const auto* family) {
    if (family != nullptr) stepper = family_stepper<Real>(*family, method, problem);
  };
  (make(method.data().family->template as<Fs>()), ...);
  return stepper;
}

}  // namespace detail

template <class Real>
std::unique_ptr<AnyStepper<Real>> make_stepper(const Method& method, const Problem& problem) {
  return detail::stepper_among<Real>(detail::Families{}, method, problem);
}

}  // namespace driftless
