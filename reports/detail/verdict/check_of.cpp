#include <fmt/format.h>

#include <driftless/reports/detail/verdict/check_of.hpp>
#include <driftless/reports/detail/verdict/level_words.hpp>
#include <driftless/reports/detail/verdict/reason_words.hpp>

namespace driftless::detail {
namespace {

Verdict::Route route_of(const Evidence& evidence) {
  return {evidence.level, evidence.source, evidence.scope.words()};
}

/// Some reasons would tell a reader nothing more.
bool goes_without_saying(const Finding& finding, const reason::Any& why) {
  if (std::holds_alternative<reason::RoundingBound>(why))
    return !finding.claimed || finding.status == Status::inconclusive;
  // Every order has a first tree that is wrong, and that is no fault unless more is claimed.
  if (std::holds_alternative<reason::FailingCall>(why) && finding.property->scale == Scale::order)
    return finding.status != Status::inconclusive && !finding.falls_short() &&
           finding.found().highest() > 0;
  if (std::holds_alternative<reason::WhereToLook>(why)) return finding.status != Status::fail;
  if (std::holds_alternative<reason::Measured>(why) && finding.measured &&
      finding.measured->level.is_known() && finding.exact.has<reason::LimitedByStarter>())
    return true;
  const auto* no_series = std::get_if<reason::NoSeries>(&why);
  const auto* measured =
      finding.measured ? find_reason<reason::Measured>(finding.measured->reasons) : nullptr;
  return no_series != nullptr && measured != nullptr && no_series->why == measured->note;
}

std::string claim_words(const Finding& finding, Level claimed) {
  const auto* bound =
      finding.measured ? find_reason<reason::RoundingBound>(finding.measured->reasons) : nullptr;
  if (bound == nullptr) return answer_words(finding.property->scale, claimed);
  return bound->includes_solver ? "rounding and solver errors only" : "rounding errors only";
}

std::string obtained_words(const Finding& finding) {
  const Scale scale = finding.property->scale;
  if (scale == Scale::inequality && finding.measured && finding.measured->source != Source::none)
    return measured_words(finding);
  if (finding.exact.has<reason::VariableOrder>()) return exact_words(finding);
  if (finding.routes_disagree())
    return fmt::format("{} measured, {} exact", level_words(scale, finding.measured_level()),
                       exact_words(finding));
  if (finding.found() == Level::unknown() &&
      find_reason<reason::NotMeasured>(finding.reasons) != nullptr)
    return "not measured";
  return answer_words(scale, finding.found());
}

/// "the order is 5", "it is symmetric", "it conserves energy"
std::string as_statement(const Property& property, Level level) {
  if (property.scale == Scale::order)
    return fmt::format("the {} is {}", property.name, level_words(Scale::order, level));
  return (property.name.starts_with("conserves") ? "it " : "it is ") + property.name;
}

void add_causes(const Finding& finding, Check& check) {
  if (!finding.repairs || !finding.claimed) return;
  for (const Repair& repair : *finding.repairs) {
    check.causes.push_back(repair.fault + " " + as_statement(*finding.property, *finding.claimed));
    for (const auto& [coefficient, found, needed, place] : repair.changes)
      check.suspects.push_back(
          {coefficient, found, needed, place, static_cast<int>(check.causes.size())});
  }
  if (check.causes.empty()) check.causes.emplace_back("no single slip explains it");
}

/// The largest among the problems that show the lowest order.
std::optional<double> error_constant_of(const Measurement& order) {
  std::optional<double> largest;
  for (const Convergence& each : order.problems) {
    if (each.order && each.order == order.order())
      largest = std::max(largest.value_or(0), static_cast<double>(each.constant));
  }
  return largest;
}

}  // namespace

Check make_check(const std::string& subject, const std::string& property) {
  Check check;
  check.name = subject + ": " + property;
  check.subject = subject;
  check.property = property;
  return check;
}

std::optional<int> baseline_level(Level level) {
  return level.is_known() || level.lowest() > 0 ? std::optional(level.lowest()) : std::nullopt;
}

Verdict verdict_of(const Finding& finding) {
  Verdict verdict{finding.property->scale, finding.claimed, finding.found()};
  const auto add = [&](const Reasons& reasons) {
    for (const reason::Any& why : reasons) {
      if (!goes_without_saying(finding, why)) verdict.reasons.push_back(remark_on(why));
    }
  };
  if (finding.measured &&
      (finding.measured->source != Source::none || !finding.measured->reasons.empty())) {
    verdict.measured = route_of(*finding.measured);
    add(finding.measured->reasons);
  }
  if (finding.exact.source != Source::none) verdict.exact = route_of(finding.exact);
  add(finding.exact.reasons);
  add(finding.reasons);
  return verdict;
}

std::string note_on(const Verdict& verdict) {
  std::string note;
  for (const Verdict::Remark& remark : verdict.reasons) add_note(note, remark.text);
  return note;
}

Check check_of(const std::string& subject, const Finding& finding) {
  const Property& property = *finding.property;
  Check check = make_check(subject, property.name);
  check.status = finding.status;
  check.note = note_on(check.verdict.emplace(verdict_of(finding)));
  if (finding.claimed) check.expected = claim_words(finding, *finding.claimed);
  check.exact = exact_words(finding);
  check.measured = measured_words(finding);
  check.obtained = obtained_words(finding);
  if (property.scale != Scale::inequality) check.level = baseline_level(finding.found());

  if (const auto* failed = find_reason<reason::FailedCondition>(finding.exact.reasons))
    check.trees = failed->condition.trees;
  if (const auto* rounded = find_reason<reason::Rounded>(finding.reasons)) {
    check.digits_given = rounded->digits;
    check.rounding = remark_on(*rounded).text;
    if (const auto* fewer = find_reason<reason::FewerDigits>(finding.reasons)) {
      check.obtained += fmt::format(" to {} of its {} digits", fewer->right, fewer->printed);
    } else if (check.level) {
      check.obtained += " to the digits given";
    }
  }
  if (const auto* order = finding.measured_as<Measurement>();
      order != nullptr && property.conditions == ConditionKind::order)
    check.error_constant = error_constant_of(*order);
  if (const auto* work = finding.measured_as<SolverWork>()) {
    for (const SolverPoint& point : work->points) check.work.emplace_back(point.calls, point.error);
  }
  check.known = finding.is_known_failure;
  if (check.known && check.status == Status::pass)
    add_note(check.note, "this claim passes, so take it out of `known_failures`");
  add_causes(finding, check);
  return check;
}

}  // namespace driftless::detail
