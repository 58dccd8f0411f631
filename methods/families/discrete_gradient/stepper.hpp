#pragma once

#include <driftless/methods/detail/formulas/formula_evaluator.hpp>
#include <driftless/methods/detail/implicit/implicit_stepper.hpp>
#include <driftless/methods/detail/implicit/step_equations.hpp>
#include <driftless/methods/detail/invariants/gradient_evaluator.hpp>
#include <driftless/methods/families/discrete_gradient/family.hpp>

namespace driftless::detail {

/// y - x = h Sbar(x, y, h) dg(x, y)  (Eidnes 2022, (9))
template <class Real>
class DiscreteGradientEquations final : public StepEquations<Real> {
 public:
  DiscreteGradientEquations(const DiscreteGradient& scheme, const Problem& problem)
      : gradient_(problem, scheme.gradient),
        skew_(scheme.skew, problem, scheme.gradient),
        has_derivative_(!scheme.skew.is_implicit() && !skew_.is_sparse()),
        linear_(has_derivative_ && energy_degree(problem).value_or(3) <= 2),
        y_(problem.dimension()),
        slope_(y_),
        solution_(y_),
        jacobian_(has_derivative_ ? y_.size() : 0, y_.size()),
        lu_(linear_ ? y_.size() : 0) {}

  [[nodiscard]] bool is_direct() const override { return linear_; }

  void guess(std::span<Real> z) override { std::ranges::copy(solution_, z.begin()); }

  void apply(std::span<const Real> z, std::span<Real> image) override {
    this->add_to_state(z, y_);
    if (skew_.formulas().is_implicit()) skew_.update(y_);
    gradient_.value(this->x_, y_, slope_);
    skew_.last_times(slope_, image);
    for (Real& entry : image) set_product(entry, entry, this->h_);
  }

  /// Eidnes's (92), which is exact where Sbar does not depend on y.
  bool derivative(std::span<const Real> z, Matrix<Real>& matrix) override {
    if (!has_derivative_) return false;
    this->add_to_state(z, y_);
    gradient_.jacobian(this->x_, y_, jacobian_);
    skew_.last_times(jacobian_.entries(), matrix.entries());
    for (Real& entry : matrix.entries()) set_product(entry, entry, this->h_);
    return true;
  }

  Adaptation adapt(std::span<const Real> z) override {
    this->add_to_state(z, y_);
    return gradient_.adapt(this->x_, y_);
  }

 private:
  StepResult prepare() override {
    skew_.begin(this->t_, this->x_, this->h_);
    if (!linear_) return {};
    // The gradient of a quadratic H is affine in y, so one Newton step from y = x is exact.
    for (Real& entry : solution_) set_zero(entry);
    Matrix<Real>& matrix = lu_.matrix();
    derivative(solution_, matrix);
    apply(solution_, solution_);
    for (Real& entry : matrix.entries()) set_negative(entry, entry);
    for (std::size_t i = 0; i < y_.size(); ++i) matrix(i, i) += 1;
    if (!lu_.factor()) return {StepStatus::singular, static_cast<double>(max_norm(solution_))};
    lu_.solve(solution_);
    return {};
  }

  GradientEvaluator<Real> gradient_;
  FormulaEvaluator<Real> skew_;
  bool has_derivative_;
  bool linear_;
  std::vector<Real> y_, slope_, solution_;
  Matrix<Real> jacobian_;
  Lu<Real> lu_;
};

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const DiscreteGradient& family,
                                                 const Method& method, const Problem& problem) {
  return implicit_stepper<Real>(std::make_unique<DiscreteGradientEquations<Real>>(family, problem),
                                method, problem);
}

}  // namespace driftless::detail
