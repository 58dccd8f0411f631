#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/convergence/error_growth.hpp>
#include <driftless/convergence/work_precision.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/methods/detail/core/step_matrix.hpp>
#include <driftless/studies/detail/plan/figures.hpp>
#include <driftless/studies/detail/plan/plots.hpp>
#include <driftless/studies/detail/plan/solver_curves.hpp>

namespace driftless::detail {
namespace {

using Kind = Figure::Kind;

struct CurveJob {
  const Figure& figure;
  const Scheme& scheme;
  const Progress& progress;
  Plot plot;
  Curve curve;

  [[nodiscard]] TimeGrid grid() const {
    return TimeGrid::until(figure.problem.t_start(), figure.t_end, figure.steps.front());
  }

  void set_axes(std::string x, bool log_x, std::string y, bool log_y) {
    plot.x_label = std::move(x);
    plot.y_label = std::move(y);
    plot.log_x = log_x;
    plot.log_y = log_y;
  }

  /// The axes and the style depend on the kind of figure alone.
  void label_axes() {
    const Problem& problem = figure.problem;
    if (figure.kind <= Kind::time) {
      set_axes(std::array{"step size h", "evaluations",
                          scheme.facts().step.needs_wall_time ? "seconds" : "processor seconds"}
                   .at(static_cast<std::size_t>(figure.kind)),
               true, fmt::format("error at t = {:g}", figure.t_end.to_double()), true);
      curve.style = Curve::Style::line_with_points;
    } else if (figure.kind == Kind::error) {
      set_axes("time t", figure.log_time, "error", true);
    } else if (figure.kind == Kind::drift) {
      set_axes("time t", false, "error of " + problem.invariants().at(figure.invariant), true);
    } else if (figure.kind == Kind::phase) {
      set_axes(problem.variables()[figure.axes.first], false,
               problem.variables()[figure.axes.second], false);
      curve.style = Curve::Style::points;
    } else {
      set_axes("step size h", true, "ratio of eigenvalues", true);
    }
  }

  void note_failure(bool failed, long steps) {
    if (failed) curve.label += fmt::format(" (fails at step {})", steps + 1);
  }

  void work_precision() {
    const auto kind = static_cast<std::size_t>(figure.kind);
    for (const WorkPoint& point :
         measure_work_precision(scheme, figure.problem, figure.t_end, figure.steps,
                                figure.precision, figure.kind == Kind::time, progress)) {
      const std::array work{std::abs(point.h), static_cast<double>(point.evaluations),
                            point.seconds};
      curve.points.emplace_back(work.at(kind), point.error);
    }
    // A guide goes beside the curves that have its slope.
    for (std::size_t i = 1; figure.kind == Kind::convergence && i < curve.points.size(); ++i) {
      const auto [h, error] = curve.points[i];
      const double slope =
          std::log(curve.points[i - 1].second / error) / std::log(curve.points[i - 1].first / h);
      for (const int guide : figure.slopes) {
        if (std::abs(slope - guide) < 0.15)
          plot.curves = {slope_guide(guide, {h, error / 3}, curve.points.front().first)};
      }
    }
  }

  void error() {
    const ErrorGrowth growth = measure_error_growth(
        scheme, figure.problem, grid(), figure.precision, 200, figure.log_time, progress);
    for (std::size_t i = 0; i < growth.times.size(); ++i)
      curve.points.emplace_back(growth.times[i], growth.errors[i]);
    if (!growth.failure.empty()) curve.label += " (a step fails)";
  }

  void drift() {
    const Drift drift = measure_drift(scheme, figure.problem, grid(), figure.precision, progress);
    const InvariantDrift& invariant = drift.invariants.at(figure.invariant);

    curve = drift_curve(drift, invariant, curve.label);
    if (figure.invariant == 0 && scheme.facts().memory.has_conserved(figure.problem))
      plot.curves.push_back(
          drift_curve(drift, drift.invariants.back(), curve.label + ": conserved"));
    if (!drift.parasite.empty()) curve.label += " (a parasitic solution grows)";
    note_failure(!drift.failure.empty(), drift.steps);
  }

  void phase() {
    const auto orbit = scheme.orbit(figure.problem, figure.precision);
    const TimeGrid steps = grid();
    const long stride = steps.steps / 1000 + 1;
    const auto observe = [&] {
      if (orbit->steps_taken() % stride != 0) return;
      const std::vector<BigFloat> state = orbit->state();
      curve.points.emplace_back(state[figure.axes.first].to_double(),
                                state[figure.axes.second].to_double());
    };
    const StepResult result = integrate(*orbit, figure.problem, steps, observe, progress);
    note_failure(!result, orbit->steps_taken());
  }

  void condition() {
    const auto step = step_matrix_of(scheme, figure.problem);
    const double critical = step->critical_step();
    for (int i = 0; i <= 120; ++i) {
      const double h = 0.999 * critical * std::pow(1e-3, std::pow(1 - i / 120.0, 2));
      curve.points.emplace_back(h, step->condition(h).eigenvalue_ratio);
    }
  }
};

}  // namespace

const std::vector<std::string>& Figure::kind_names() {
  static const std::vector<std::string> names{"convergence", "evaluations", "time",     "error",
                                              "drift",       "phase",       "condition"};
  return names;
}

void plan_curve(StudyPlan& plan, const Figure& figure, const Scheme& scheme,
                const std::string& label) {
  std::string inputs = inputs_of(scheme) + inputs_of(figure.problem) + inputs_of(figure.t_end);
  for (const Constant& h : figure.steps) inputs += inputs_of(h);
  if (scheme.facts().solver) require_fit(figure, scheme);
  for (const int slope : figure.slopes) inputs += fmt::format("{} ", slope);
  inputs += fmt::format("{} {} {} {} {} {} {} {}", static_cast<int>(figure.kind),
                        figure.precision.bits, figure.id, figure.caption, figure.invariant,
                        figure.axes.first, figure.axes.second, figure.log_time);
  const auto run = [=](const Progress& progress) {
    CurveJob job{figure,
                 scheme,
                 progress,
                 {figure.id, figure.title, figure.caption, "", "", false, false, {}},
                 {label, Curve::Style::line, {}}};
    constexpr std::array routines{&CurveJob::work_precision, &CurveJob::work_precision,
                                  &CurveJob::work_precision, &CurveJob::error,
                                  &CurveJob::drift,          &CurveJob::phase,
                                  &CurveJob::condition};
    job.label_axes();
    if (const auto& solver = scheme.facts().solver) {
      draw_solver(figure, *solver, progress, job.curve);
    } else {
      (job.*routines.at(static_cast<std::size_t>(figure.kind)))();
    }
    job.plot.curves.push_back(std::move(job.curve));
    return Findings{{}, {std::move(job.plot)}, {}};
  };
  plan.add({label, figure.title, inputs, run, figure.kind == Kind::time});
}

}  // namespace driftless::detail
