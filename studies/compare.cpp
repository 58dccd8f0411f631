#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/convergence/detail/long_run/equal_work.hpp>
#include <driftless/convergence/detail/one_step/sites.hpp>
#include <driftless/convergence/drift.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/reports/detail/verdict/check_of.hpp>
#include <driftless/studies/detail/plan/definition.hpp>
#include <driftless/studies/detail/plan/figures.hpp>
#include <driftless/studies/detail/plan/solver_curves.hpp>
#include <driftless/studies/detail/plan/stability_plot.hpp>
#include <driftless/tuning/detail/diagnosis.hpp>
#include <driftless/verdicts/detail/judge.hpp>
#include <driftless/verdicts/series.hpp>

namespace driftless {
namespace detail {
namespace {

/// The columns, to which each job adds its row.
Table side_by_side(const Problem& problem) {
  Table table{"comparison", "Side by side", {"method", "order", "error constant"}, {}};
  if (!problem.invariants().empty())
    table.columns.push_back("conserves " + problem.invariants().front());
  for (const std::string& name : problem.invariants()) table.columns.push_back("drift of " + name);
  table.columns.emplace_back("conjugate-symplectic order");
  return table;
}

Findings tabulate_solver(const Scheme& scheme, const std::string& subject, const Figure& diagram,
                         const Figure& run, const Progress& progress) {
  const WholeSolver& solver = *scheme.facts().solver;
  Subject in_general(scheme, {.measure = {.progress = progress}});
  const Finding work{
      &properties::work(), std::nullopt, {}, evidence_of(work_in(diagram, solver, progress))};
  Findings findings{
      {check_of(subject, judge(in_general, properties::order())), check_of(subject, work)},
      {},
      {side_by_side(run.problem)}};
  std::vector<std::string>& row = findings.tables.front().rows.emplace_back();
  row = {subject, findings.checks.front().obtained, ""};
  if (!run.problem.invariants().empty()) {
    row.emplace_back();
    for (const std::vector<double>& errors : invariant_errors(run.problem, orbit_in(run, solver)))
      row.push_back(scientific(std::ranges::max(errors), 2));
  }
  row.emplace_back("does not apply");
  return findings;
}

Findings tabulate(const Scheme& scheme, const std::string& subject, const Figure& run, bool quick,
                  const Progress& progress) {
  const Problem& problem = run.problem;
  Subject on_problem(scheme, {{problem, std::nullopt, progress, run.t_end}});
  const Check order = check_of(subject, judge(on_problem, properties::order()));
  Findings findings{{order}, {}, {}};
  Table table = side_by_side(problem);
  std::vector<std::string>& row = table.rows.emplace_back();
  row = {subject, order.obtained, order.error_constant ? scientific(*order.error_constant) : ""};
  if (!problem.invariants().empty()) {
    Property of_first = properties::energy();
    of_first.name = "conserves " + problem.invariants().front();
    findings.checks.push_back(check_of(subject, judge(on_problem, of_first, std::nullopt)));

    row.push_back(findings.checks.back().obtained);
    const TimeGrid grid = TimeGrid::until(problem.t_start(), run.t_end, run.steps.front());
    const Drift drift = measure_drift(scheme, problem, grid, run.precision, progress);
    for (const InvariantDrift& each :
         std::span(drift.invariants).first(problem.invariants().size())) {
      row.push_back(!drift.failure.empty() ? drift.failure
                                           : fmt::format("{}, {}", scientific(each.max_error, 2),
                                                         to_string(each.growth)));
    }
  }

  row.emplace_back("does not apply");
  const std::optional<Method>& method = scheme.method();
  const bool has_underlying_series =
      method && scheme.facts().memory.has_memory() && has_series(*method);
  if (fits_conjugacy_probe(scheme) ||
      (needs_separable(scheme) && !scheme.facts().memory.has_memory()) || has_underlying_series) {
    Subject in_general(scheme, {.measure = {.progress = progress},
                                .effort = quick ? Effort::quick : Effort::usual});
    Finding conjugacy = judge(in_general, properties::conjugacy());
    diagnose(in_general, {&conjugacy, 1});
    row.back() = findings.checks.emplace_back(check_of(subject, conjugacy)).obtained;
  }
  findings.tables.push_back(std::move(table));
  return findings;
}

std::vector<Constant> checked_steps_of_equal_work(const std::vector<Scheme>& schemes,
                                                  const Figure& run) {
  if (std::ranges::any_of(schemes,
                          [](const Scheme& each) { return each.facts().solver != nullptr; }))
    throw InputError(
        "equal work is for methods; a whole solver shows its work in the diagram of error "
        "against evaluations");
  return steps_of_equal_work(schemes, run.problem, run.t_end, run.steps.front(), run.precision);
}

std::string equal_work_sentence(const std::vector<Scheme>& schemes,
                                const std::vector<Constant>& steps) {
  std::vector<std::string> each;
  each.reserve(schemes.size());
  for (std::size_t i = 0; i < schemes.size(); ++i)
    each.push_back(fmt::format("{:.4g} for {}", steps[i].to_double(), schemes[i].name()));
  return fmt::format(" Equal work: h = {}.", joined(each));
}

void add_definition(const Scheme& scheme, Section& section) {
  const std::optional<Method>& method = scheme.method();
  if (!method) return;
  std::vector<Table> own = section_on(*method, "", "").definition;
  if (!own.empty())
    own.front().title = std::string(trimmed(scheme.name() + " " + own.front().title));
  std::ranges::move(own, std::back_inserter(section.definition));
}

/// One job draws all regions, since they share their window.
void plan_stability(StudyPlan& plan, const std::vector<Scheme>& schemes,
                    const std::vector<std::string>& subjects) {
  std::vector<std::pair<std::string, Method>> methods;
  std::string inputs;
  for (std::size_t k = 0; k < schemes.size(); ++k) {
    const std::optional<Method>& method = schemes[k].method();
    if (!method || !has_series(*method)) continue;
    methods.emplace_back(subjects[k], *method);
    inputs += subjects[k] + inputs_of(schemes[k]);
  }
  if (methods.empty()) return;
  plan.add({"all methods", "stability regions", inputs, [methods](const Progress&) {
              std::vector<std::pair<std::string, SeriesVerdicts>> functions;
              for (const auto& [label, method] : methods) {
                try {
                  functions.emplace_back(label, analyse_series(method, 1));
                } catch (const InputError&) {
                  continue;  // Its row in the table says why it has no series.
                }
              }
              std::optional<Plot> plot = stability_plot(functions);
              if (!plot) return Findings{};
              for (Curve& curve : plot->curves) {
                const auto own = std::ranges::find(methods, curve.label,
                                                   [](const auto& each) { return each.first; });
                if (own != methods.end()) curve.method = own->second.name();
              }
              return Findings{{}, {*plot}, {}};
            }});
}

}  // namespace

void plan_compare(StudyPlan& plan, const std::vector<Scheme>& schemes, const Problem& problem,
                  const CompareOptions& options) {
  const Constant t_end = options.t_end.value_or(problem.t_end().value_or(problem.t_start() + 10));
  const Constant span = t_end - problem.t_start();
  if (span.is_zero()) throw InputError("the end time must differ from the start time");
  // Whole numbers of steps, the coarsest near the problem's time scale.
  const double natural = std::ldexp(std::abs(span.to_double()), -first_step_exponent(problem));
  const long coarsest =
      std::lround(std::exp2(std::clamp(std::floor(std::log2(natural)) - 1, 2.0, 12.0)));
  const Precision precision = options.precision.value_or(schemes.at(0).precisions().front());
  Figure diagram{Figure::Kind::convergence, problem, t_end, {}, precision};
  for (int k = 0; k < 7; ++k) diagram.steps.push_back(span / (coarsest << k));
  // Unless told, the runs over time are ten times as long, to show the trends.
  Figure run{Figure::Kind::drift,
             problem,
             options.t_end.value_or(problem.t_start() + 10 * span),
             {options.h.value_or(diagram.steps[2])},
             precision};
  static_cast<void>(TimeGrid::until(problem.t_start(), run.t_end, run.steps.front()));
  std::string on_runs;
  if (options.tolerance) run.tolerances = {checked_tolerance_of_run(*options.tolerance)};
  std::vector<Constant> steps(schemes.size(), run.steps.front());
  if (options.equal_work) {
    steps = checked_steps_of_equal_work(schemes, run);
    on_runs = equal_work_sentence(schemes, steps);
  }
  const std::string on_diagrams =
      std::ranges::any_of(schemes, is_adaptive) ? " Its tolerances are 1e-3, 1e-4 and so on." : "";

  plan.add_section(
      "On " + problem.name(),
      "The error constant is the error of one step over h^(p+1), in the limit of small h. "
      "Conjugate symplecticity is a property of the method, not of this problem.");
  std::vector<std::string> subjects;
  for (const Scheme& scheme : schemes) {
    if (!scheme.facts().solver) static_cast<void>(scheme.orbit(problem, precision));
    if (scheme.facts().memory.has_memory())
      require_whole_steps(TimeGrid::until(problem.t_start(), run.t_end, steps[subjects.size()]));
    plan.note_warnings(scheme);
    add_definition(scheme, plan.outline.sections.back());
    run.steps = {steps[subjects.size()]};
    const std::string subject = subjects.emplace_back(plan.unique(scheme.name()));
    const std::string inputs = inputs_of(scheme) + inputs_of(problem) + inputs_of(run.t_end) +
                               inputs_of(run.steps.front()) +
                               fmt::format("{} {}", precision.bits, options.quick);
    plan.add({subject, "comparison", inputs, [=, quick = options.quick](const Progress& progress) {
                return scheme.facts().solver
                           ? tabulate_solver(scheme, subject, diagram, run, progress)
                           : tabulate(scheme, subject, run, quick, progress);
              }});
  }
  const auto add = [&](Figure figure, Figure::Kind kind, const std::string& title) {
    figure.kind = kind;
    figure.frame.id = figure.frame.title = figure.task = title;
    set_axes(figure.frame, figure, schemes);
    Figure described = figure;
    const bool is_run = kind > Figure::Kind::time;
    if (is_run && options.equal_work) described.steps.clear();
    figure.frame.caption = caption_for({described}, schemes);
    if (kind != Figure::Kind::convergence) figure.frame.caption += is_run ? on_runs : on_diagrams;
    for (std::size_t i = 0; i < schemes.size(); ++i) {
      if (kind == Figure::Kind::convergence && is_adaptive(schemes[i])) continue;
      // A run over time has one step.
      if (is_run) figure.steps = {steps[i]};
      plan_curve(plan, figure, schemes[i], subjects[i]);
    }
  };
  for (int slope = 1; slope <= 20; ++slope) diagram.slopes.push_back(slope);
  add(diagram, Figure::Kind::convergence, "Error against step size");
  add(diagram, Figure::Kind::evaluations, "Error against evaluations");
  add(diagram, Figure::Kind::time, "Error against computing time");
  for (; run.invariant < std::min<std::size_t>(problem.invariants().size(), 4); ++run.invariant) {
    add(run, Figure::Kind::drift, "Drift of " + problem.invariants()[run.invariant]);
  }
  run.log_time = problem.t_start().sign() >= 0 && span.sign() > 0;
  add(run, Figure::Kind::error, "Error growth");
  if (problem.dimension() > 1) add(run, Figure::Kind::phase, "Phase portrait");
  plan_stability(plan, schemes, subjects);
}

}  // namespace detail

Study compare_study(const std::vector<Scheme>& schemes, const Problem& problem,
                    const CompareOptions& options) {
  if (schemes.empty()) throw InputError("name at least one method to compare");
  auto plan = std::make_shared<detail::StudyPlan>();
  plan->outline.title = "Comparison on " + problem.name();
  plan->outline.description = problem.description();
  plan->outline.expected_label = "claimed";
  plan->outline.settings = {{"precision", options.precision.value_or(Precision{}).name()},
                            {"quick", options.quick ? "yes" : "no"}};
  detail::plan_compare(*plan, schemes, problem, options);
  return Study(std::move(plan));
}

}  // namespace driftless
