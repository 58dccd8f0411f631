#pragma once

#include <driftless/methods/detail/implicit/implicit_stepper.hpp>
#include <driftless/methods/detail/implicit/step_equations.hpp>
#include <driftless/methods/detail/memory/memory_stepper.hpp>
#include <driftless/methods/families/equations/family.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless::detail {

/// x' - x = h F(x, t, x', h), with F from a file of the family `equations`.
template <class Real>
class FormulaEquations final : public MemoryEquations<Real> {
 public:
  FormulaEquations(const Equations& method, const Problem& problem)
      : slope_(evaluator_of(method, problem, Equations::Formulas::slope)),
        field_(field_tape(problem)),
        autonomous_(problem.is_autonomous()),
        scratch_(problem.dimension()),
        past_size_((method.memory.states - 1) * problem.dimension()),
        has_conserved_(method.memory.has_conserved(problem)) {
    this->memory.resize(past_size_ + method.carried_count);
    if (method.carried_count > 0)
      initial_ = evaluator_of(method, problem, Equations::Formulas::initial);
    if (method.carried_count > 0 || has_conserved_)
      results_ = evaluator_of(method, problem, Equations::Formulas::results);
  }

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

  StepResult finish(std::span<const Real> z, std::span<Real> increment) override {
    std::ranges::copy(z, increment.begin());
    if (!results_) return {};
    set_inputs(results_, this->t_, this->x_, this->h_);
    for (std::size_t i = 0; i < z.size(); ++i)
      set_sum(results_.input(z.size() + 1 + i), this->x_[i], z[i]);
    return {};
  }

  void recall(const Real& t, std::span<const Real> x, const Real& h,
              std::span<Real> carried) override {
    if (!initial_) return;
    set_inputs(initial_, t, x, h);
    initial_.evaluate(carried);
  }

  void carry(std::span<Real> carried) override {
    if (!carried.empty()) results_.evaluate(carried);
  }

  std::optional<History::Conserved> conserved() override {
    if (!has_conserved_) return std::nullopt;
    results_.run(1);
    const Real& value = results_.output(this->memory.size() - past_size_);
    return History::Conserved{to_big_float(value), magnitude(value)};
  }

 private:
  static Evaluator<Real> evaluator_of(const Equations& method, const Problem& problem,
                                      Equations::Formulas which) {
    return Evaluator<Real>(
        std::make_shared<const Tape>(method.tape(method.matching_problem(problem), which)));
  }

  /// All but the new state.
  void set_inputs(Evaluator<Real>& evaluator, const Real& t, std::span<const Real> x,
                  const Real& h) const {
    const std::size_t n = x.size();
    const std::size_t first = 2 * n + 2;
    evaluator.set(x);
    evaluator.input(n) = t;
    evaluator.input(2 * n + 1) = h;
    evaluator.set(this->memory, first);
    for (std::size_t i = 0; i < past_size_; ++i)
      set_difference(evaluator.input(first + i), i < n ? x[i] : evaluator.input(first + i - n),
                     this->memory[i]);
  }

  StepResult prepare() override {
    set_inputs(slope_, this->t_, this->x_, this->h_);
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

  Evaluator<Real> slope_, field_, results_, initial_;
  bool autonomous_;
  std::vector<Real> scratch_;
  std::size_t past_size_;
  bool has_conserved_;
  bool rests_ = false;
};

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const Equations& family, const Method& method,
                                                 const Problem& problem) {
  auto equations = std::make_unique<FormulaEquations<Real>>(family, problem);
  if (family.memory.has_memory() || family.memory.has_conserved_on)
    return memory_stepper<Real>(std::move(equations), family.memory, method, problem);
  return implicit_stepper<Real>(std::move(equations), method, problem);
}

}  // namespace driftless::detail
