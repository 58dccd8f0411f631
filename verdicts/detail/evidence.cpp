#include <driftless/verdicts/detail/evidence.hpp>

namespace driftless::detail {

Level level_of(const Convergence& convergence) {
  if (convergence.vanishes) return Level::every();
  if (convergence.order) return Level::exactly(*convergence.order);
  return convergence.is_nonzero ? Level::not_every() : Level::unknown();
}

Level level_of(const ExactVerdict& verdict) {
  if (verdict.order)
    return verdict.uncertain ? Level::at_least(*verdict.order) : Level::exactly(*verdict.order);
  if (verdict.every_order == true) return Level::every();
  return verdict.every_order ? Level::not_every(verdict.checked_to)
                             : Level::at_least(verdict.checked_to);
}

Evidence evidence_of(const ExactVerdict& verdict) {
  Evidence evidence{verdict.every_order ? Source::criterion : Source::trees, level_of(verdict)};
  if (verdict.failure) {
    evidence.reasons.emplace_back(reason::FailedCondition{*verdict.failure});
  } else if (!verdict.criterion.empty()) {
    evidence.reasons.emplace_back(reason::Criterion{verdict.criterion});
  }
  if (verdict.uncertain) evidence.reasons.emplace_back(reason::UndecidedFit{});
  evidence.data = verdict;
  return evidence;
}

Evidence evidence_of(Measurement measurement) {
  const Convergence& decisive = measurement.decisive();
  Evidence evidence{decisive.clearance ? Source::fit : Source::slope, level_of(decisive)};
  // An order that one problem shows bounds the level, whatever the others leave open.
  for (const Convergence& each : measurement.problems) {
    if (each.order && !decisive.conclusive())
      evidence.level = evidence.level.with(Level::exactly(*each.order).or_less());
  }
  if (decisive.vanishes) evidence.source = Source::vanishing_defect;
  if (!decisive.conclusive()) {
    evidence.reasons.emplace_back(reason::Measured{decisive.note, decisive.problem});
  } else if (!decisive.note.empty()) {
    evidence.reasons.emplace_back(reason::Measured{decisive.note});
  }
  evidence.data = std::move(measurement);
  return evidence;
}

Evidence evidence_of(SecularDrift drift) {
  Evidence evidence{drift.rates.empty() ? Source::none : Source::secular_drift,
                    drift.order ? Level::exactly(*drift.order) : Level::unknown()};
  if (!drift.note.empty()) evidence.reasons.emplace_back(reason::Measured{drift.note});
  evidence.data = std::move(drift);
  return evidence;
}

Evidence no_evidence(reason::Any why) { return {.reasons = {std::move(why)}}; }

Measurement part_on(const Measurement& measurement, const std::vector<Problem>& probes,
                    ProblemClass problem_class) {
  Measurement part;
  for (const Problem& probe : probes) {
    const auto found = std::ranges::find(measurement.problems, probe.name(), &Convergence::problem);
    if (found != measurement.problems.end() && is_in(probe, problem_class))
      part.problems.push_back(*found);
  }
  return part;
}

}  // namespace driftless::detail
