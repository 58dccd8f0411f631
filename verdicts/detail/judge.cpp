#include <driftless/verdicts/detail/judge.hpp>
#include <driftless/verdicts/detail/linear_stability.hpp>
#include <driftless/verdicts/detail/rules.hpp>

namespace driftless::detail {
namespace {

bool settles(Level level, std::optional<Level> claimed) {
  return claimed ? level.implies(*claimed) || level.excludes(*claimed) : level.is_known();
}

bool takes_steps(const Subject& subject, const Finding& finding) {
  const Routes routes = subject.options().routes;
  return finding.property->measured && routes != Routes::exact &&
         (routes != Routes::exact_first || !settles(finding.exact.level, finding.claimed));
}

void conclude(Finding& finding) {
  const Property& property = *finding.property;
  const bool is_complete = finding.measured || !property.measured;
  const Level seen = finding.measured_level();
  finding.status = status_of(finding.claimed, finding.exact.level,
                             is_complete ? std::optional(seen) : std::nullopt);
  if (finding.status == Status::not_applicable && is_complete && property.is_always_defined &&
      !finding.found().is_known() && finding.exact.source != Source::runs_on_trees)
    finding.status = Status::inconclusive;

  if (!finding.claimed && finding.answer().is_below(property.least_of_use)) {
    finding.status = Status::fail;
    const bool is_unstable = finding.measured && finding.measured->has<reason::NotZeroStable>();
    if (property.scale == Scale::order && !is_unstable)
      finding.reasons.emplace_back(reason::Inconsistent{});
  }
  if (finding.claimed && finding.claimed->is_below(finding.answer()) &&
      property.scale == Scale::order)
    finding.reasons.emplace_back(reason::HigherThanClaimed{finding.claimed->lowest()});

  if (finding.routes_disagree()) {
    finding.reasons.emplace_back(reason::RoutesDisagree{});
  } else if (finding.measured && finding.status != Status::fail &&
             (finding.measured->source != Source::none || !finding.measured->reasons.empty()) &&
             settles(finding.found(), finding.claimed) && !settles(seen, finding.claimed)) {
    finding.reasons.emplace_back(reason::SettledExactly{});
  } else if (!is_complete && finding.status == Status::not_applicable &&
             (finding.claimed || finding.found() == Level::unknown())) {
    finding.reasons.emplace_back(reason::NotMeasured{finding.claimed.has_value()});
  }
}

/// Without an exact route, a user cannot see that only a dependence on t breaks the claim.
void note_time_dependence(Finding& finding, const std::vector<Problem>& probes) {
  const auto* measurement = finding.measured_as<Measurement>();
  if (measurement == nullptr || !finding.measured ||
      finding.measured->has<reason::NotZeroStable>() || finding.exact.source != Source::none ||
      !finding.claimed || !finding.falls_short())
    return;
  const Measurement autonomous = part_on(*measurement, probes, {ProblemClass::autonomous});
  if (!autonomous.problems.empty() && level_of(autonomous.decisive()).implies(*finding.claimed))
    finding.reasons.emplace_back(reason::HoldsIfAutonomous{});
}

std::optional<Evidence> measure(Subject& subject, const Finding& finding,
                                const std::vector<Problem>& probes) {
  const Property& property = *finding.property;
  if (property.probes && probes.empty()) return no_evidence(reason::Lacks{property.without_probes});
  std::optional<Evidence> evidence = property.measured(subject);
  if (evidence || !finding.claimed || settles(finding.exact.level, finding.claimed))
    return evidence;
  // A claim is measured or it does not pass, so no effort is spared on one that is still open.
  const Effort effort = subject.set_effort(Effort::full);
  evidence = property.measured(subject);
  subject.set_effort(effort);
  return evidence;
}

void note_rounding(reason::Rounded rounded, Finding& finding) {
  if (rounded.printed_digits && finding.property->conditions == ConditionKind::order &&
      !finding.falls_short()) {
    finding.reasons.emplace_back(reason::FewerDigits{rounded.digits, *rounded.printed_digits});
    if (finding.claimed) finding.status = Status::fail;
  }
  if (const auto* verdict = finding.exact.as<ExactVerdict>())
    rounded.residual = verdict->largest_residual;
  finding.reasons.emplace_back(std::move(rounded));
}

void note_blind_estimate(Subject& main, Subject& embedded, Finding& finding) {
  const SeriesVerdicts* own = main.series_for_order();
  const SeriesVerdicts* other = embedded.series_for_order();
  const std::optional<Method>& method = main.scheme().method();
  if (own != nullptr && other != nullptr && method &&
      is_blind_to_linear_problems(*method, *own, *other))
    finding.reasons.emplace_back(reason::BlindToLinearProblems{});
}

void gather_evidence(Subject& subject, Finding& finding) {
  const Property& property = *finding.property;
  const std::vector<Problem> probes =
      property.probes ? property.probes(subject) : std::vector<Problem>{};
  if (property.exact && subject.takes_exact_route()) finding.exact = property.exact(subject);
  if (property.probes) apply_scope(finding.exact, subject.problem_class(), probes);
  if (takes_steps(subject, finding)) finding.measured = measure(subject, finding, probes);
  apply_memory(subject, finding);
  if (!finding.measured) return;
  compare_within_scope(finding.exact, *finding.measured, probes);
  apply_resolution(subject, finding.exact, *finding.measured);
  apply_other_causes(subject, finding);
  note_time_dependence(finding, probes);
}

void gather_evidence(SolverSubject& solver, Finding& finding) try {
  const std::optional<SolverRoutes>& routes = finding.property->of_solver;
  if (!routes) {
    finding.measured = no_evidence(reason::Lacks{reason::Lacks::Part::single_steps});
  } else if (!routes->is_first && !solver.bench.is_usable()) {
    finding.measured = no_evidence(reason::NotTried{reason::NotTried::Cause::no_first_answer});
  } else {
    if (routes->exact) finding.exact = routes->exact(solver);
    // No run of a solver is left out for its length, so the verdict is complete without one.
    finding.measured =
        (routes->measured ? routes->measured(solver) : std::nullopt).value_or(Evidence{});
    // A small error of the start hides behind that of the steps at the step sizes of a slope.
    if (finding.exact.level.is_below(finding.measured->level))
      finding.measured->level = finding.measured->level.or_less();
  }
} catch (const TrialsAbandoned&) {
  finding.measured = no_evidence(reason::NotTried{reason::NotTried::Cause::hangs});
}

bool applies_to(SolverSubject& solver, const Property& property) try {
  const std::optional<SolverRoutes>& routes = property.of_solver;
  return routes && (routes->is_first || solver.bench.is_usable()) && routes->applies(solver);
} catch (const TrialsAbandoned&) {
  return false;
}

bool applies_to(Subject& subject, const Property& property) {
  if (SolverSubject* solver = subject.solver()) return applies_to(*solver, property);
  // Without a claim, a named problem gets no row that is not about it.
  return !(property.ignores_named_problem && subject.measure().problem) &&
         property.applies(subject);
}

bool has_something_to_show(const Finding& finding) {
  const Level found = finding.found();
  return finding.claimed || found.is_known() || found.lowest() > 0 ||
         (finding.measured && finding.measured->source != Source::none) ||
         finding.exact.has<reason::VariableOrder>();
}

}  // namespace

Finding judge(Subject& subject, const Property& property, std::optional<Level> claimed) {
  if (subject.solver() != nullptr || (!property.exact && !property.measured)) {
    Finding finding{&property, claimed};
    finding.measured = no_evidence(reason::Lacks{reason::Lacks::Part::whole_solves});
    if (subject.solver() != nullptr) gather_evidence(*subject.solver(), finding);
    conclude(finding);
    return finding;
  }
  if (property.ignores_named_problem && subject.measure().problem)
    return judge(subject.in_general(), property, claimed);
  Finding finding{&property, claimed};
  Subject* about = property.companion ? subject.companion(*property.companion) : &subject;
  if (about == nullptr) {
    using enum reason::Lacks::Part;
    finding.measured = no_evidence(reason::Lacks{
        property.companion == CompanionKind::dense ? dense_output : embedded_weights});
    conclude(finding);
    return finding;
  }

  gather_evidence(*about, finding);
  conclude(finding);
  if (const std::optional<reason::Rounded>& rounded = about->rounding())
    note_rounding(*rounded, finding);
  if (const std::optional<Method>& method = about->scheme().method();
      method && about != &subject && !method->description().empty())
    finding.reasons.emplace_back(reason::Companion{method->description()});
  if (property.companion == CompanionKind::embedded) note_blind_estimate(subject, *about, finding);
  return finding;
}

Finding judge(Subject& subject, const Property& property) {
  const Claims& claims = subject.scheme().claims();
  std::optional<Level> claimed = property.claim(claims);
  if (property.of_solver && property.of_solver->is_required && subject.solver() != nullptr)
    claimed = Level::every();
  // A method may do better on one problem than in general, which refutes no claim about it.
  const bool is_on_one_problem = subject.measure().problem && !property.ignores_named_problem;
  if (claimed && is_on_one_problem && property.scale == Scale::order) claimed = claimed->or_more();
  Finding finding = judge(subject, property, claimed);
  if (is_on_one_problem && claimed == Level::not_every() && finding.status == Status::fail)
    finding = judge(subject, property, std::nullopt);
  // A long run may well be too short to show a known failure of its claim.
  finding.is_known_failure = finding.claimed &&
                             claims.known_failures.contains(property.claim.key) &&
                             !(property.is_long_run && finding.status == Status::pass);
  return finding;
}

Finding judge(const Measurement& measurement, const Property& property,
              std::optional<Level> claimed) {
  Finding finding{&property, claimed, {}, evidence_of(measurement)};
  conclude(finding);
  if (const Convergence& decisive = measurement.decisive(); decisive.digits_given)
    finding.reasons.emplace_back(reason::Rounded{*decisive.digits_given, decisive.reading});
  return finding;
}

void judge_all(Subject& subject, std::vector<Finding>& findings) {
  // With the order known, one expansion serves every property.
  if (subject.solver() == nullptr) subject.order();
  subject.series();
  for (const Property* property : all_properties()) {
    if (property->is_long_run) continue;
    if (!property->claim(subject.scheme().claims()) && !applies_to(subject, *property)) continue;
    if (Finding finding = judge(subject, *property); has_something_to_show(finding))
      findings.push_back(std::move(finding));
  }
}

}  // namespace driftless::detail
