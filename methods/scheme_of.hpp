#pragma once

#include <memory>
#include <string>

#include <driftless/methods/detail/core/typed_orbit.hpp>
#include <driftless/methods/scheme.hpp>
#include <driftless/methods/stepper.hpp>
#include <driftless/numerics/scalars.hpp>

namespace driftless {

/// Makes a class template that meets the Stepper concept ready for every measurement, in `Reals`,
/// or in all built-in scalars if none is named. S<Real> is constructed from the Problem, and
/// throws InputError if it does not fit.
template <template <class> class S, class... Reals>
Scheme scheme_of(std::string name, const Claims& claims = {}) {
  using Chosen = std::conditional_t<sizeof...(Reals) == 0, BuiltInScalars, ScalarList<Reals...>>;
  std::map<Precision, Scheme::OrbitFactory> factories;
  const auto add = [&]<class Real>(ScalarList<Real>) {
    factories[Precision::of<Real>()] = [](const Problem& problem) {
      return std::make_unique<detail::TypedOrbit<Real, S<Real>>>(std::make_unique<S<Real>>(problem),
                                                                 problem);
    };
  };
  [&]<class... All>(ScalarList<All...>) { (add(ScalarList<All>{}), ...); }(Chosen{});
  return {std::move(name), claims, std::move(factories)};
}

}  // namespace driftless
