// The colour, dash and marker of each curve.
#pragma once

#include <map>
#include <string>
#include <vector>

#include <driftless/reports/detail/layout.hpp>

namespace driftless::detail {

/// The number of each method's pen, for a whole report.
using Pens = std::map<std::string, std::size_t>;

/// No two methods have the same pen. Those that meet in a plot differ in colour, in dash and in
/// marker, as far as there are enough of these.
Pens pens_for(const std::vector<SectionLayout>& sections);

struct Stroke {
  std::string colour;
  /// What follows `with` in gnuplot.
  std::string style;
  /// The same for the key, where the curve's own markers are too small to be told apart.
  std::string style_in_key = {};
};

/// A stroke for each of the curves of one panel.
std::vector<Stroke> strokes_for(const std::vector<const Curve*>& curves, const Pens& pens);

}  // namespace driftless::detail
