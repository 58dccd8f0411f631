#include <fmt/format.h>

#include <driftless/files/detail/deadline.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/reports/detail/verdict/check_of.hpp>
#include <driftless/studies/detail/plan/definition.hpp>
#include <driftless/studies/detail/plan/plan.hpp>
#include <driftless/studies/detail/plan/plots.hpp>
#include <driftless/studies/detail/plan/stability_plot.hpp>
#include <driftless/tuning/detail/diagnosis.hpp>
#include <driftless/verdicts/detail/judge.hpp>

namespace driftless {
namespace detail {
namespace {

Subject subject_for(const Scheme& scheme, const VerifyOptions& options, const Progress& progress) {
  return Subject(scheme, {.measure = {options.problem, options.precision, progress},
                          .effort = options.quick ? Effort::quick : Effort::usual});
}

/// Adds the row, and the plots and tables of its evidence.
void add_finding(const std::string& name, const Finding& finding, Findings& findings) {
  findings.checks.push_back(check_of(name, finding));
  if (const auto* order = finding.measured_as<Measurement>();
      order != nullptr && finding.property == &properties::order()) {
    findings.plots.push_back(order_plot(*order));
    findings.tables.push_back(order_table(*order));
  }
  if (const auto* drift = finding.measured_as<SecularDrift>();
      drift != nullptr && !drift->rates.empty())
    findings.plots.push_back(drift_rate_plot(*drift));
  if (const auto* work = finding.measured_as<SolverWork>())
    findings.plots.push_back(work_plot(*work, name));
  if (const auto* run = finding.measured_as<DriftRun>()) findings.plots.push_back(drift_plot(*run));
}

Findings examine(Subject subject, const std::string& name) {
  std::vector<Finding> all;
  bool is_complete = true;
  try {
    judge_all(subject, all);
    diagnose(subject, all);
  } catch (const OutOfTime&) {
    if (all.empty()) throw;
    is_complete = false;
  }
  Findings findings;
  for (const Finding& finding : all) add_finding(name, finding, findings);
  if (!is_complete)
    findings.checks.emplace_back(out_of_time(make_check(name, "properties"))).expected = "a result";
  if (const SeriesVerdicts* series = subject.series(); series != nullptr) {
    if (std::optional<Plot> plot = stability_plot({{name, *series}}))
      findings.plots.push_back(std::move(*plot));
  }
  return findings;
}

void plan_long_runs(StudyPlan& plan, const Scheme& scheme, const std::string& name,
                    const std::string& inputs, const VerifyOptions& options) {
  for (const Property* property : all_properties()) {
    if (!property->is_long_run) continue;
    // Asking whether it applies may take trial steps, and a fault in those belongs in a row.
    if (Subject subject = subject_for(scheme, options, {});
        scheme.facts().step.is_reproducible && !property->applies(subject))
      continue;
    plan.add({name, property->name, inputs, [=](const Progress& progress) {
                Subject subject = subject_for(scheme, options, progress);
                Findings findings;
                add_finding(name, judge(subject, *property), findings);
                return findings;
              }});
  }
}

}  // namespace

void plan_verify(StudyPlan& plan, const std::vector<Scheme>& schemes,
                 const VerifyOptions& options) {
  for (const Scheme& scheme : schemes) {
    const std::string subject = plan.unique(scheme.name());
    std::string text = scheme.facts().description;
    for (const std::string& warning : scheme.facts().warnings) text += "\n\nWarning: " + warning;
    plan.note_warnings(scheme);
    const bool is_solver = scheme.facts().solver != nullptr;
    // This refuses a solver on a named problem before any job is run.
    subject_for(scheme, options, {}).solver();
    if (options.problem) require_fit(scheme, *options.problem);
    const std::optional<Method>& method = scheme.method();
    plan.add_section(method ? section_on(*method, subject, text)
                            : Section{subject, text, "", "C++"});
    const std::string inputs = fmt::format(
        "{}{}{} {}", inputs_of(scheme), options.problem ? inputs_of(*options.problem) : "",
        options.quick, options.precision ? options.precision->bits : 0);
    plan.add({subject, "properties", inputs, [=](const Progress& progress) {
                return examine(subject_for(scheme, options, progress), subject);
              }});
    if (!options.quick && !is_solver) plan_long_runs(plan, scheme, subject, inputs, options);
  }
}

}  // namespace detail

Study verify_study(const std::vector<Scheme>& schemes, const VerifyOptions& options) {
  auto plan = std::make_shared<detail::StudyPlan>();
  Results& outline = plan->outline;
  outline.title = schemes.size() == 1 ? "Verification of " + schemes.front().name()
                                      : fmt::format("Verification of {} methods", schemes.size());
  outline.description =
      "Each property has up to three sources: the author's claim, the exact verdict from the "
      "coefficients, and a measurement in multiprecision on generic problems. A claim passes if "
      "the other two bear it out. Where nothing is claimed, a row only tells what was found.";
  outline.expected_label = "claimed";
  outline.settings = {{"precision", options.precision ? options.precision->name() : "automatic"},
                      {"quick", options.quick ? "yes" : "no"}};
  if (const std::optional<Problem>& problem = options.problem) {
    outline.title += " on " + problem->name();
    outline.description =
        "The claims are measured on this problem. A method may do better on one problem than in "
        "general, so a claimed order of accuracy is read as a lower bound.";
    outline.settings["problem"] = problem->name();
  }
  detail::plan_verify(*plan, schemes, options);
  return Study(std::move(plan));
}

}  // namespace driftless
