#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <driftless/convergence/error_growth.hpp>
#include <driftless/convergence/work_precision.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/methods/detail/core/step_matrix.hpp>
#include <driftless/studies/detail/plan/captions.hpp>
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
  /// They follow the curve.
  std::vector<Curve> others = {};

  [[nodiscard]] TimeGrid grid() const {
    return TimeGrid::until(figure.problem.t_start(), figure.t_end, figure.steps.front());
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
    if (curve.points.size() < figure.steps.size())
      plot.remarks.push_back(fmt::format("{} of the {} runs of {} failed.",
                                         figure.steps.size() - curve.points.size(),
                                         figure.steps.size(), curve.label));
    if (figure.kind == Kind::convergence) others = guides_beside(curve, figure.slopes);
  }

  void error() {
    const ErrorGrowth growth = measure_error_growth(
        scheme, figure.problem, grid(), figure.precision, 200, figure.log_time, progress);
    for (std::size_t i = 0; i < growth.times.size(); ++i)
      curve.points.emplace_back(growth.times[i], growth.errors[i]);
    if (!growth.failure.empty()) curve.label += " (a step fails)";
  }

  void drift() {
    const Drift drift = measure_drift(scheme, figure.with_modified.value_or(figure.problem), grid(),
                                      figure.precision, progress);
    const auto add_other = [&](const InvariantDrift& invariant, const std::string& name) {
      others.push_back(curve);
      others.back().label = curve.panel.empty() ? curve.label + ": " + name : name;
      others.back().points = drift_curve(drift, invariant, "").points;
    };
    if (figure.with_modified)
      add_other(drift.invariants.at(figure.problem.invariants().size()), "modified energy");
    if (!figure.modified_note.empty())
      plot.remarks.push_back(fmt::format("For {}, {}.", curve.label, figure.modified_note));
    if (figure.invariant == 0 && scheme.facts().memory.has_conserved(figure.problem))
      add_other(drift.invariants.back(), "conserved");
    if (!others.empty() && curve.label == curve.panel)
      curve.label = figure.problem.invariants().at(figure.invariant);
    curve.points = drift_curve(drift, drift.invariants.at(figure.invariant), "").points;
    if (!drift.parasite.empty()) curve.label += " (a parasitic solution grows)";
    note_failure(!drift.failure.empty(), drift.steps);
  }

  void phase() {
    // A report of many methods holds all their portraits.
    constexpr std::size_t most_points = 1500;
    Observables axes(figure.problem);
    axes.add_variable(figure.axes.first);
    axes.add_variable(figure.axes.second);
    Thinning thinning(Thinning::Keep::sample, most_points);
    const auto add = [&](std::span<const double> rows) { thinning.add_rows(rows, 2, 1); };
    const RunOutcome outcome =
        observe_steps({scheme, figure.problem, grid(), figure.precision}, axes, add, progress);
    curve.points = thinning.points();
    if (thinning.has_dropped_points()) plot.remarks.emplace_back(sample_remark);
    note_failure(!outcome.failure.empty(), outcome.steps);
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

void set_axes(Plot& plot, const Figure& figure, const std::vector<Scheme>& schemes) {
  const Problem& problem = figure.problem;
  const auto set = [&](std::string x, bool log_x, std::string y, bool log_y) {
    plot.x_label = std::move(x);
    plot.y_label = std::move(y);
    plot.log_x = log_x;
    plot.log_y = log_y;
  };
  if (figure.kind <= Kind::time) {
    const bool needs_wall_time = std::ranges::any_of(
        schemes, [](const Scheme& each) { return each.facts().step.needs_wall_time; });
    const std::array works{"step size h", "evaluations",
                           needs_wall_time ? "seconds" : "processor seconds"};
    set(works.at(static_cast<std::size_t>(figure.kind)), true,
        fmt::format("error at t = {:g}", figure.t_end.to_double()), true);
  } else if (figure.kind == Kind::error) {
    set("time t", figure.log_time, "error", true);
  } else if (figure.kind == Kind::drift) {
    set("time t", false,
        figure.modified ? "error of the energy"
                        : "error of " + problem.invariants().at(figure.invariant),
        true);
  } else if (figure.kind == Kind::phase) {
    set(problem.variables()[figure.axes.first], false, problem.variables()[figure.axes.second],
        false);
  } else {
    set("step size h", true, "ratio of eigenvalues", true);
  }
}

std::string caption_for(const std::vector<Figure>& figures, const std::vector<Scheme>& schemes) {
  const Figure& first = figures.front();
  std::vector<RunFacts> runs;
  for (const Figure& figure : figures) {
    if (figure.kind == Kind::condition) {
      runs.push_back({figure.problem});
      continue;
    }
    runs.push_back({figure.problem, std::nullopt, figure.t_end, figure.precision});
    for (const Constant& h : figure.steps) runs.push_back({figure.problem, h, figure.t_end});
  }
  const std::string where = words_for(runs);
  const std::string solvers =
      std::ranges::any_of(schemes, is_adaptive) && first.kind != Kind::convergence
          ? " An adaptive solver chooses its own step sizes, with rtol = atol."
          : "";
  const std::vector<std::string>& variables = first.problem.variables();
  switch (first.kind) {
    case Kind::drift:
      return fmt::format(
          "The absolute difference of {}{} from its initial value{}. Each point is the largest "
          "since the one before.{}",
          first.problem.invariants().at(first.invariant),
          first.modified
              ? fmt::format(", and of the modified energy through h^{},", *first.modified)
              : "",
          where, solvers);
    case Kind::phase:
      return fmt::format("{} against {}{}.{}", variables[first.axes.second],
                         variables[first.axes.first], where, solvers);
    case Kind::condition:
      return "The condition of the matrix of the first step" + where +
             ", up to the critical step size.";
    default:
      constexpr std::array shown{"at the end against the step size",
                                 "at the end against the evaluations",
                                 "at the end against the computing time", "against time"};
      return fmt::format("The global error {}{}. {}{}",
                         shown.at(static_cast<std::size_t>(first.kind)), where,
                         error_definition(runs), solvers);
  }
}

void plan_curve(StudyPlan& plan, const Figure& figure, const Scheme& scheme,
                const std::string& label) {
  std::string inputs = inputs_of(scheme) + inputs_of(figure.problem) + inputs_of(figure.t_end);
  for (const Constant& h : figure.steps) inputs += inputs_of(h);
  if (scheme.facts().solver) require_fit(figure, scheme);
  for (const int slope : figure.slopes) inputs += fmt::format("{} ", slope);
  inputs += fmt::format("{} {} {} {} {} {} {} {} {}", static_cast<int>(figure.kind),
                        figure.precision.bits, figure.panel, figure.modified.value_or(-1),
                        figure.invariant, figure.axes.first, figure.axes.second,
                        fmt::join(figure.tolerances, " "), inputs_of(figure.frame));
  const auto run = [=](const Progress& progress) {
    const auto style =
        figure.kind <= Kind::time
            ? Curve::Style::line_with_points
            : (figure.kind == Kind::phase ? Curve::Style::points : Curve::Style::line);
    CurveJob job{
        figure, scheme, progress, figure.frame, {label, style, {}, scheme.name(), figure.panel}};
    constexpr std::array routines{&CurveJob::work_precision, &CurveJob::work_precision,
                                  &CurveJob::work_precision, &CurveJob::error,
                                  &CurveJob::drift,          &CurveJob::phase,
                                  &CurveJob::condition};
    if (const auto& solver = scheme.facts().solver) {
      draw_solver(figure, *solver, progress, job.curve);
    } else {
      (job.*routines.at(static_cast<std::size_t>(figure.kind)))();
    }
    job.plot.curves.push_back(std::move(job.curve));
    std::ranges::move(job.others, std::back_inserter(job.plot.curves));
    return Findings{{}, {std::move(job.plot)}, {}};
  };
  plan.add({label, figure.task, inputs, run, figure.kind == Kind::time});
}

}  // namespace driftless::detail
