#pragma once

#include <driftless/methods/detail/implicit/adaptive_rule.hpp>
#include <driftless/methods/detail/implicit/stage_rule.hpp>
#include <driftless/methods/detail/implicit/step_equations.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless::detail {

/// The rule for the integrals of a continuous-stage method over a function of degree `degree`.
template <class Real>
AdaptiveRule<Real, StageRule<Real>> continuous_rule(const Kernel& method,
                                                    std::optional<std::size_t> degree) {
  const std::size_t s = method.w.rows();
  double gain = 1;
  for (const Constant& entry : method.w.entries())
    gain = std::max(gain, std::abs(entry.to_double()));
  return {method.nodes ? method.nodes : exact_node_count(degree, s), s + 1,
          [w = method.w](std::size_t nodes) {
            return StageRule<Real>(*shared_stage_weights(w, nodes, Precision::of<Real>().bits));
          },
          gain};
}

/// Implicit Runge-Kutta and continuous-stage methods; see StageWeights.
template <class Real>
class StageEquations final : public StepEquations<Real> {
 public:
  StageEquations(const Tableau& tableau, const Problem& problem, StageSolver solver)
      : problem_(problem),
        solver_(solver),
        newton_matrix_(newton_matrix(tableau)),
        blocks_(tableau.b.size()),
        b_(to_reals<Real>(tableau.b)),
        rule_(blocks_, 0, [tableau](std::size_t) {
          return StageRule<Real>(stage_weights(tableau, Precision::of<Real>().bits));
        }) {}

  StageEquations(const Kernel& method, const Problem& problem, StageSolver solver)
      : problem_(problem),
        solver_(solver),
        newton_matrix_(newton_matrix(method)),
        blocks_(method.w.rows()),
        b_{Real(1)},
        rule_(continuous_rule<Real>(method, field_degree(problem))) {}

  [[nodiscard]] std::size_t blocks() const override { return blocks_; }

  void apply(std::span<const Real> z, std::span<Real> image) override {
    rule_.current().integrate(field_, step(z), image);
  }

  bool derivative(std::span<const Real> z, Matrix<Real>& jacobian) override {
    if (!field_jacobian_) field_jacobian_ = Batch(field_jacobian_tape(problem_));
    rule_.current().differentiate(field_jacobian_, step(z), jacobian);
    return true;
  }

  Adaptation adapt(std::span<const Real> z) override {
    return rule_.adapt(this->x_, z, [&](const StageRule<Real>& rule, auto at, auto image) {
      rule.integrate(field_, step(at), image);
    });
  }

  [[nodiscard]] std::span<const Real> adapted_image() const override { return rule_.last_values(); }

  [[nodiscard]] bool prefers_simplified_newton() const override {
    return solver_ != StageSolver::automatic;
  }

  [[nodiscard]] bool admits_prediction() const override {
    return solver_ == StageSolver::automatic;
  }

  SimplifiedNewton* simplified_newton() override {
    const std::size_t n = this->x_.size();
    if (!newton_) {
      first_jacobian_ = Evaluator<double>(field_jacobian_tape(problem_));
      const Pattern& pattern = first_jacobian_.tape().pattern;
      const SimplifiedNewton::Form form{
          .is_whole = solver_ == StageSolver::full || solver_ == StageSolver::dense_full,
          .is_sparse = solver_ != StageSolver::dense_eigenbasis &&
                       solver_ != StageSolver::dense_full && is_sparse(n, pattern.size())};
      if (!form.is_sparse && n * (form.is_whole ? blocks_ : 1) > limits::dense_dimension)
        return nullptr;
      newton_ = std::make_unique<SimplifiedNewton>(newton_matrix_, n, pattern, form);
      jacobian_.resize(pattern.size());
    }
    for (std::size_t i = 0; i <= n; ++i)
      first_jacobian_.input(i) = static_cast<double>(roughly(i < n ? this->x_[i] : this->t_));
    first_jacobian_.evaluate(std::span(jacobian_));
    newton_->factor(jacobian_, static_cast<double>(roughly(this->h_)));
    return newton_.get();
  }

  StepResult finish(std::span<const Real> z, std::span<Real> increment) override {
    const std::size_t n = increment.size();
    for (std::size_t i = 0; i < n; ++i) {
      set_product(increment[i], b_[0], z[i]);
      for (std::size_t k = 1; k < b_.size(); ++k) add_product(increment[i], b_[k], z[k * n + i]);
    }
    return {};
  }

 private:
  using Batch = typename StageRule<Real>::Batch;

  [[nodiscard]] typename StageRule<Real>::Step step(std::span<const Real> z) const {
    return {autonomous_ ? nullptr : &this->t_, this->x_, this->h_, z};
  }

  Problem problem_;
  StageSolver solver_;
  Matrix<double> newton_matrix_;
  bool autonomous_ = problem_.is_autonomous();
  std::size_t blocks_;
  /// The increment is the sum of b_k z_k.
  std::vector<Real> b_;
  AdaptiveRule<Real, StageRule<Real>> rule_;
  Batch field_{field_tape(problem_)};
  Batch field_jacobian_;
  std::unique_ptr<SimplifiedNewton> newton_;
  Evaluator<double> first_jacobian_;
  std::vector<double> jacobian_;
};

}  // namespace driftless::detail
