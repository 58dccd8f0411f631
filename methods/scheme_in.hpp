#pragma once

#include <map>
#include <memory>

#include <driftless/methods/detail/typed_orbit.hpp>
#include <driftless/methods/make_stepper.hpp>
#include <driftless/methods/scheme.hpp>

namespace driftless {

/// A method of the library in scalar types of one's own. Each type compiles all the steppers.
template <class... Reals>
Scheme scheme_in(const Method& method) {
  std::map<Precision, Scheme::OrbitFactory> factories;
  (factories.emplace(Precision::of<Reals>(),
                     [method](const Problem& problem) {
                       return std::make_unique<detail::TypedOrbit<Reals, AnyStepper<Reals>>>(
                           make_stepper<Reals>(method, problem), problem);
                     }),
   ...);
  return Scheme(method.name(), method.claims(), std::move(factories))
      .with_probes(Scheme(method).probes());
}

}  // namespace driftless
