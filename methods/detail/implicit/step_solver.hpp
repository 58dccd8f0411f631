#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <driftless/methods/detail/implicit/predictor.hpp>
#include <driftless/methods/detail/implicit/step_equations.hpp>
#include <driftless/numerics/detail/nonlinear/nonlinear_solver.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless::detail {

/// Solves a step's equations in one scalar type, and again while their quadrature is refined.
template <class Real>
class StepSolver {
 public:
  StepSolver(std::unique_ptr<StepEquations<Real>> step_equations, const Problem& problem)
      : equations(std::move(step_equations)),
        z(equations ? equations->blocks() * problem.dimension() : 0),
        solver(z.size()),
        guess_(z),
        problem_(problem),
        predictor_(problem.dimension(), z.size()) {}

  StepResult begin(const Real& t, std::span<const Real> x, const Real& h) {
    solver.begin(x);
    simplified_newton = nullptr;
    sparse_newton = nullptr;
    predictor_.begin(x, h);
    return equations->begin(t, x, h);
  }

  StepResult solve() {
    equations->guess(z);
    if (equations->is_direct()) return {};
    // A prediction is only ever iterated from; Newton's method might take it to another root.
    bool solved = stiff_steps_left_ == 0 && equations->admits_prediction() && predictor_.predict(z);
    if (solved && !solver.iterate(*equations, z, nullptr)) {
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
        if ((std::exchange(retried, true) || equations->adapt(z) != Adaptation::refined) &&
            !equations->reformulate())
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
      if (matrix != nullptr) solve_in_double(*matrix, residual, in_double_);
    });
  }

  /// One step of that iteration, from G(z) as given. It does nothing if that is empty.
  template <class Factors>
  void correct(std::span<const Real> image, Factors& matrix) {
    if (image.empty()) return;
    for (std::size_t i = 0; i < z.size(); ++i) set_difference(guess_[i], image[i], z[i]);
    solve_in_double<Real>(matrix, guess_, in_double_);
    for (std::size_t i = 0; i < z.size(); ++i) set_sum(z[i], z[i], guess_[i]);
  }

  std::unique_ptr<StepEquations<Real>> equations;
  std::vector<Real> z;
  NonlinearSolver<Real> solver;
  /// Each is set if this step has needed it.
  SimplifiedNewton* simplified_newton = nullptr;
  SparseNewton* sparse_newton = nullptr;

 private:
  /// On a large system, every cheaper matrix is tried before the dense one of Newton's method.
  StepResult solve_with_present_rule() {
    constexpr std::size_t large = 100;
    const bool preferred = equations->prefers_simplified_newton();
    if (preferred || z.size() > large) {
      guess_ = z;
      if (!preferred && simplified_newton == nullptr && sparse_newton == nullptr && solve_plainly())
        return {};
      z = guess_;
      if (simplified_newton == nullptr) simplified_newton = equations->simplified_newton();
      if (simplified_newton != nullptr && iterate_with(simplified_newton)) return {};
      if (const auto result = z.size() > large ? solve_sparsely() : std::nullopt) return *result;
      z = guess_;
    }
    return solver.solve(*equations, z);
  }

  /// Fixed-point iteration. The more steps in a row it has failed on, the longer it is left out.
  bool solve_plainly() {
    constexpr int longest_pause = 64;
    if (stiff_steps_left_ > 0) {
      --stiff_steps_left_;
      return false;
    }
    const bool solved = solver.iterate(*equations, z, nullptr);
    stiff_steps_left_ = solved ? 0 : pause_;
    pause_ = solved ? 1 : std::min(4 * pause_, longest_pause);
    return solved;
  }

  /// With one sparse matrix for the whole step, or else by Newton's method. Empty if a dense matrix
  /// might do better, which it cannot where GMRES has solved each linear system.
  std::optional<StepResult> solve_sparsely() {
    if (!sparse_)
      sparse_.emplace(field_jacobian_tape(problem_)->pattern, problem_.dimension(),
                      equations->blocks());
    if (!sparse_->is_usable()) return std::nullopt;
    sparse_newton = &*sparse_;
    do {
      z = guess_;
      if (solver.linearise(*equations, z, sparse_newton) != nullptr && iterate_with(sparse_newton))
        return StepResult{};
      z = guess_;
      sparse_newton->has_stalled = false;
      const StepResult result = solver.solve_by_newton(*equations, z, sparse_newton);
      if (result || !sparse_newton->has_stalled) return result;
    } while (sparse_newton->widen());
    sparse_newton = nullptr;
    return std::nullopt;
  }

  std::vector<Real> guess_;
  Problem problem_;
  std::optional<SparseNewton> sparse_;
  int stiff_steps_left_ = 0;
  int pause_ = 1;
  std::vector<double> in_double_;
  Predictor<Real> predictor_;
};

}  // namespace driftless::detail
