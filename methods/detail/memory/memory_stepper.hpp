// The steppers of methods with memory. A core takes the scheme's own steps, and MemoryStepper gets
// it started.
#pragma once

#include <algorithm>
#include <memory>

#include <driftless/methods/detail/core/step_traits.hpp>
#include <driftless/methods/detail/implicit/implicit_stepper.hpp>
#include <driftless/methods/detail/memory/history.hpp>
#include <driftless/methods/detail/memory/memory_facts.hpp>
#include <driftless/numerics/detail/linear/norms.hpp>
#include <driftless/reference/detail/exact_flow.hpp>

namespace driftless::detail {

template <class Real, class Core>
class MemoryStepper final : public AnyStepper<Real>, public History {
 public:
  MemoryStepper(Core core, const MemoryFacts& facts, const Problem& problem)
      : core_(std::move(core)),
        problem_(problem),
        n_(problem.dimension()),
        has_memory_(facts.has_memory()),
        starter_(facts.starter ? make_stepper<Real>(*facts.starter, problem) : nullptr),
        past_((facts.states - 1) * n_),
        next_x_(n_),
        watch_(n_, epsilon<Real>()) {}

  StepResult step(const Real& t, std::span<const Real> x, const Real& h,
                  std::span<Real> increment) override {
    if (!is_under_way_) [[unlikely]]
      return step_with_care(t, x, h, increment);
    return own_step(t, x, h, increment);
  }

  History* history() override { return this; }
  Core& core() { return core_; }

  [[nodiscard]] std::size_t depth() const override { return past_.size() / n_; }
  [[nodiscard]] bool has_memory() const override { return has_memory_; }

  void restart() override {
    is_told_of_runs_ = true;
    forget();
  }

  void set_past(const Past& past, const BigFloat& displacement) override {
    restart();
    for (std::size_t i = 0; i < past_.size(); ++i) past_[i] = to_real<Real>(past[i / n_][i % n_]);
    known_ = depth();
    displacement_ = to_real<Real>(displacement);
  }

  std::optional<Conserved> conserved() override {
    return own_steps_ > 0 ? core_.conserved() : std::nullopt;
  }
  [[nodiscard]] std::optional<Parasite> parasite() const override {
    return has_memory_ ? watch_.parasite() : std::nullopt;
  }

 private:
  void forget() {
    is_under_way_ = false;
    known_ = 0;
    own_steps_ = 0;
    set_zero(displacement_);
    watch_.restart();
  }

  StepResult own_step(const Real& t, std::span<const Real> x, const Real& h,
                      std::span<Real> increment) {
    const StepResult result = core_.step(t, x, h, increment);
    if (result && watch_.wants(++own_steps_)) [[unlikely]]
      show_to_watch(x, increment);
    return result;
  }

  void show_to_watch(std::span<const Real> x, std::span<const Real> increment) {
    std::ranges::transform(increment, watch_.next_increment().begin(), [](const Real& value) {
      return static_cast<long double>(roughly(value));
    });
    watch_.add(own_steps_, max_norm(x));
  }

  /// Whether a caller who tells of no runs goes on from where the last step ended.
  [[nodiscard]] bool goes_on(std::span<const Real> x, const Real& h) const {
    // The caller may sum with compensation.
    const Magnitude<Real> slack = 4 * epsilon<Real>() * max_norm(x);
    return h == last_h_ && std::ranges::equal(x, next_x_, [&](const Real& a, const Real& b) {
             return magnitude(Real(a - b)) <= slack;
           });
  }

  StepResult step_with_care(const Real& t, std::span<const Real> x, const Real& h,
                            std::span<Real> increment) {
    if (!is_told_of_runs_ && !goes_on(x, h)) forget();
    const bool is_starting = known_ < depth();
    if (!is_starting && own_steps_ == 0) core_.take_past(t, x, h, past_, displacement_);
    const StepResult result =
        is_starting ? starting_step(t, x, h, increment) : own_step(t, x, h, increment);
    if (!result) return result;
    if (is_starting)
      std::ranges::copy(increment, past_.begin() + static_cast<long>((depth() - ++known_) * n_));
    is_under_way_ = is_told_of_runs_ && !is_starting;
    last_h_ = h;
    for (std::size_t i = 0; i < n_; ++i) set_sum(next_x_[i], x[i], increment[i]);
    return result;
  }

  StepResult starting_step(const Real& t, std::span<const Real> x, const Real& h,
                           std::span<Real> increment) {
    if (starter_) return starter_->step(t, x, h, increment);
    if (!flow_) flow_.emplace(problem_, Precision::of<Real>().bits);
    std::vector<BigFloat> start;
    for (const Real& value : x) start.push_back(to_big_float(value));
    const auto exact = flow_->increment(to_big_float(t), start, to_big_float(h));
    if (!exact) {
      last_refusal() =
          "the exact flow, which starts the method, is singular or too stiff here; give a "
          "`starter`";
      return {StepStatus::refused};
    }
    for (std::size_t i = 0; i < n_; ++i) increment[i] = to_real<Real>((*exact)[i]);
    return {};
  }

  Core core_;
  Problem problem_;
  std::size_t n_;
  bool has_memory_;
  std::unique_ptr<AnyStepper<Real>> starter_;
  std::optional<ExactFlow> flow_;
  /// The increments of the start, the latest first, and how many of them are known.
  std::vector<Real> past_;
  std::size_t known_ = 0;
  Real displacement_{};
  long own_steps_ = 0;
  bool is_told_of_runs_ = false;
  bool is_under_way_ = false;
  Real last_h_{};
  std::vector<Real> next_x_;
  ParasiteWatch watch_;
};

/// The equations of a step with memory. Their `memory` holds the increments that have led to x, the
/// latest first, and then whatever else they carry.
template <class Real>
class MemoryEquations : public StepEquations<Real> {
 public:
  /// Fills in `carried` for the first step, once the increments are set.
  virtual void recall(const Real& /*t*/, std::span<const Real> /*x*/, const Real& /*h*/,
                      std::span<Real> /*carried*/) {}
  /// Overwrites `carried` with what the step that has just finished leaves to the next.
  virtual void carry(std::span<Real> /*carried*/) {}
  /// For that same step.
  virtual std::optional<History::Conserved> conserved() { return std::nullopt; }
};

/// Steps by the solver of every implicit method.
template <class Real>
class SolvingCore {
 public:
  SolvingCore(std::unique_ptr<MemoryEquations<Real>> equations,
              std::unique_ptr<StepEquations<double>> in_double, const MemoryFacts& facts,
              const Problem& problem)
      : equations_(equations.get()),
        past_size_((facts.states - 1) * problem.dimension()),
        solver_(std::make_unique<ImplicitStepper<Real>>(std::move(equations), std::move(in_double),
                                                        problem)) {}

  StepResult step(const Real& t, std::span<const Real> x, const Real& h,
                  std::span<Real> increment) {
    const StepResult result = solver_->step(t, x, h, increment);
    if (!result) return result;
    equations_->carry(carried());
    const std::span<Real> past = std::span(equations_->memory).first(past_size_);
    if (past.empty()) return result;
    std::copy_backward(past.begin(), past.end() - std::ssize(x), past.end());
    std::ranges::copy(increment, past.begin());
    return result;
  }

  void take_past(const Real& t, std::span<const Real> x, const Real& h, std::span<const Real> past,
                 const Real& displacement) {
    std::ranges::copy(past, equations_->memory.begin());
    equations_->recall(t, x, h, carried());
    for (Real& entry : carried()) set_sum(entry, entry, displacement);
  }

  std::optional<History::Conserved> conserved() { return equations_->conserved(); }
  std::unique_ptr<StepEquations<Real>> release_equations() { return solver_->release_equations(); }

 private:
  std::span<Real> carried() { return std::span(equations_->memory).subspan(past_size_); }

  MemoryEquations<Real>* equations_;
  std::size_t past_size_;
  std::unique_ptr<ImplicitStepper<Real>> solver_;
};

/// As implicit_stepper. With `solves_in_double`, a wide scalar first solves each step in double.
template <class Real>
std::unique_ptr<AnyStepper<Real>> memory_stepper(std::unique_ptr<MemoryEquations<Real>> equations,
                                                 const MemoryFacts& facts, const Method& method,
                                                 const Problem& problem,
                                                 bool solves_in_double = true) {
  std::unique_ptr<StepEquations<double>> in_double;
  if (!std::is_floating_point_v<Real> && solves_in_double) {
    const std::unique_ptr<AnyStepper<double>> narrow = make_stepper<double>(method, problem);
    in_double = dynamic_cast<MemoryStepper<double, SolvingCore<double>>&>(*narrow)
                    .core()
                    .release_equations();
  }
  return std::make_unique<MemoryStepper<Real, SolvingCore<Real>>>(
      SolvingCore<Real>(std::move(equations), std::move(in_double), facts, problem), facts,
      problem);
}

}  // namespace driftless::detail
