#pragma once

#include <string>
#include <vector>

#include <driftless/tuning/detail/demands.hpp>
#include <driftless/verdicts/detail/finding.hpp>

namespace driftless::detail {

/// Whether the user has typed the method, or one that it is built on, so that it can hold a slip.
bool can_hold_a_slip(const Method& method);

/// The single slips that explain why the claims `failed` do, the likeliest first. Each repaired
/// method has been given its verdicts. `holding` are the claims that it must not break.
/// They are added as they are found, since the search may run out of its budget.
void find_repairs(const Method& method, const std::vector<Demand>& failed,
                  const std::vector<Demand>& holding, const Progress& progress,
                  std::vector<Repair>& repairs);

}  // namespace driftless::detail
