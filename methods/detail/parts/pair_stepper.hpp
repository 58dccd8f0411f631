#pragma once

#include <memory>
#include <vector>

#include <driftless/methods/detail/implicit/implicit_stepper.hpp>
#include <driftless/methods/detail/implicit/step_equations.hpp>
#include <driftless/methods/detail/parts/part_evaluator.hpp>
#include <driftless/methods/detail/parts/tableau_pair.hpp>
#include <driftless/numerics/convert.hpp>

namespace driftless::detail {

/// The stages of a pair of tableaux. The unknowns are h times each slope that the plan needs.
template <class Real>
class PairEquations final : public StepEquations<Real> {
 public:
  PairEquations(const PairPlan& plan, Split split, const Problem& problem)
      : parts_(part_tape(problem, split, 0), part_tape(problem, split, 1)),
        autonomous_(problem.is_autonomous()),
        result_(converted(plan.result)) {
    for (const PairPlan::Slope& slope : plan.slopes)
      slopes_.push_back({slope.part, to_real<Real>(slope.time), converted(slope.terms)});
  }

  [[nodiscard]] std::size_t blocks() const override { return slopes_.size(); }

  /// If `z` and `image` are the same, one call solves the equations of an explicit plan.
  void apply(std::span<const Real> z, std::span<Real> image) override {
    const std::size_t n = this->x_.size();
    for (std::size_t m = 0; m < slopes_.size(); ++m) {
      const Slope& slope = slopes_[m];
      for (std::size_t i = 0; i < n; ++i) {
        Real sum;
        combine(sum, slope.terms, z, i);
        set_sum(parts_.input(slope.part, i), sum, this->x_[i]);
      }
      if (!autonomous_) parts_.input(slope.part, n) = this->t_ + slope.time * this->h_;
      const std::span<Real> values = image.subspan(m * n, n);
      parts_.evaluate(slope.part, values);
      for (Real& value : values) set_product(value, value, this->h_);
    }
  }

  StepResult finish(std::span<const Real> z, std::span<Real> increment) override {
    for (std::size_t i = 0; i < increment.size(); ++i) combine(increment[i], result_, z, i);
    return {};
  }

 private:
  struct Term {
    std::size_t slope;
    Real weight;
  };
  struct Slope {
    std::size_t part;
    Real time;
    std::vector<Term> terms;
  };

  static std::vector<Term> converted(const std::vector<PairPlan::Term>& terms) {
    std::vector<Term> result;
    result.reserve(terms.size());
    for (const PairPlan::Term& term : terms)
      result.push_back({term.slope, to_real<Real>(term.weight)});
    return result;
  }

  void combine(Real& sum, const std::vector<Term>& terms, std::span<const Real> z,
               std::size_t i) const {
    set_zero(sum);
    for (const Term& term : terms)
      add_product(sum, term.weight, z[term.slope * this->x_.size() + i]);
  }

  PartEvaluator<Real> parts_;
  bool autonomous_;
  std::vector<Slope> slopes_;
  std::vector<Term> result_;
};

template <class Real>
class ExplicitPair final : public AnyStepper<Real> {
 public:
  ExplicitPair(const PairPlan& plan, Split split, const Problem& problem)
      : equations_(plan, split, problem), z_(plan.slopes.size() * problem.dimension()) {}

  StepResult step(const Real& t, std::span<const Real> x, const Real& h,
                  std::span<Real> increment) override {
    if (const StepResult result = equations_.begin(t, x, h); !result) return result;
    equations_.apply(z_, z_);
    return equations_.finish(z_, increment);
  }

 private:
  PairEquations<Real> equations_;
  std::vector<Real> z_;
};

template <class Real>
std::unique_ptr<AnyStepper<Real>> pair_stepper(const TableauPair& pair, const Method& method,
                                               const Problem& problem) {
  const PairPlan plan(pair, problem);
  if (plan.is_explicit) return std::make_unique<ExplicitPair<Real>>(plan, pair.split, problem);
  return implicit_stepper<Real>(std::make_unique<PairEquations<Real>>(plan, pair.split, problem),
                                method, problem);
}

}  // namespace driftless::detail
