#pragma once

#include <array>
#include <memory>

#include <driftless/methods/detail/implicit/implicit_stepper.hpp>
#include <driftless/methods/detail/implicit/step_equations.hpp>
#include <driftless/methods/detail/invariants/gradient_evaluator.hpp>
#include <driftless/methods/detail/invariants/normalising.hpp>
#include <driftless/methods/families/norton_quispel/family.hpp>
#include <driftless/methods/stepper.hpp>

namespace driftless::detail {

/// x' - x = ((it . ib) dy - (dy . ib) it)/(ih . iv), where dy is the underlying method's increment
/// (Norton and Quispel 2014, (6) with (8)).
template <class Real>
class NortonQuispelEquations final : public StepEquations<Real> {
 public:
  NortonQuispelEquations(const NortonQuispel& method, const Problem& problem)
      : method_(method),
        inner_(make_stepper<Real>(method.of, problem)),
        discrete_(problem, method.gradient),
        gradient_(energy_gradient_tape(problem)),
        dy_(problem.dimension()),
        point_(dy_),
        next_(dy_) {
    values_.fill(dy_);
  }

  [[nodiscard]] bool is_direct() const override { return at_critical_point_; }

  void guess(std::span<Real> z) override { std::ranges::copy(dy_, z.begin()); }

  void apply(std::span<const Real> z, std::span<Real> image) override {
    using enum GradientChoice;
    this->add_to_state(z, next_);
    discrete_at(next_, discrete);
    if (uses(next) || uses(mean)) gradient_at(next_, next);
    for (std::size_t i = 0; uses(mean) && i < z.size(); ++i) {
      value(mean)[i] = (value(old)[i] + value(next)[i]) / 2;
    }
    if (uses(middle)) {
      for (std::size_t i = 0; i < z.size(); ++i) point_[i] = this->x_[i] + z[i] / 2;
      gradient_at(point_, middle);
    }
    const std::vector<Real>& tilde = value(method_.tilde);
    const Real denominator = dot<Real>(value(method_.hat), value(method_.breve));
    const Real along = dot<Real>(tilde, value(discrete)) / denominator;
    const Real across = dot<Real>(dy_, value(discrete)) / denominator;
    for (std::size_t i = 0; i < z.size(); ++i) image[i] = along * dy_[i] - across * tilde[i];
  }

  Adaptation adapt(std::span<const Real> z) override {
    this->add_to_state(z, next_);
    return discrete_.adapt(this->x_, next_);
  }

 private:
  StepResult prepare() override {
    using enum GradientChoice;
    factor_ = 1;
    gradient_at(this->x_, old);
    at_critical_point_ = max_norm(value(old)) == 0;
    if (at_critical_point_) {
      for (Real& entry : dy_) set_zero(entry);
      return {};
    }
    factor_ = normalising_factor<Real>(value(old));
    normalise(old);
    if (const StepResult result = inner_->step(this->t_, this->x_, this->h_, dy_); !result) {
      return result;
    }
    this->add_to_state(dy_, point_);
    if (uses(y)) gradient_at(point_, y);
    if (uses(discrete_y)) {
      if (discrete_.adapt(this->x_, point_) == Adaptation::failed) {
        return {StepStatus::quadrature, 0};
      }
      discrete_at(point_, discrete_y);
    }
    return {};
  }

  [[nodiscard]] bool uses(GradientChoice choice) const {
    return method_.tilde == choice || method_.hat == choice || method_.breve == choice;
  }

  std::vector<Real>& value(GradientChoice choice) {
    return values_.at(static_cast<std::size_t>(choice));
  }

  void normalise(GradientChoice choice) {
    for (Real& entry : value(choice)) set_product(entry, entry, factor_);
  }

  void gradient_at(std::span<const Real> point, GradientChoice choice) {
    gradient_.set(point);
    gradient_.evaluate(value(choice));
    normalise(choice);
  }

  void discrete_at(std::span<const Real> point, GradientChoice choice) {
    discrete_.value(this->x_, point, value(choice));
    normalise(choice);
  }

  NortonQuispel method_;
  std::unique_ptr<AnyStepper<Real>> inner_;
  GradientEvaluator<Real> discrete_;
  Evaluator<Real> gradient_;
  std::vector<Real> dy_, point_, next_;
  std::array<std::vector<Real>, 7> values_;
  Real factor_{1};
  bool at_critical_point_ = false;
};

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const NortonQuispel& family, const Method& method,
                                                 const Problem& problem) {
  return implicit_stepper<Real>(std::make_unique<NortonQuispelEquations<Real>>(family, problem),
                                method, problem);
}

}  // namespace driftless::detail
