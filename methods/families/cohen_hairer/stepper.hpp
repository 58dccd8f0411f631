#pragma once

#include <driftless/methods/detail/core/collocation.hpp>
#include <driftless/methods/detail/implicit/implicit_stepper.hpp>
#include <driftless/methods/detail/implicit/stage_equations.hpp>
#include <driftless/methods/families/cohen_hairer/family.hpp>

namespace driftless::detail {

/// u'(c_i) = h S(u(c_i)) g(c_i) at the Gauss nodes, where g is the projection of grad H(u) on the
/// polynomials of degree below s (Cohen and Hairer 2011).
template <class Real>
class CohenHairerEquations final : public StepEquations<Real> {
 public:
  CohenHairerEquations(const CohenHairer& method, const Problem& problem)
      : s_(method.stages),
        rule_(continuous_rule<Real>({gauss_collocation_matrix(s_)}, gradient_degree(problem))),
        gradient_(energy_gradient_tape(problem)),
        structure_(structure_tape(problem)),
        projection_(s_ * problem.dimension()),
        gradient_at_node_(problem.dimension()),
        slope_(problem.dimension()) {
    const long bits = Precision::of<Real>().bits;
    const StageWeights weights = stage_weights(gauss_collocation_matrix(s_), s_, bits);
    stage_ = {s_, s_, to_reals<Real>(weights.stage.entries())};
    weight_ = {s_, s_, to_reals<Real>(weights.slope.entries())};
    for (const BigFloat& node : weights.time) {
      legendre_.push_back(to_reals<Real>(legendre_values(node, s_ - 1)));
    }
  }

  [[nodiscard]] std::size_t blocks() const override { return s_; }

  void apply(std::span<const Real> z, std::span<Real> image) override {
    const std::size_t n = this->x_.size();
    project(rule_.current(), z, projection_);
    for (Real& entry : image) set_zero(entry);
    for (std::size_t q = 0; q < s_; ++q) {
      for (std::size_t i = 0; i < n; ++i) {
        Real offset(0);
        set_zero(gradient_at_node_[i]);
        set_zero(slope_[i]);
        for (std::size_t k = 0; k < s_; ++k) {
          add_product(offset, stage_(k, q), z[k * n + i]);
          add_product(gradient_at_node_[i], legendre_[q][k], projection_[k * n + i]);
        }
        set_sum(structure_.input(i), this->x_[i], offset);
      }
      structure_.run(1);
      const auto& pattern = structure_.tape().pattern;
      for (std::size_t e = 0; e < pattern.size(); ++e) {
        add_product(slope_[pattern[e].first], structure_.output(e),
                    gradient_at_node_[pattern[e].second]);
      }
      for (std::size_t k = 0; k < s_; ++k) {
        for (std::size_t i = 0; i < n; ++i) add_product(image[k * n + i], weight_(k, q), slope_[i]);
      }
    }
  }

  Adaptation adapt(std::span<const Real> z) override {
    return rule_.adapt(this->x_, z, [&](const StageRule<Real>& rule, auto at, auto values) {
      project(rule, at, values);
    });
  }

 private:
  /// The Legendre coefficients of h g.
  void project(const StageRule<Real>& rule, std::span<const Real> z, std::span<Real> values) {
    rule.integrate(gradient_, {nullptr, this->x_, this->h_, z}, values);
  }

  std::size_t s_;
  AdaptiveRule<Real, StageRule<Real>> rule_;
  typename StageRule<Real>::Batch gradient_;
  Evaluator<Real> structure_;
  Matrix<Real> stage_, weight_;
  std::vector<std::vector<Real>> legendre_;
  std::vector<Real> projection_, gradient_at_node_, slope_;
};

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const CohenHairer& family, const Method& method,
                                                 const Problem& problem) {
  return implicit_stepper<Real>(std::make_unique<CohenHairerEquations<Real>>(family, problem),
                                method, problem);
}

}  // namespace driftless::detail
