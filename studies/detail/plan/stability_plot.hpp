#pragma once

#include <driftless/reports/results.hpp>
#include <driftless/series/verdicts.hpp>

namespace driftless::detail {

/// The regions in which |R(z)| <= 1, in one window. Each function has its label. A function whose
/// degree is too high for double gets no region, and the plot is empty if none is left.
std::optional<Plot> stability_plot(
    const std::vector<std::pair<std::string, StabilityFunction>>& functions);

}  // namespace driftless::detail
