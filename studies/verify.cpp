#include <algorithm>

#include <fmt/format.h>

#include <driftless/convergence/detail/one_step/noise.hpp>
#include <driftless/convergence/detail/one_step/probe_defects.hpp>
#include <driftless/convergence/detail/one_step/sites.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/studies/detail/plan/definition.hpp>
#include <driftless/studies/detail/plan/plan.hpp>
#include <driftless/studies/detail/plan/plots.hpp>
#include <driftless/studies/detail/plan/stability_plot.hpp>
#include <driftless/studies/detail/verdict/examination.hpp>

namespace driftless {
namespace detail {
namespace {

bool has_invariants(const Problem& problem) { return !problem.invariants().empty(); }

/// `checks` starts with the row of the method's own order.
void add_companion_orders(const Examination& examination, const Claims& claims,
                          std::vector<Check>& checks) {
  bool wants_hint = checks.front().status == Status::fail && checks.front().level < claims.order;
  for (const auto& [kind, problem_class] : class_kinds) {
    const std::optional<Check> check = examination.companion_order(kind);
    if (!check) continue;
    if (wants_hint && problem_class != ProblemClass{} && check->status == Status::pass &&
        check->level == claims.order) {
      add_note(checks.front().note,
               fmt::format("the claim holds with `needs = \"{}\"`", problem_class.words().front()));
      wants_hint = false;
    }
    checks.push_back(*check);
  }
  for (const CompanionKind kind : {CompanionKind::embedded, CompanionKind::dense}) {
    if (std::optional<Check> check = examination.companion_order(kind))
      checks.push_back(std::move(*check));
  }
}

Findings examine(const Scheme& scheme, const std::string& subject, const VerifyOptions& options,
                 const Progress& progress) {
  const MeasureOptions measure{std::nullopt, options.precision, progress};
  const Examination examination(scheme, subject, measure);
  const Claims& claims = scheme.claims();
  Findings findings{{examination.order()},
                    {order_plot(examination.order_measurement())},
                    {order_table(examination.order_measurement())}};
  add_companion_orders(examination, claims, findings.checks);
  std::ranges::move(examination.coefficient_claims(), std::back_inserter(findings.checks));
  findings.checks.push_back(examination.symmetry());
  if (claims.conserves || std::ranges::any_of(scheme.probes(), has_invariants)) {
    if (claims.conserves != Conservation::invariants) {
      findings.checks.push_back(examination.conservation(Conservation::energy));
    }
    if (claims.conserves && claims.conserves != Conservation::energy) {
      findings.checks.push_back(examination.conservation(*claims.conserves));
    }
  }
  if (examination.symplecticity_measurement() || claims.symplectic)
    findings.checks.push_back(examination.symplecticity());

  const std::optional<SecularDrift> drift = examination.secular_drift(options.quick);
  const bool was_run = drift && !drift->rates.empty();
  if (was_run) findings.plots.push_back(drift_rate_plot(*drift));
  const Check conjugacy = examination.conjugacy(drift);
  if (claims.conjugate_symplectic_order || conjugacy.level || was_run)
    findings.checks.push_back(conjugacy);
  examination.explain(findings.checks);
  if (const std::optional<StabilityFunction> r = examination.stability()) {
    if (std::optional<Plot> plot = stability_plot({{subject, *r}}))
      findings.plots.push_back(std::move(*plot));
  }
  return findings;
}

/// A problem on which the scheme is run for a long time, and the invariants that are judged there.
struct DriftTask {
  Problem problem;
  std::vector<std::size_t> watched;
};

/// The first probe with the most invariants of the kind that is claimed.
DriftTask drift_task(const Scheme& scheme) {
  const Conservation what = scheme.claims().conserves.value_or(Conservation::energy);
  std::optional<DriftTask> best;
  for (const Problem& probe : conservation_probes(scheme, what)) {
    DriftTask task{probe, invariants_of_kind(probe, what)};
    // A field that depends on time need not have orbits that stay bounded.
    if (best && !probe.is_autonomous()) continue;
    if (task.watched.size() > (best ? best->watched.size() : 0)) best = std::move(task);
  }
  if (!best) throw InputError(scheme.name() + " has no problem with such an invariant");
  return *best;
}

Check drift_check(const Scheme& scheme, const std::string& subject, const Drift& drift,
                  const std::vector<std::size_t>& watched) {
  Check check = make_check(subject, "drift");
  const InvariantDrift& worst = drift.invariants[std::ranges::max(watched, {}, [&](std::size_t k) {
    return drift.invariants[k].max_error / drift.invariants[k].rounding_bound;
  })];
  check.obtained = check.measured =
      fmt::format("{}, {}", scientific(worst.max_error, 2), to_string(worst.growth));
  check.note = drift.failure;
  if (scheme.claims().conserves) {
    check.expected =
        solver_noise(scheme) > 0 ? "rounding and solver errors only" : "rounding errors only";
    check.status = worst.conserved() ? Status::pass : Status::fail;
    if (!drift.failure.empty()) {
      check.status = Status::inconclusive;
    } else {
      check.note = (solver_noise(scheme) > 0 ? "they" : "rounding errors") +
                   std::string(" can add up to ") + scientific(worst.rounding_bound, 2);
    }
  }
  return check;
}

Findings follow_drift(const Scheme& typed, const std::string& subject,
                      std::optional<Precision> fixed, const Progress& progress) {
  constexpr long steps = 4000;
  const RestoredScheme restored(typed, progress);
  const Scheme& scheme = restored.scheme;
  const DriftTask task = drift_task(scheme);
  const Problem& problem = task.problem;
  std::vector<Precision> precisions = fixed ? std::vector{*fixed} : scheme.precisions();
  Precision precision = precisions.front();
  Constant h = pow(Constant(2), first_step_exponent(problem) - 1);
  const auto run = [&] {
    return measure_drift(scheme, problem, TimeGrid::of_steps(h, steps), precision, progress);
  };
  Drift drift = run();
  // A step may be too long for the scheme, or by chance have no real solution.
  for (int retry = 0; retry < 12 && !drift.failure.empty(); ++retry) {
    h = h * fraction(2, 5);
    drift = run();
  }
  Check check = drift_check(scheme, subject, drift, task.watched);
  if (check.status == Status::fail && precisions.size() > 1) {
    // Large coefficients can amplify rounding past the bound. Then it shrinks with epsilon, and a
    // true drift does not.
    constexpr long double most_amplification = 1e9L;
    // Two random walks of rounding errors seldom differ by more than this factor.
    constexpr long double scatter = 30;
    const Drift narrow = drift;
    const long double epsilon = std::exchange(precision, precisions[1]).epsilon();
    drift = run();
    for (std::size_t k = 0; k < drift.invariants.size(); ++k) {
      const long double roundings = narrow.invariants[k].max_error / epsilon;
      long double& bound = drift.invariants[k].rounding_bound;
      if (roundings < most_amplification)
        bound = std::max(bound, scatter * roundings * precision.epsilon());
    }
    check = drift_check(scheme, subject, drift, task.watched);
  }
  if (restored.restoration) {
    check.digits_given = restored.restoration->digits;
    add_note(check.note, restored.restoration->reading);
  }

  Plot plot{"drift", "Drift", "", "time t", "error of the invariant", false, true, {}};
  plot.caption = fmt::format(
      "{} steps of h = {} on {}, in {}. Each point is the largest error since the one before.",
      drift.steps, h.text(), problem.name(), precision.name());
  for (const InvariantDrift& each : drift.invariants)
    plot.curves.push_back(drift_curve(drift, each, each.name));
  if (!drift.times.empty()) {
    const auto bound = static_cast<double>(drift.invariants[task.watched.front()].rounding_bound);
    plot.curves.push_back({"rounding bound",
                           Curve::Style::guide,
                           {{drift.times.front(), bound}, {drift.times.back(), bound}}});
  }
  return {{check}, {plot}, {}};
}

}  // namespace

void plan_verify(StudyPlan& plan, const std::vector<Scheme>& schemes,
                 const VerifyOptions& options) {
  for (const Scheme& scheme : schemes) {
    const std::string subject = plan.unique(scheme.name());
    std::string text = scheme.facts().description;
    for (const std::string& warning : scheme.facts().warnings) text += "\n\nWarning: " + warning;
    plan.note_warnings(scheme);
    const std::optional<Method>& method = scheme.method();
    plan.add_section(method ? section_on(*method, subject, text)
                            : Section{subject, text, "", "C++"});
    const std::string inputs = fmt::format("{}{} {}", inputs_of(scheme), options.quick,
                                           options.precision ? options.precision->bits : 0);
    plan.add({subject, "properties", inputs, [=](const Progress& progress) {
                return examine(scheme, subject, options, progress);
              }});
    // Asking code for its probes would start it, and a fault there belongs in a row.
    const bool can_drift = !scheme.facts().step.is_reproducible ||
                           std::ranges::any_of(scheme.probes(), has_invariants);
    if (options.quick || !can_drift) continue;
    plan.add({subject, "drift", inputs, [=](const Progress& progress) {
                return follow_drift(scheme, subject, options.precision, progress);
              }});
  }
}

}  // namespace detail

Study verify_study(const std::vector<Scheme>& schemes, const VerifyOptions& options) {
  auto plan = std::make_shared<detail::StudyPlan>();
  Results& outline = plan->outline;
  outline.title = schemes.size() == 1 ? "Verification of " + schemes.front().name()
                                      : fmt::format("Verification of {} methods", schemes.size());
  outline.description =
      "Each property has up to three sources: what the method's author claims, what its "
      "coefficients "
      "give exactly, and what steps in multiprecision show on generic problems. A claim passes if "
      "the "
      "other two bear it out. Where nothing is claimed, a row only tells what was found.";
  outline.expected_label = "claimed";
  outline.settings = {{"precision", options.precision ? options.precision->name() : "automatic"},
                      {"quick", options.quick ? "yes" : "no"}};
  detail::plan_verify(*plan, schemes, options);
  return Study(std::move(plan));
}

}  // namespace driftless
