#pragma once

#include <algorithm>
#include <limits>
#include <memory>
#include <vector>

#include <driftless/files/detail/deadline.hpp>
#include <driftless/methods/detail/memory/history.hpp>
#include <driftless/methods/orbit.hpp>
#include <driftless/methods/stepper.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless::detail {

template <class Real, Stepper<Real> S>
class TypedOrbit final : public Orbit {
 public:
  TypedOrbit(std::unique_ptr<S> stepper, const Problem& problem)
      : stepper_(std::move(stepper)),
        problem_(problem),
        x_(problem.dimension()),
        increment_(x_),
        carry_(x_),
        first_(x_) {
    if constexpr (std::same_as<S, AnyStepper<Real>>) {
      own_state_ = stepper_->own_state();
      history_ = stepper_->history();
    }
  }

  [[nodiscard]] Precision precision() const override { return Precision::of<Real>(); }

  void start(const BigFloat& t, std::span<const BigFloat> x, const BigFloat& h) override {
    require_dimension(problem_, x.size(), "the state");
    for (std::size_t i = 0; i < x_.size(); ++i) {
      first_[i] = x_[i] = to_real<Real>(x[i]);
      set_zero(carry_[i]);
    }
    steps_ = 0;
    resize_step(t, h);
    first_time_ = origin_;
    initial_.clear();
  }

  void resize_step(const BigFloat& t, const BigFloat& h) override {
    t_ = origin_ = to_real<Real>(t);
    h_ = to_real<Real>(h);
    steps_at_origin_ = steps_;
    if (history_ != nullptr) history_->restart();
  }

  [[nodiscard]] History* history() const override { return history_; }

  StepResult advance(long steps) override { return advance_observing(steps, nullptr, {}); }

  StepResult advance_observing(long steps, const std::shared_ptr<const Tape>& formulas,
                               std::span<double> rows) override {
    Deadline::check();
    for (long n = 0; n < steps; ++n) {
      const StepResult result = stepper_->step(t_, std::span<const Real>(x_), h_, increment_);
      if (!result) return result;
      if (!stays_finite()) return {StepStatus::not_finite, std::numeric_limits<double>::infinity()};
      if (own_state_.empty()) {
        for (std::size_t i = 0; i < x_.size(); ++i)
          add_compensated(x_[i], carry_[i], increment_[i]);
      } else {
        std::ranges::copy(own_state_, x_.begin());
      }
      // Adding h step by step would let the time drift.
      set_product(t_, h_, static_cast<Real>(++steps_ - steps_at_origin_));
      set_sum(t_, t_, origin_);
      if (!formulas) continue;
      observe(formulas, rows);
      rows = rows.subspan(observed_.size());
    }
    return {};
  }

  void observe(const std::shared_ptr<const Tape>& formulas, std::span<double> values) override {
    if (!observer_ || &observer_.tape() != formulas.get()) {
      observer_ = Evaluator<Real>(formulas);
      observed_.resize(formulas->outputs.size());
    }
    observer_.set(x_);
    observer_.input(x_.size()) = t_;
    observer_.evaluate(std::span(observed_));
    for (std::size_t k = 0; k < observed_.size(); ++k)
      values[k] = static_cast<double>(roughly(observed_[k]));
  }

  [[nodiscard]] long steps_taken() const override { return steps_; }
  [[nodiscard]] BigFloat time() const override { return to_big_float(t_); }
  [[nodiscard]] std::vector<BigFloat> state() const override { return widened(x_); }
  [[nodiscard]] std::vector<BigFloat> increment() const override { return widened(increment_); }

  void invariant_errors(std::span<long double> errors) override {
    if (initial_.empty()) {
      evaluate_invariants(first_time_, first_);
      for (std::size_t k = 0; k < errors.size(); ++k) initial_.push_back(invariants_.output(k));
    }
    evaluate_invariants(t_, x_);
    for (std::size_t k = 0; k < errors.size(); ++k) {
      errors[k] = roughly(Real(invariants_.output(k) - initial_[k]));
    }
  }

  void invariant_scales(std::span<long double> scales) override {
    if (!gradients_) gradients_ = Evaluator<Real>(invariant_gradients_tape(problem_));
    evaluate_invariants(t_, x_);
    for (std::size_t k = 0; k < scales.size(); ++k) scales[k] = magnitude(invariants_.output(k));
    gradients_.set(x_);
    gradients_.input(x_.size()) = t_;
    gradients_.run(1);
    for (std::size_t e = 0; e < gradients_.tape().pattern.size(); ++e) {
      const auto [k, i] = gradients_.tape().pattern[e];
      if (k < scales.size())
        scales[k] += magnitude(gradients_.output(e)) * magnitude(gradients_.input(i));
    }
  }

 private:
  /// In hardware, the new state can overflow though the increment does not.
  [[nodiscard]] bool stays_finite() const {
    for (std::size_t i = 0; i < x_.size(); ++i) {
      if constexpr (std::is_floating_point_v<Real>) {
        if (!is_finite(x_[i] + increment_[i])) return false;
      } else {
        if (!is_finite(increment_[i])) return false;
      }
    }
    return true;
  }

  /// Kahan's summation.
  static void add_compensated(Real& sum, Real& carry, const Real& term) {
    Real next;
    set_sum(carry, carry, term);
    set_sum(next, sum, carry);
    set_difference(sum, sum, next);
    set_sum(carry, carry, sum);
    sum = next;
  }

  static std::vector<BigFloat> widened(const std::vector<Real>& values) {
    std::vector<BigFloat> result;
    result.reserve(values.size());
    for (const Real& value : values) result.push_back(to_big_float(value));
    return result;
  }

  void evaluate_invariants(const Real& t, const std::vector<Real>& x) {
    if (!invariants_) invariants_ = Evaluator<Real>(invariants_tape(problem_));
    invariants_.set(x);
    invariants_.input(x.size()) = t;
    invariants_.run(1);
  }

  std::unique_ptr<S> stepper_;
  std::span<const Real> own_state_;
  History* history_ = nullptr;
  Problem problem_;
  std::vector<Real> x_, increment_, carry_, first_, initial_, observed_;
  Real t_{}, h_{}, origin_{}, first_time_{};
  long steps_ = 0;
  long steps_at_origin_ = 0;
  Evaluator<Real> invariants_, gradients_, observer_;
};

}  // namespace driftless::detail
