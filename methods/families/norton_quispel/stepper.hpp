#pragma once

#include <array>
#include <memory>

#include <driftless/methods/detail/implicit/step_equations.hpp>
#include <driftless/methods/detail/invariants/gradient_evaluator.hpp>
#include <driftless/methods/detail/program/skew_matrix.hpp>
#include <driftless/methods/stepper.hpp>

namespace driftless::detail {

/// The power of two that brings `values` to size 1. Near a critical point, products of two
/// gradients would underflow without it.
template <class Real>
Real normalising_factor(std::span<const Real> values) {
  int exponent = 0;
  std::frexp(max_norm(values), &exponent);
  Real factor;
  set_scaled(factor, 1.0,
             std::min(-exponent, std::numeric_limits<Magnitude<Real>>::max_exponent - 2));
  return factor;
}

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
  DiscreteGradient<Real> discrete_;
  Evaluator<Real> gradient_;
  std::vector<Real> dy_, point_, next_;
  std::array<std::vector<Real>, 7> values_;
  Real factor_{1};
  bool at_critical_point_ = false;
};

/// For i(x) = M x + b:  (Id - h S M/2)(x' - x) = h S i(x), with
/// h S = (dy i^T - i dy^T)/(i . i(x + dy/2))  (Norton and Quispel 2014, (40)).
template <class Real>
class LinearlyImplicitStepper final : public AnyStepper<Real> {
 public:
  LinearlyImplicitStepper(const LinearlyImplicit& method, const Problem& problem)
      : inner_(make_stepper<Real>(method.of, problem)),
        gradient_(energy_gradient_tape(problem)),
        dy_(problem.dimension()),
        i_(dy_),
        m_i_(dy_),
        m_dy_(dy_),
        m_(dy_.size(), dy_.size()) {
    Evaluator<Real>(energy_hessian_tape(problem)).evaluate(m_);
  }

  /// S has rank two, so x' - x = a dy + b i and the linear system is 2 by 2.
  StepResult step(const Real& t, std::span<const Real> x, const Real& h,
                  std::span<Real> increment) override {
    gradient_.set(x);
    gradient_.evaluate(i_);
    for (Real& entry : increment) set_zero(entry);
    if (max_norm(i_) == 0) return {};
    if (const StepResult result = inner_->step(t, x, h, dy_); !result) return result;
    const Real factor = normalising_factor<Real>(i_);
    for (std::size_t k = 0; k < x.size(); ++k) {
      set_product(i_[k], i_[k], factor);
      set_product(dy_[k], dy_[k], factor);
    }
    multiply<Real>(m_, i_, m_i_);
    multiply<Real>(m_, dy_, m_dy_);
    const Real ii = dot<Real>(i_, i_);
    const Real iy = dot<Real>(i_, dy_);
    const Real imi = dot<Real>(i_, m_i_) / 2;
    const Real imy = dot<Real>(i_, m_dy_) / 2;
    const Real ymy = dot<Real>(dy_, m_dy_) / 2;
    const Real d = ii + imy;
    // (d - imy) a - imi b = ii,   ymy a + (d + imy) b = -iy
    const Real determinant = ii * (d + imy) + imi * ymy;
    if (!(d > 0) || is_zero(determinant)) {
      return {StepStatus::singular, static_cast<double>(magnitude(Real(d / ii)))};
    }
    const Real a = (ii * (d + imy) - imi * iy) / (determinant * factor);
    const Real b = -ii * (iy + ymy) / (determinant * factor);
    for (std::size_t k = 0; k < x.size(); ++k) increment[k] = a * dy_[k] + b * i_[k];
    return {};
  }

 private:
  std::unique_ptr<AnyStepper<Real>> inner_;
  Evaluator<Real> gradient_;
  std::vector<Real> dy_, i_, m_i_, m_dy_;
  Matrix<Real> m_;
};

}  // namespace driftless::detail
