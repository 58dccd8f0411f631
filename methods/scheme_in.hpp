#pragma once

#include <map>
#include <memory>

#include <driftless/methods/detail/core/typed_orbit.hpp>
#include <driftless/methods/make_stepper.hpp>
#include <driftless/methods/scheme.hpp>

namespace driftless {

namespace detail {

template <class Real>
std::unique_ptr<Orbit> orbit_in(const Method& method, const Problem& problem) {
  return std::make_unique<TypedOrbit<Real, AnyStepper<Real>>>(make_stepper<Real>(method, problem),
                                                              problem);
}

}  // namespace detail

/// A method of the library in scalar types of one's own. Each type compiles all the steppers.
template <class... Reals>
Scheme scheme_in(const Method& method) {
  return {method, std::map<Precision, Scheme::MethodOrbit>{
                      {Precision::of<Reals>(), detail::orbit_in<Reals>}...}};
}

}  // namespace driftless
