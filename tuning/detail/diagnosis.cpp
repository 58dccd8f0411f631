#include <driftless/convergence/detail/fitted/observed_series.hpp>
#include <driftless/files/detail/deadline.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/numerics/detail/work.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/tuning/detail/diagnosis.hpp>
#include <driftless/tuning/detail/near_miss.hpp>
#include <driftless/tuning/detail/suspects.hpp>
#include <driftless/verdicts/detail/judge.hpp>

namespace driftless::detail {
namespace {

/// Each search for a cause gets some seconds, and more for a large table.
Work budget_for(const Method& method) {
  constexpr Work least = 10'000'000;
  constexpr Work for_each_number = 400'000;
  return least + for_each_number * std::ssize(method.data().numbers);
}

/// False if the search was stopped. What it has found until then stands.
bool within_budget(const Method& method, const std::function<void()>& search) try {
  const WorkLimit limit(budget_for(method));
  search();
  return true;
} catch (const OverBudget&) {
  return false;
} catch (const OutOfTime&) {
  return false;
}

void note_stop(Finding& finding) {
  if (finding.status == Status::fail &&
      find_reason<reason::SearchStopped>(finding.reasons) == nullptr)
    finding.reasons.emplace_back(reason::SearchStopped{});
}

/// Whether the row passes for the method with a hint taken, with `wanted` as its claim.
bool passes_with(const Subject& subject, const Method& changed, const Property& property,
                 Level wanted) try {
  Subject other(subject.scheme().with_method(changed), subject.options());
  return judge(other, property, wanted).status == Status::pass;
} catch (const InputError&) {
  return false;
} catch (const NumericalError&) {
  return false;
}

bool is_explained(const Finding& finding) {
  return finding.repairs && !finding.repairs->empty() && !finding.repairs->front().is_rounding;
}

void search_repairs(const Method& method, std::span<Finding> findings, const Progress& progress) {
  std::vector<Demand> failed;
  std::vector<Demand> holding;
  for (Demand demand : demands_of(method)) {
    const auto finding = std::ranges::find(findings, demand.property, &Finding::property);
    if (finding == findings.end() || finding->claimed != demand.claim ||
        !demand.property->has_suspects)
      continue;
    if (find_reason<reason::FewerDigits>(finding->reasons) != nullptr) continue;
    demand.is_exceeded = demand.claim.is_below(finding->found());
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

  std::vector<Repair> repairs;
  const bool is_complete =
      within_budget(method, [&] { find_repairs(method, failed, holding, progress, repairs); });
  for (const Demand& demand : failed) {
    Finding& finding = *std::ranges::find(findings, demand.property, &Finding::property);
    std::vector<Repair> own = repairs;
    std::erase_if(own, [&](const Repair& repair) {
      return std::ranges::count(repair.mends, demand.property) == 0;
    });
    if (!own.empty() || (is_complete && !demand.is_exceeded)) finding.repairs = std::move(own);
    if (!finding.repairs && !demand.is_exceeded) note_stop(finding);
  }
}

void search_needs(Subject& subject, const Method& method, std::span<Finding> findings) {
  const auto order = std::ranges::find(findings, &properties::order(), &Finding::property);
  if (order == findings.end() || order->status != Status::fail || !order->falls_short()) return;
  const Level claimed = order->claimed.value_or(Level::unknown());
  for (const auto& [kind, problems] : class_kinds) {
    const auto other = std::ranges::find(findings, &order_property(kind), &Finding::property);
    if (other != findings.end() && problems != ProblemClass{} && other->status == Status::pass &&
        other->found().implies(claimed)) {
      order->reasons.emplace_back(
          reason::HoldsWithNeeds{problems & method.data().needs.unpartitioned()});
      return;
    }
  }
  std::optional<ProblemClass> needs =
      class_with_order(subject.scheme(), claimed.lowest(), subject.measure());
  if (const auto* measurement = order->measured_as<Measurement>();
      !needs && measurement != nullptr && !is_explained(*order)) {
    const Measurement part = part_on(*measurement, subject.probes(), {ProblemClass::autonomous});
    if (!part.problems.empty() && part.order() >= claimed.lowest())
      needs = {ProblemClass::autonomous};
  }
  if (needs && passes_with(subject, narrowed_to(method, *needs), properties::order(), claimed))
    order->reasons.emplace_back(reason::HoldsWithNeeds{*needs & method.data().needs});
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
  if (is_explained(finding)) return false;
  // The hint comes from the conditions, so it cannot help where those already hold.
  return finding.falls_short() && !finding.exact.level.implies(*finding.claimed);
}

void search_near_miss(Subject& subject, const Method& method, Finding& finding) {
  const Property& property = *finding.property;
  const std::optional<Method> about =
      property.companion ? companion_of(method, *property.companion) : method;
  if (!about || !property.conditions || !may_be_a_near_miss(finding)) return;
  const auto hint = near_miss(*about, *property.conditions, finding.found().lowest(),
                              finding.claimed, subject.measure().progress);
  if (hint && passes_with(subject, method.data().trusting(hint->digits), property,
                          finding.claimed.value_or(hint->level.or_more())))
    finding.reasons.emplace_back(*hint);
}

}  // namespace

void diagnose(Subject& subject, std::span<Finding> findings) {
  const std::optional<Method>& method = subject.scheme().method();
  // Each search is about the method in general.
  if (!method || subject.measure().problem || subject.solver() != nullptr) return;
  // These rows have their cause already, and no coefficient is to blame for it.
  if (std::ranges::any_of(findings, [](const Finding& finding) {
        return finding.exact.has<reason::LimitedByStarter>() ||
               (finding.exact.has<reason::CarriesStages>() &&
                finding.exact.shown == finding.claimed) ||
               (finding.measured && finding.measured->has<reason::NotZeroStable>() &&
                finding.claimed && finding.exact.shown.implies(*finding.claimed));
      }))
    return;
  search_repairs(*method, findings, subject.measure().progress);
  within_budget(*method, [&] { search_needs(subject, *method, findings); });
  std::size_t searched = 0;
  within_budget(*method, [&] {
    for (; searched < findings.size(); ++searched)
      search_near_miss(subject, *method, findings[searched]);
  });
  for (Finding& finding : findings.subspan(searched)) {
    if (finding.falls_short() && !is_explained(finding)) note_stop(finding);
  }
}

std::optional<Finding> unmet_claim(const Method& method, bool with_diagnosis) {
  Subject subject(method, {.effort = Effort::quick});
  std::vector<Finding> findings;
  judge_all(subject, findings);
  const auto unmet = std::ranges::find_if(findings, [](const Finding& finding) {
    return finding.claimed && !finding.is_known_failure &&
           (finding.status == Status::fail || finding.status == Status::inconclusive);
  });
  if (unmet == findings.end()) return std::nullopt;
  if (with_diagnosis) diagnose(subject, findings);
  return std::move(*unmet);
}

}  // namespace driftless::detail
