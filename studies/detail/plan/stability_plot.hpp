#pragma once

#include <driftless/reports/results.hpp>
#include <driftless/series/verdicts.hpp>

namespace driftless::detail {

/// The stability regions of some methods in one window, each with its label. A method whose series
/// gives none is left out, and so is one whose degree is too high for double. Empty if none is
/// left.
std::optional<Plot> stability_plot(
    const std::vector<std::pair<std::string, SeriesVerdicts>>& methods);

}  // namespace driftless::detail
