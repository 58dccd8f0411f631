// What the stability function tells beyond the verdicts of a series.
#pragma once

#include <driftless/methods/method.hpp>
#include <driftless/series/detail/stability/extents.hpp>

namespace driftless::detail {

/// Those of the restored method; empty if it has no stability function.
std::optional<StabilityExtents> stability_extents(const Method& method);

/// Whether a method and its embedded one agree on every linear problem, as for ROS3P.
bool is_blind_to_linear_problems(const Method& method, const SeriesVerdicts& main,
                                 const SeriesVerdicts& embedded);

}  // namespace driftless::detail
