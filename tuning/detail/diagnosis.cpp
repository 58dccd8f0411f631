#include <driftless/convergence/detail/fitted/observed_series.hpp>
#include <driftless/tuning/detail/diagnosis.hpp>
#include <driftless/tuning/detail/near_miss.hpp>
#include <driftless/tuning/detail/suspects.hpp>
#include <driftless/verdicts/detail/judge.hpp>

namespace driftless::detail {
namespace {

void search_repairs(const Method& method, std::span<Finding> findings, const Progress& progress) {
  std::vector<Demand> failed;
  std::vector<Demand> holding;
  for (const Demand& demand : demands_of(method)) {
    const auto finding = std::ranges::find(findings, demand.property, &Finding::property);
    if (finding == findings.end() || finding->claimed != demand.claim ||
        !demand.property->has_suspects)
      continue;
    if (finding->status == Status::fail) failed.push_back(demand);
    if (finding->status == Status::pass) holding.push_back(demand);
  }
  if (failed.empty() || !can_hold_a_slip(method)) return;

  // No repair may lower the order or leave none, whatever is claimed: the identity is symmetric.
  const Property* order = &properties::order();
  if (const auto found = std::ranges::find(findings, order, &Finding::property);
      found != findings.end() && std::ranges::count(holding, order, &Demand::property) == 0) {
    const int kept =
        std::min(found->found().lowest(), found->claimed.value_or(Level::every()).lowest());
    holding.push_back({order, Level::at_least(std::max(1, kept))});
  }

  const std::vector<Repair> repairs = find_repairs(method, failed, holding, progress);
  for (const Demand& demand : failed) {
    std::vector<Repair>& own =
        std::ranges::find(findings, demand.property, &Finding::property)->repairs.emplace();
    std::ranges::copy_if(repairs, std::back_inserter(own), [&](const Repair& repair) {
      return std::ranges::count(repair.mends, demand.property) > 0;
    });
  }
}

void search_needs(Subject& subject, std::span<Finding> findings) {
  const auto order = std::ranges::find(findings, &properties::order(), &Finding::property);
  if (order == findings.end() || order->status != Status::fail || !order->falls_short()) return;
  const Level claimed = order->claimed.value_or(Level::unknown());
  for (const auto& [kind, problems] : class_kinds) {
    const auto other = std::ranges::find(findings, &order_property(kind), &Finding::property);
    if (other != findings.end() && problems != ProblemClass{} && other->status == Status::pass &&
        other->found().implies(claimed)) {
      order->reasons.emplace_back(reason::HoldsWithNeeds{problems});
      return;
    }
  }
  if (!subject.scheme().method()) return;
  if (const auto needs = class_with_order(subject.scheme(), claimed.lowest(), subject.measure()))
    order->reasons.emplace_back(reason::HoldsWithNeeds{*needs});
}

bool may_be_a_near_miss(const Finding& finding) {
  const Property& property = *finding.property;
  if (!finding.found().is_known() && find_reason<reason::Rounded>(finding.reasons) == nullptr)
    return false;
  // The row of the method's own order has looked at the same numbers as that for another class.
  if (!finding.claimed)
    return property.conditions == ConditionKind::order &&
           !(property.companion && is_for_another_class(*property.companion));
  // Trusting fewer digits would only hide a typo that has been found.
  if (finding.repairs && !finding.repairs->empty() && !finding.repairs->front().is_rounding)
    return false;
  // The hint comes from the conditions, so it cannot help where those already hold.
  return finding.falls_short() && !finding.exact.level.implies(*finding.claimed);
}

void search_near_miss(Subject& subject, Finding& finding) {
  const Property& property = *finding.property;
  const Subject* about = property.companion ? subject.companion(*property.companion) : &subject;
  if (about == nullptr || !property.conditions || !may_be_a_near_miss(finding)) return;
  const std::optional<Method>& method = about->scheme().method();
  if (!method) return;
  if (const auto hint = near_miss(*method, *property.conditions, finding.found().lowest(),
                                  finding.claimed, subject.measure().progress))
    finding.reasons.emplace_back(*hint);
}

}  // namespace

void diagnose(Subject& subject, std::span<Finding> findings) {
  if (const std::optional<Method>& method = subject.scheme().method())
    search_repairs(*method, findings, subject.measure().progress);
  search_needs(subject, findings);
  for (Finding& finding : findings) search_near_miss(subject, finding);
}

std::optional<Finding> unmet_claim(const Method& method, bool with_diagnosis) {
  Subject subject(method, {.effort = Effort::quick});
  std::vector<Finding> findings = judge_all(subject);
  const auto unmet = std::ranges::find_if(findings, [](const Finding& finding) {
    return finding.claimed &&
           (finding.status == Status::fail || finding.status == Status::inconclusive);
  });
  if (unmet == findings.end()) return std::nullopt;
  if (with_diagnosis) diagnose(subject, findings);
  return std::move(*unmet);
}

}  // namespace driftless::detail
