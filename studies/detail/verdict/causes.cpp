#include <algorithm>

#include <driftless/studies/detail/verdict/causes.hpp>
#include <driftless/tuning/detail/suspects.hpp>

namespace driftless::detail {

std::set<std::string> name_suspects(const Method& method, std::vector<Check>& checks,
                                    const Progress& progress) {
  std::vector<Demand> failed;
  std::vector<Demand> holding;
  for (const Demand& demand : demands_of(method)) {
    const auto check = std::ranges::find(checks, demand.row, &Check::property);
    if (check == checks.end() || check->expected.starts_with("at least")) continue;
    if (check->status == Status::fail) failed.push_back(demand);
    if (check->status == Status::pass) holding.push_back(demand);
  }
  if (failed.empty() || !can_hold_a_slip(method)) return {};

  // No repair lowers the order or leaves none, whatever is claimed. A step that stays put is
  // symmetric.
  const auto order = std::ranges::find(checks, "order", &Check::property);
  if (order != checks.end() && std::ranges::count(holding, "order", &Demand::row) == 0)
    holding.push_back({"order", "", ConditionKind::order,
                       std::max(1, std::min(order->level.value_or(0),
                                            method.claims().order.value_or(Check::unbounded))),
                       std::nullopt, true});

  const std::vector<Repair> repairs = find_repairs(method, failed, holding, progress);
  std::set<std::string> explained;
  for (const Demand& demand : failed) {
    Check& check = *std::ranges::find(checks, demand.row, &Check::property);
    for (const Repair& repair : repairs) {
      if (std::ranges::count(repair.mends, demand.row) == 0) continue;
      check.causes.push_back(repair.fault + " " + demand.wording);
      for (const auto& [coefficient, found, needed, place] : repair.changes)
        check.suspects.push_back(
            {coefficient, found, needed, place, static_cast<int>(check.causes.size())});
      if (check.causes.size() == 1 && !repair.is_rounding) explained.insert(demand.row);
    }
    // An order above the claimed one needs no explaining.
    if (check.causes.empty() && check.level <= demand.order)
      check.causes.emplace_back("no single slip explains it");
  }
  return explained;
}

}  // namespace driftless::detail
