#pragma once

#include <optional>
#include <vector>

#include <driftless/methods/detail/core/collocation.hpp>
#include <driftless/methods/detail/implicit/stage_equations.hpp>
#include <driftless/methods/detail/invariants/gradient_tapes.hpp>

namespace driftless::detail {

/// A discrete gradient of a problem's energy, with its Jacobian in the second point and Q.
template <class Real>
class GradientEvaluator {
 public:
  using Vector = std::span<const Real>;

  GradientEvaluator(const Problem& problem, Gradient kind)
      : problem_(problem), kind_(kind), difference_(problem.dimension()) {
    if (kind == Gradient::avf) {
      rule_.emplace(continuous_rule<Real>({gauss_collocation_matrix(1)}, gradient_degree(problem)));
      gradient_ = Batch(energy_gradient_tape(problem));
    } else {
      value_ = Evaluator<Real>(discrete_gradient_tape(problem, kind));
    }
  }

  void value(Vector x, Vector y, std::span<Real> result) {
    if (rule_) return rule_->current().integrate(gradient_, segment(x, y), result);
    at(value_, x, y).evaluate(result);
  }

  /// Entries that are always zero are not written.
  void jacobian(Vector x, Vector y, Matrix<Real>& result) {
    if (rule_) {
      if (!hessian_) hessian_ = Batch(energy_hessian_tape(problem_));
      return rule_->current().differentiate(hessian_, segment(x, y), result);
    }
    if (!jacobian_) jacobian_ = Evaluator<Real>(discrete_gradient_jacobian_tape(problem_, kind_));
    at(jacobian_, x, y).evaluate(result);
  }

  /// The entries of Q, ready to run. Null for avf, whose Q is zero.
  Evaluator<Real>* q_at(Vector x, Vector y) {
    if (rule_) return nullptr;
    if (!q_) q_ = Evaluator<Real>(q_tape(problem_, kind_));
    return &at(q_, x, y);
  }

  /// Fits the quadrature of avf to the segment.
  Adaptation adapt(Vector x, Vector y) {
    if (!rule_) return Adaptation::kept;
    Real factor(0);
    return rule_->adapt(x, y, [&](const StageRule<Real>& rule, Vector end, std::span<Real> values) {
      // The rule is judged on increments of the state, so the gradient is scaled to their size.
      rule.integrate(gradient_, segment(x, end), values);
      if (const auto size = max_norm(values); is_zero(factor) && size > 0) {
        factor = static_cast<Real>(max_norm(difference_) / size);
      }
      for (Real& entry : values) set_product(entry, entry, factor);
    });
  }

 private:
  using Batch = typename StageRule<Real>::Batch;

  static Evaluator<Real>& at(Evaluator<Real>& evaluator, Vector x, Vector y) {
    evaluator.set(x);
    evaluator.set(y, x.size() + 1);
    return evaluator;
  }

  typename StageRule<Real>::Step segment(Vector x, Vector y) {
    for (std::size_t i = 0; i < x.size(); ++i) set_difference(difference_[i], y[i], x[i]);
    return {nullptr, x, one_, difference_};
  }

  Problem problem_;
  Gradient kind_;
  Real one_{1};
  std::vector<Real> difference_;
  std::optional<AdaptiveRule<Real, StageRule<Real>>> rule_;
  Batch gradient_, hessian_;
  Evaluator<Real> value_, jacobian_, q_;
};

}  // namespace driftless::detail
