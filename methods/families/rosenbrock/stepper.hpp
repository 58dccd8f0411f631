#pragma once

#include <driftless/methods/detail/formulas/formula_evaluator.hpp>
#include <driftless/methods/families/rosenbrock/family.hpp>
#include <driftless/methods/stepper.hpp>

namespace driftless::detail {

template <class Real>
class RosenbrockStepper final : public AnyStepper<Real> {
 public:
  RosenbrockStepper(SideFormulas step, const Problem& problem)
      : values_(std::move(step.formulas), problem, Gradient::avf),
        increment_(step.results.front()) {}

  StepResult step(const Real& t, std::span<const Real> x, const Real& h,
                  std::span<Real> increment) override {
    if (!values_.begin(t, x, h)) return {StepStatus::singular};
    std::copy_n(values_[increment_].entries().begin(), increment.size(), increment.begin());
    return {};
  }

 private:
  FormulaEvaluator<Real> values_;
  std::size_t increment_;
};

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const Rosenbrock& family, const Method& /*method*/,
                                                 const Problem& problem) {
  return std::make_unique<RosenbrockStepper<Real>>(family.formulas(), problem);
}

}  // namespace driftless::detail
