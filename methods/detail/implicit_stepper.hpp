#pragma once

#include <memory>
#include <vector>

#include <driftless/methods/detail/step_equations.hpp>
#include <driftless/methods/stepper.hpp>
#include <driftless/numerics/detail/nonlinear_solver.hpp>

namespace driftless::detail {

/// Solves a step's equations in one scalar type, and again while their quadrature is refined.
template <class Real>
struct StepSolver {
  StepSolver(std::unique_ptr<StepEquations<Real>> step_equations, std::size_t dimension)
      : equations(std::move(step_equations)),
        z(equations ? equations->blocks() * dimension : 0),
        solver(z.size()) {}

  StepResult begin(const Real& t, std::span<const Real> x, const Real& h) {
    solver.begin(x);
    return equations->begin(t, x, h);
  }

  StepResult solve() {
    equations->guess(z);
    if (equations->is_direct()) return {};
    for (bool retried = false;;) {
      const StepResult result = solver.solve(*equations, z);
      if (!result) {
        // A rule that is far too coarse can spoil the equations; test it on Euler's step.
        equations->guess(z);
        const std::vector<Real> first = z;
        equations->apply(first, z);
        if (std::exchange(retried, true) || equations->adapt(z) != Adaptation::refined)
          return result;
        equations->guess(z);
        continue;
      }
      const Adaptation adaptation = equations->adapt(z);
      if (adaptation == Adaptation::kept) return {};
      if (adaptation == Adaptation::failed) return {StepStatus::quadrature, 0};
    }
  }

  std::unique_ptr<StepEquations<Real>> equations;
  std::vector<Real> z;
  NonlinearSolver<Real> solver;
};

/// The stepper of every implicit family. In a wide scalar it first solves the step in double and
/// factors Newton's matrix there; each wide iteration then gains 10 to 15 digits. Where double
/// cannot resolve the step, the wide solver does all the work.
template <class Real>
class ImplicitStepper final : public AnyStepper<Real> {
 public:
  ImplicitStepper(std::unique_ptr<StepEquations<Real>> equations,
                  std::unique_ptr<StepEquations<double>> in_double, std::size_t dimension)
      : wide_(std::move(equations), dimension),
        narrow_(std::move(in_double), dimension),
        narrow_state_(dimension),
        narrow_residual_(narrow_.z.size()) {}

  StepResult step(const Real& t, std::span<const Real> x, const Real& h,
                  std::span<Real> increment) override {
    if (const StepResult result = wide_.begin(t, x, h); !result) return result;
    if (!narrow_.equations || wide_.equations->is_direct() || !refine_from_double(t, x, h)) {
      if (const StepResult result = wide_.solve(); !result) return result;
    }
    return wide_.equations->finish(wide_.z, increment);
  }

 private:
  bool refine_from_double(const Real& t, std::span<const Real> x, const Real& h) {
    constexpr std::size_t most_factored = 600;
    const auto narrowed = [](const Real& value) { return static_cast<double>(roughly(value)); };
    std::ranges::transform(x, narrow_state_.begin(), narrowed);
    if (!narrow_.begin(narrowed(t), narrow_state_, narrowed(h)) || !narrow_.solve()) return false;
    for (std::size_t i = 0; i < wide_.z.size(); ++i) set_scaled(wide_.z[i], narrow_.z[i], 0);
    if (wide_.equations->adapt(wide_.z) == Adaptation::failed) return false;
    const Lu<double>* lu = wide_.z.size() <= most_factored
                               ? narrow_.solver.linearise(*narrow_.equations, narrow_.z)
                               : nullptr;
    return wide_.solver.iterate(*wide_.equations, wide_.z, [&](std::span<Real> residual) {
      if (lu != nullptr) solve_in_double(*lu, residual);
    });
  }

  void solve_in_double(const Lu<double>& lu, std::span<Real> residual) {
    int exponent = 0;
    std::frexp(max_norm(residual), &exponent);
    for (std::size_t i = 0; i < residual.size(); ++i) {
      narrow_residual_[i] = static_cast<double>(std::ldexp(roughly(residual[i]), -exponent));
    }
    lu.solve(narrow_residual_);
    for (std::size_t i = 0; i < residual.size(); ++i) {
      set_scaled(residual[i], narrow_residual_[i], exponent);
    }
  }

  StepSolver<Real> wide_;
  StepSolver<double> narrow_;
  std::vector<double> narrow_state_, narrow_residual_;
};

}  // namespace driftless::detail
