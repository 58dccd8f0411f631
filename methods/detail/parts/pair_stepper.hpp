#pragma once

#include <array>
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
        variables_{part_variables(problem, split, 0), part_variables(problem, split, 1)},
        may_reuse_(plan.is_explicit),
        point_(problem.dimension() + 1),
        last_slopes_(2, problem.dimension()),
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
      const std::span<Real> values = last_slopes_.row(slope.part);
      if (move_to(slope, z)) parts_.evaluate(slope.part, values);
      for (std::size_t i = 0; i < n; ++i) set_product(image[m * n + i], values[i], this->h_);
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

  /// Sets the inputs for a slope. False if its part was last evaluated at that very point, as where
  /// the first stage is the same as the last.
  bool move_to(const Slope& slope, std::span<const Real> z) {
    const std::size_t n = this->x_.size();
    bool is_new = !may_reuse_ || variables_[slope.part].empty();
    for (const std::size_t i : variables_[slope.part]) {
      if (i < n) {
        combine(point_[i], slope.terms, z, i);
        set_sum(point_[i], point_[i], this->x_[i]);
      } else {
        point_[i] = this->t_ + slope.time * this->h_;
      }
      is_new = is_new || !parts_.was_at(slope.part, i, point_[i],
                                        magnitude(point_[i]) + (i < n ? 0 : magnitude(this->h_)));
    }
    if (!is_new) return false;
    for (const std::size_t i : variables_[slope.part]) parts_.input(slope.part, i) = point_[i];
    return true;
  }

  PartEvaluator<Real> parts_;
  std::array<std::vector<std::size_t>, 2> variables_;
  /// An iteration must see every change of its unknowns, however small.
  bool may_reuse_;
  std::vector<Real> point_;
  Matrix<Real> last_slopes_;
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
