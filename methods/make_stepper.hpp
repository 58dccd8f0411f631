#pragma once

#include <memory>
#include <variant>

#include <driftless/methods/detail/implicit/implicit_stepper.hpp>
#include <driftless/methods/detail/implicit/stage_equations.hpp>
#include <driftless/methods/detail/invariants/correction_equations.hpp>
#include <driftless/methods/families/cohen_hairer/stepper.hpp>
#include <driftless/methods/families/composition/stepper.hpp>
#include <driftless/methods/families/discrete_gradient/stepper.hpp>
#include <driftless/methods/families/equations/stepper.hpp>
#include <driftless/methods/families/norton_quispel/stepper.hpp>
#include <driftless/methods/families/runge_kutta/stepper.hpp>
#include <driftless/methods/stepper.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless {
namespace detail {

/// Null for a family that has a stepper of its own.
template <class Real>
std::unique_ptr<StepEquations<Real>> make_equations(const Method& method, const Problem& problem) {
  return std::visit(
      [&]<class F>(const F& family) -> std::unique_ptr<StepEquations<Real>> {
        if constexpr (std::same_as<F, RungeKutta> || std::same_as<F, ContinuousStage>) {
          return std::make_unique<StageEquations<Real>>(family, problem, method.data().solver);
        } else if constexpr (std::same_as<F, CohenHairer>) {
          return std::make_unique<CohenHairerEquations<Real>>(family, problem);
        } else if constexpr (std::same_as<F, DiscreteGradientScheme>) {
          return std::make_unique<DiscreteGradientEquations<Real>>(family, problem);
        } else if constexpr (std::same_as<F, NortonQuispel>) {
          return std::make_unique<NortonQuispelEquations<Real>>(family, problem);
        } else if constexpr (std::same_as<F, Projection> || std::same_as<F, Multiplier>) {
          return std::make_unique<MultiplierEquations<Real>>(family, problem);
        } else if constexpr (std::same_as<F, Equations>) {
          return std::make_unique<FormulaEquations<Real>>(family, problem);
        } else {
          return nullptr;
        }
      },
      method.data().family);
}

extern template std::unique_ptr<StepEquations<double>> make_equations(const Method&,
                                                                      const Problem&);

}  // namespace detail

template <class Real>
std::unique_ptr<AnyStepper<Real>> make_stepper(const Method& method, const Problem& problem) {
  using namespace detail;
  if (const auto reason = method.misfit(problem)) throw InputError(*reason);
  const Family& family = method.data().family;
  if (const auto* tableau = std::get_if<RungeKutta>(&family); tableau && tableau->is_explicit()) {
    return std::make_unique<ExplicitRungeKutta<Real>>(*tableau, problem);
  }
  if (const auto* composition = std::get_if<Composition>(&family)) {
    return std::make_unique<CompositionStepper<Real>>(*composition, problem);
  }
  if (const auto* linear = std::get_if<LinearlyImplicit>(&family)) {
    return std::make_unique<LinearlyImplicitStepper<Real>>(*linear, problem);
  }
  return std::make_unique<ImplicitStepper<Real>>(
      make_equations<Real>(method, problem),
      std::is_floating_point_v<Real> ? nullptr : make_equations<double>(method, problem),
      problem.dimension());
}

extern template std::unique_ptr<AnyStepper<double>> make_stepper(const Method&, const Problem&);

}  // namespace driftless
