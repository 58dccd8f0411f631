#pragma once

#include <optional>
#include <vector>

#include <driftless/convergence/convergence.hpp>

namespace driftless::detail {

inline constexpr double slope_tolerance = 0.02;
inline constexpr const char* at_rounding_level = "rounding level";
inline constexpr const char* as_large_as_the_solution = "as large as the solution";
inline constexpr const char* step_failed = "a step failed";

/// Sorts the samples by falling h, fills in their slopes, and sets the order if the last two or
/// more, over steps that span a factor 2.5, are within the tolerance of one integer. Errors that
/// grow have no order.
void fit_order(Convergence& convergence);

}  // namespace driftless::detail
