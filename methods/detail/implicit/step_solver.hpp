#pragma once

#include <memory>
#include <utility>
#include <vector>

#include <driftless/methods/detail/implicit/predictor.hpp>
#include <driftless/methods/detail/implicit/step_equations.hpp>
#include <driftless/numerics/detail/nonlinear/nonlinear_solver.hpp>

namespace driftless::detail {

/// Solves a step's equations in one scalar type, and again while their quadrature is refined.
template <class Real>
class StepSolver {
 public:
  StepSolver(std::unique_ptr<StepEquations<Real>> step_equations, std::size_t dimension)
      : equations(std::move(step_equations)),
        z(equations ? equations->blocks() * dimension : 0),
        solver(z.size()),
        guess_(z),
        in_double_(z.size()),
        predictor_(dimension, z.size()) {}

  StepResult begin(const Real& t, std::span<const Real> x, const Real& h) {
    solver.begin(x);
    simplified_newton = nullptr;
    predictor_.begin(x, h);
    return equations->begin(t, x, h);
  }

  StepResult solve() {
    equations->guess(z);
    if (equations->is_direct()) return {};
    // A prediction is only ever iterated from; Newton's method might take it to another root.
    bool solved = equations->admits_prediction() && predictor_.predict(z);
    if (solved && !solver.iterate(*equations, z, [](std::span<Real>) {})) {
      predictor_.suspend();
      equations->guess(z);
      solved = false;
    }
    for (bool retried = false;;) {
      const StepResult result =
          std::exchange(solved, false) ? StepResult{} : solve_with_present_rule();
      if (!result) {
        // A rule that is far too coarse can spoil the equations; test it on Euler's step.
        equations->guess(guess_);
        equations->apply(guess_, z);
        if (std::exchange(retried, true) || equations->adapt(z) != Adaptation::refined)
          return result;
        equations->guess(z);
        continue;
      }
      const Adaptation adaptation = equations->adapt(z);
      if (adaptation == Adaptation::kept) {
        predictor_.record(z);
        return {};
      }
      if (adaptation == Adaptation::failed) return {StepStatus::quadrature, 0};
    }
  }

  /// Iterates from z. `matrix`, unless null, solves with Newton's matrix in double.
  template <class Factors>
  bool iterate_with(Factors* matrix) {
    return solver.iterate(*equations, z, [&](std::span<Real> residual) {
      if (matrix == nullptr) return;
      int exponent = 0;
      std::frexp(max_norm(residual), &exponent);
      for (std::size_t i = 0; i < residual.size(); ++i)
        in_double_[i] = scaled_to_double(residual[i], -exponent);
      matrix->solve(in_double_);
      for (std::size_t i = 0; i < residual.size(); ++i)
        set_scaled(residual[i], in_double_[i], exponent);
    });
  }

  std::unique_ptr<StepEquations<Real>> equations;
  std::vector<Real> z;
  NonlinearSolver<Real> solver;
  /// Set if this step has needed it.
  SimplifiedNewton* simplified_newton = nullptr;

 private:
  /// On a large system, a matrix of the size of the state is tried before the full Newton matrix.
  StepResult solve_with_present_rule() {
    constexpr std::size_t large = 100;
    const bool preferred = equations->prefers_simplified_newton();
    if (preferred || z.size() > large) {
      guess_ = z;
      if (!preferred && simplified_newton == nullptr && iterate_with(simplified_newton)) return {};
      z = guess_;
      if (simplified_newton == nullptr) simplified_newton = equations->simplified_newton();
      if (simplified_newton != nullptr && iterate_with(simplified_newton)) return {};
      z = guess_;
    }
    return solver.solve(*equations, z);
  }

  std::vector<Real> guess_;
  std::vector<double> in_double_;
  Predictor<Real> predictor_;
};

}  // namespace driftless::detail
