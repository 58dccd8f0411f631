#pragma once

#include <driftless/methods/detail/implicit/implicit_stepper.hpp>
#include <driftless/methods/detail/implicit/step_equations.hpp>
#include <driftless/methods/families/equations/family.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless::detail {

/// x' - x = h F(x, t, x', h), with F from a file of the family `equations`.
template <class Real>
class FormulaEquations final : public StepEquations<Real> {
 public:
  FormulaEquations(const Equations& method, const Problem& problem)
      : slope_(std::make_shared<const Tape>(method.slope(method.matching_problem(problem)))),
        field_(field_tape(problem)),
        autonomous_(problem.is_autonomous()),
        scratch_(problem.dimension()) {}

  [[nodiscard]] bool is_direct() const override { return rests_; }

  /// Euler's step: at x' = x, a divided difference that is typed as a quotient is 0/0.
  void guess(std::span<Real> z) override {
    field_.set(this->x_);
    field_.input(z.size()) = this->t_;
    scaled_by_h(field_, z);
  }

  void apply(std::span<const Real> z, std::span<Real> image) override {
    for (std::size_t i = 0; i < z.size(); ++i) {
      set_sum(slope_.input(z.size() + 1 + i), this->x_[i], z[i]);
    }
    scaled_by_h(slope_, image);
  }

 private:
  StepResult prepare() override {
    slope_.set(this->x_);
    slope_.input(this->x_.size()) = this->t_;
    slope_.input(2 * this->x_.size() + 1) = this->h_;
    // At an equilibrium a scheme's quotients may be 0/0; their limit is to stay there.
    guess(scratch_);
    rests_ = autonomous_ && max_norm(scratch_) == 0;
    if (rests_) {
      apply(scratch_, scratch_);
      rests_ = !std::isfinite(max_norm(scratch_));
    }
    return {};
  }

  void scaled_by_h(Evaluator<Real>& evaluator, std::span<Real> values) {
    evaluator.evaluate(values);
    for (Real& entry : values) set_product(entry, entry, this->h_);
  }

  Evaluator<Real> slope_, field_;
  bool autonomous_;
  std::vector<Real> scratch_;
  bool rests_ = false;
};

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const Equations& family, const Method& method,
                                                 const Problem& problem) {
  return implicit_stepper<Real>(std::make_unique<FormulaEquations<Real>>(family, problem), method,
                                problem);
}

}  // namespace driftless::detail
