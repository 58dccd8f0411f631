// The build includes this in one source file for each built-in scalar, which
// DRIFTLESS_SCALAR_INDEX selects.
#pragma once

#include <tuple>

#include <driftless/methods/detail/core/built_in_orbits.hpp>
#include <driftless/methods/detail/core/typed_orbit.hpp>
#include <driftless/methods/make_stepper.hpp>
#include <driftless/numerics/scalars.hpp>

namespace driftless {

using Selected = std::tuple_element_t<DRIFTLESS_SCALAR_INDEX, std::tuple<DRIFTLESS_SCALARS>>;

#if DRIFTLESS_SCALAR_INDEX == 0
template <>
std::unique_ptr<AnyStepper<double>> make_stepper(const Method& method, const Problem& problem) {
  return detail::stepper_among<double>(detail::Families{}, method, problem);
}
#else
template std::unique_ptr<AnyStepper<Selected>> make_stepper(const Method&, const Problem&);
#endif

namespace detail {

template <>
std::unique_ptr<Orbit> built_in_orbit<DRIFTLESS_SCALAR_INDEX>(const Method& method,
                                                              const Problem& problem) {
  return std::make_unique<TypedOrbit<Selected, AnyStepper<Selected>>>(
      make_stepper<Selected>(method, problem), problem);
}

}  // namespace detail
}  // namespace driftless
