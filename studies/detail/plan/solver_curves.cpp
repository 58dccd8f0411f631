#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/reference/reference.hpp>
#include <driftless/studies/detail/plan/solver_curves.hpp>

namespace driftless::detail {
namespace {

constexpr long outputs_of_a_run = 1000;
/// A point of a curve over time stands for this many outputs.
constexpr std::size_t outputs_per_point = 5;

/// The step sizes of a solver with a fixed step, and else the tolerances.
std::vector<double> settings_in(const Figure& figure, const WholeSolver& solver) {
  if (!solver.has_fixed_step()) return figure.tolerances;
  std::vector<double> steps;
  steps.reserve(figure.steps.size());
  for (const Constant& h : figure.steps) steps.push_back(h.to_double());
  return steps;
}

double setting_of_run(const Figure& figure, const WholeSolver& solver) {
  const std::vector<double> settings = settings_in(figure, solver);
  return settings.empty() ? usual_run_tolerance : settings.front();
}

void draw_error(const Figure& figure, const SolverOrbit& orbit, const Progress& progress,
                Curve& curve) {
  std::vector<Constant> times;
  std::vector<std::size_t> chosen;
  for (std::size_t k = 1; k < orbit.times.size(); ++k) {
    if (k >= outputs_per_point && k % outputs_per_point != 0) continue;
    chosen.push_back(k);
    times.emplace_back(Rational(orbit.times[k]));
  }
  const ReferenceSolution exact =
      solve_reference(figure.problem, times, Precision{}.digits(), progress);
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    double error = 0;
    for (std::size_t j = 0; j < exact.states[i].size(); ++j)
      error = std::hypot(error, orbit.states[chosen[i]][j] - exact.states[i][j].to_double());
    if (error > 0) curve.points.emplace_back(orbit.times[chosen[i]], error);
  }
}

/// As for a method, each point is the largest error since the one before.
void draw_drift(const Figure& figure, const SolverOrbit& orbit, Curve& curve) {
  const std::vector<double> errors = invariant_errors(figure.problem, orbit).at(figure.invariant);
  double largest = 0;
  for (std::size_t k = 1; k < errors.size(); ++k) {
    largest = std::max(largest, errors[k]);
    if (largest > 0 && (k % outputs_per_point == 0 || k + 1 == errors.size()))
      curve.points.emplace_back(orbit.times[k], std::exchange(largest, 0));
  }
}

}  // namespace

bool is_adaptive(const Scheme& scheme) {
  return scheme.facts().solver && !scheme.facts().solver->has_fixed_step();
}

double checked_tolerance_of_run(const Constant& tolerance) {
  const double value = tolerance.to_double();
  if (!(value > 0 && value < 1))
    throw InputError(fmt::format("a tolerance must lie between 0 and 1, not {:g}", value));
  return value;
}

void require_fit(const Figure& figure, const Scheme& solver) {
  if (figure.kind == Figure::Kind::condition)
    throw InputError("a step of " + solver.name() + " is not one linear solve");
  if (figure.kind == Figure::Kind::convergence && is_adaptive(solver))
    throw InputError(solver.name() +
                     " chooses its own step sizes; draw it with the kind `evaluations`");
}

SolverWork work_in(const Figure& figure, const WholeSolver& solver, const Progress& progress) {
  const std::vector<double> given = settings_in(figure, solver);
  return work_on(solver, figure.problem, figure.t_end,
                 given.empty() ? usual_tolerances(solver) : given, progress);
}

SolverOrbit orbit_in(const Figure& figure, const WholeSolver& solver) {
  return orbit_of(solver, figure.problem, figure.t_end, setting_of_run(figure, solver),
                  outputs_of_a_run);
}

void draw_solver(const Figure& figure, const WholeSolver& solver, const Progress& progress,
                 Curve& curve) {
  if (figure.kind <= Figure::Kind::time) {
    for (const SolverPoint& point : work_in(figure, solver, progress).points) {
      const std::array work{point.setting, point.calls, point.seconds};
      if (point.error > 0)
        curve.points.emplace_back(work.at(static_cast<std::size_t>(figure.kind)), point.error);
    }
    return;
  }
  if (!solver.has_fixed_step())
    curve.label += fmt::format(" (tolerance {:g})", setting_of_run(figure, solver));
  const SolverOrbit orbit = orbit_in(figure, solver);
  if (figure.kind == Figure::Kind::error) draw_error(figure, orbit, progress, curve);
  if (figure.kind == Figure::Kind::drift) draw_drift(figure, orbit, curve);
  if (figure.kind != Figure::Kind::phase) return;
  for (const System::Vector& state : orbit.states)
    curve.points.emplace_back(state[figure.axes.first], state[figure.axes.second]);
}

}  // namespace driftless::detail
