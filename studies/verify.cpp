#include <algorithm>

#include <fmt/core.h>

#include <driftless/convergence/detail/sites.hpp>
#include <driftless/numerics/detail/text.hpp>
#include <driftless/problems/detail/problem_tapes.hpp>
#include <driftless/studies/detail/plan.hpp>
#include <driftless/studies/detail/plots.hpp>
#include <driftless/studies/detail/properties.hpp>

namespace driftless {
namespace detail {
namespace {

bool has_invariants(const Problem& problem) { return !problem.invariants().empty(); }

Findings examine(const Scheme& scheme, const std::string& subject, const VerifyOptions& options,
                 const Progress& progress) {
  const MeasureOptions measure{std::nullopt, options.precision, progress};
  const Examination examination(scheme, subject, measure);
  const Claims& claims = scheme.claims();
  Findings findings{{examination.order(), examination.symmetry()},
                    {order_plot(examination.order_measurement())},
                    {order_table(examination.order_measurement())}};
  if (claims.conserves || std::ranges::any_of(scheme.probes(), has_invariants)) {
    if (claims.conserves != Conservation::invariants) {
      findings.checks.push_back(examination.conservation(Conservation::energy));
    }
    if (claims.conserves && claims.conserves != Conservation::energy) {
      findings.checks.push_back(examination.conservation(*claims.conserves));
    }
  }
  const bool fits = fits_conjugacy_probe(scheme);
  if (fits || claims.symplectic) findings.checks.push_back(examination.symplecticity());
  std::optional<SecularDrift> drift;
  if (fits && !options.quick) {
    drift = secular_drift_of(scheme, measure_symplecticity(scheme, measure), measure);
    if (!drift->rates.empty()) findings.plots.push_back(drift_rate_plot(*drift));
  } else if (!fits) {
    drift.emplace().note = "the scheme does not run on the probe";
  }
  const Check conjugacy = examination.conjugacy(drift);
  if (claims.conjugate_symplectic_order || conjugacy.level || (fits && drift))
    findings.checks.push_back(conjugacy);
  return findings;
}

Problem drift_problem(const Scheme& scheme) {
  const std::vector<Problem> probes = scheme.probes();
  const auto found = std::ranges::find_if(probes, [&](const Problem& probe) {
    return has_invariants(probe) && (scheme.claims().conserves != Conservation::quadratic ||
                                     energy_degree(probe).value_or(3) <= 2);
  });
  return found != probes.end() ? *found : *std::ranges::find_if(probes, has_invariants);
}

Check drift_check(const Scheme& scheme, const std::string& subject, const Drift& drift,
                  Precision precision) {
  Check check = make_check(subject, "drift");
  const std::optional<Conservation> claim = scheme.claims().conserves;
  const auto watched = std::span(drift.invariants)
                           .first(claim == Conservation::invariants ? drift.invariants.size() : 1);
  const InvariantDrift& worst = *std::ranges::max_element(
      watched, {}, [](const InvariantDrift& each) { return each.max_error / each.rounding_bound; });
  check.obtained = check.measured =
      fmt::format("{}, {}", scientific(worst.max_error, 2), to_string(worst.growth));
  check.note = drift.failure;
  const std::optional<Method>& method = scheme.method();
  const int digits = method ? method->digits_given().value_or(1000) : 1000;
  if (claim && digits <= precision.digits() + 2) {
    check.note = "not judged: the coefficients have fewer digits than the run";
  } else if (claim) {
    check.expected = "rounding errors only";
    check.status = worst.conserved() ? Status::pass : Status::fail;
    if (!drift.failure.empty()) {
      check.status = Status::inconclusive;
    } else {
      check.note = "rounding errors can add up to " + scientific(worst.rounding_bound, 2);
    }
  }
  return check;
}

Findings follow_drift(const Scheme& scheme, const std::string& subject,
                      std::optional<Precision> fixed, const Progress& progress) {
  constexpr long steps = 4000;
  const Problem problem = drift_problem(scheme);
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
  Check check = drift_check(scheme, subject, drift, precision);
  if (check.status == Status::fail && precisions.size() > 1) {
    // Large coefficients can amplify rounding past the bound. Then it shrinks with epsilon, and a
    // true drift does not.
    const long double before = drift.invariants.front().max_error / precision.epsilon();
    precision = precisions[1];
    drift = run();
    for (InvariantDrift& each : drift.invariants) {
      if (before < 1e9L)
        each.rounding_bound = std::max(each.rounding_bound, 30 * before * precision.epsilon());
    }
    check = drift_check(scheme, subject, drift, precision);
  }
  Plot plot{"drift", "Drift", "", "time t", "error of the invariant", false, true, {}};
  plot.caption = fmt::format(
      "{} steps of h = {} on {}, in {}. Each point is the largest error since the one before.",
      drift.steps, h.text(), problem.name(), precision.name());
  for (const InvariantDrift& each : drift.invariants)
    plot.curves.push_back(drift_curve(drift, each, each.name));
  if (!drift.times.empty()) {
    const auto bound = static_cast<double>(drift.invariants.front().rounding_bound);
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
    std::string text;
    if (const std::optional<Method>& method = scheme.method()) {
      text = method->description();
      for (const std::string& warning : method->warnings()) text += "\n\nWarning: " + warning;
    }
    plan.note_warnings(scheme);
    plan.add_section(subject, text);
    const std::string inputs = fmt::format("{}{} {}", inputs_of(scheme), options.quick,
                                           options.precision ? options.precision->bits : 0);
    plan.add({subject, "properties", inputs, [=](const Progress& progress) {
                return examine(scheme, subject, options, progress);
              }});
    const bool can_drift = std::ranges::any_of(scheme.probes(), has_invariants);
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
      "Each property is claimed by the method's author, derived exactly from trees where the "
      "method has a series, and measured in multiprecision on generic problems. A row passes if "
      "all that are there agree. A row with nothing to compare it with is not applicable, and "
      "only informs.";
  outline.expected_label = "claimed";
  outline.settings = {{"precision", options.precision ? options.precision->name() : "automatic"},
                      {"quick", options.quick ? "yes" : "no"}};
  detail::plan_verify(*plan, schemes, options);
  return Study(std::move(plan));
}

}  // namespace driftless
