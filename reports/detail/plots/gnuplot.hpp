#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <driftless/reports/detail/plots/pens.hpp>

namespace driftless::detail {

/// Without the points that its axes cannot show, and the curves that this leaves empty.
Plot drawable(Plot plot);

/// The contents of ID.dat: a block for each curve.
std::string plot_data(const Plot& plot);

/// The contents of ID.gp, which draws ID.svg and ID.pdf from ID.dat.
std::string plot_script(const Plot& plot, const Pens& pens = {});

/// What went wrong with each format, or nothing.
struct DrawingFaults {
  std::string svg, pdf;
};

/// Runs the scripts, which are in `folder`.
DrawingFaults run_gnuplot(const std::filesystem::path& folder, const std::vector<std::string>& ids);

}  // namespace driftless::detail
