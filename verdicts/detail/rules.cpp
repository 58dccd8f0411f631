#include <driftless/convergence/detail/one_step/noise.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/verdicts/detail/judge.hpp>
#include <driftless/verdicts/detail/rules.hpp>

namespace driftless::detail {
namespace {

/// A fit in double may not see the term of an order condition whose residual is smaller.
constexpr long double smallest_measurable_residual = 1e-6L;

/// A property that holds this many orders beyond the method's own does so by design. One order
/// beyond can be an accident of parity.
constexpr int convincing_orders = 2;

/// These conditions make elementary differentials vanish, or coincide. The others do not: the trees
/// stay independent on canonical problems, and the theory itself drops the leaves for time.
bool has_fewer_trees(ProblemClass problems, ProblemClass scope) {
  using enum ProblemClass::Condition;
  return std::ranges::any_of(
      std::array{linear, kinetic, affine_velocity, positional_force},
      [&](const auto condition) { return problems.has(condition) && !scope.has(condition); });
}

/// The level of a measurement gives way to this one.
void overrule(Evidence& measured, Level level, reason::Any why) {
  measured.level = level;
  measured.reasons = {std::move(why)};
}

}  // namespace

void apply_scope(Evidence& exact, ProblemClass claimed_for, const std::vector<Problem>& probes) {
  if (exact.source == Source::none) return;
  if (has_fewer_trees(claimed_for, exact.scope) && exact.level != Level::every()) {
    exact.level = exact.level.or_more();
    exact.reasons.emplace_back(reason::WiderScope{});
  }
  if (!std::ranges::all_of(probes,
                           [&](const Problem& probe) { return is_in(probe, exact.scope); })) {
    exact.reasons.emplace_back(reason::NarrowerScope{exact.scope, exact.level});
    exact.level = exact.level.or_less();
  }
}

void compare_within_scope(Evidence& exact, Evidence& measured, const std::vector<Problem>& probes) {
  const auto* narrower = find_reason<reason::NarrowerScope>(exact.reasons);
  const auto* measurement = measured.as<Measurement>();
  // Steps that are wrong somewhere are not the steps that the series describes.
  if (measurement != nullptr &&
      std::ranges::any_of(measurement->problems, &Convergence::is_anomalous)) {
    exact.level = exact.level.or_less();
    return;
  }
  if (narrower == nullptr || measurement == nullptr) return;
  const Level within = narrower->within;
  Measurement part = part_on(*measurement, probes, exact.scope);
  if (!part.problems.empty() && within.excludes(level_of(part.decisive()))) {
    exact.level = within;
    measured = evidence_of(std::move(part));
    measured.scope = exact.scope;
  } else if (measured.level.is_below(within)) {
    // The condition that fails in the series is then not the first to fail.
    std::erase_if(exact.reasons, [](const reason::Any& each) {
      return std::holds_alternative<reason::FailedCondition>(each);
    });
    exact.reasons.emplace_back(reason::DefectOutsideScope{exact.scope});
  }
}

void apply_resolution(Subject& subject, const Evidence& exact, Evidence& measured) {
  if (exact.source == Source::criterion && exact.level.holds() == false &&
      exact.level.lowest() > 0 && measured.level == Level::every())
    return overrule(measured, Level::unknown(), reason::DefectBeyondTrees{});

  // The trees isolate each coefficient, so they resolve more than a fit on a probe does.
  if (exact.as<ExactVerdict>() == nullptr ||
      !has_few_digits(restored_or_typed(subject.scheme(), subject.measure().progress),
                      subject.measure().precision))
    return;
  if (const auto* failed = find_reason<reason::FailedCondition>(exact.reasons)) {
    if (failed->condition.miss < smallest_measurable_residual &&
        Level::exactly(exact.shown.lowest()).is_below(measured.level))
      overrule(measured, Level::unknown(), reason::TooSmallToMeasure{failed->condition.miss});
    return;
  }
  const auto* measurement = measured.as<Measurement>();
  const std::optional<int> order = subject.series()->order.order;
  if (measurement != nullptr && measurement->decisive().is_faint && order &&
      exact.level.lowest() >= *order + convincing_orders)
    overrule(measured, Level::every(), reason::SettledBySeries{exact.level.lowest() - *order});
}

void apply_memory(Subject& subject, Finding& finding) {
  const MemoryFacts& memory = subject.memory();
  if (!memory.has_memory() || finding.property->conditions != ConditionKind::order) return;
  Evidence& exact = finding.exact;
  const bool has_series = exact.source != Source::none;
  if (judge(subject, properties::zero_stability(), std::nullopt).answer().holds() == false) {
    if (has_series) exact.level = Level::exactly(0);
    if (finding.measured) overrule(*finding.measured, Level::exactly(0), reason::NotZeroStable{});
    if (!finding.measured) exact.reasons.emplace_back(reason::NotZeroStable{});
    return;
  }
  if (memory.carries_stages && has_series) {
    exact.level = exact.level.or_less();
    if (finding.measured_level() != exact.shown)
      exact.reasons.emplace_back(reason::CarriesStages{});
  }
  const std::optional<int> own = exact.shown.order();
  if (!memory.starter || !has_series) return;
  Subject starter(subject.scheme().with_method(*memory.starter),
                  {.measure = subject.measure(), .routes = Routes::exact_first});
  const Level of_starter = judge(starter, properties::order(), std::nullopt).answer();
  if (of_starter.lowest() + 1 >= exact.shown.highest()) return;
  const std::optional<int> q = of_starter.order();
  if (!q || !own) {
    exact.level = exact.level.or_less();
    return;
  }
  exact.level = memory.carries_stages ? Level::exactly(*q + 1).or_less() : Level::exactly(*q + 1);
  exact.shown = Level::exactly(*q + 1);
  exact.reasons = {reason::LimitedByStarter{*q, *own}};
}

void apply_other_causes(const Subject& subject, Finding& finding) {
  const std::optional<Method>& method = subject.scheme().method();
  const std::optional<ConditionKind> kind = finding.property->conditions;
  if (!method || !kind || !finding.measured || !finding.falls_short()) return;
  // A method that is not even consistent is wrong after any number of iterations.
  if (subject.scheme().facts().step.habits().stops_newton_early && finding.found().lowest() > 0) {
    finding.exact.level = finding.exact.level.or_more();
    finding.measured->level = finding.measured->level.or_more();
    finding.measured->reasons.emplace_back(reason::UnconvergedIteration{});
  }
  if (!restoration_of(*method)->undecided.contains(*kind)) return;
  finding.measured->level = finding.measured->level.or_more();
  if (!finding.exact.has<reason::UndecidedFit>())
    finding.measured->reasons.emplace_back(reason::UndecidedFit{});
}

}  // namespace driftless::detail
