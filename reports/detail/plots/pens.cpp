#include <algorithm>
#include <array>
#include <set>

#include <fmt/format.h>

#include <driftless/reports/detail/plots/pens.hpp>

namespace driftless::detail {
namespace {

/// Okabe and Ito's colours. Dashes and markers differ too, so that grey print loses nothing.
constexpr std::array colours{"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                             "#000000", "#E69F00", "#56B4E9"};
constexpr std::array dashes{"solid", "(8,3)", "(2,2)", "(10,3,2,3)", "(5,5)", "(14,4)"};
constexpr std::array markers{6, 4, 8, 10, 12, 7, 5, 9};

/// Each number is taken modulo the length of its list.
struct Pen {
  std::size_t colour, dash, marker;
  /// False where the dash tells the curves of one method apart, so that a line needs markers.
  bool is_told_by_dash = true;
};

bool are_distinct(std::size_t a, std::size_t b) {
  const std::size_t gap = std::max(a, b) - std::min(a, b);
  return gap % colours.size() != 0 && gap % dashes.size() != 0 && gap % markers.size() != 0;
}

Stroke stroke_of(const Curve& curve, const Pen& pen) {
  const char* colour = colours.at(pen.colour % colours.size());
  const char* dash = dashes.at(pen.dash % dashes.size());
  const int marker = markers.at(pen.marker % markers.size());
  const std::size_t count = curve.points.size();
  const auto points = [&](double size) {
    return fmt::format("points lc rgb '{}' pt {} ps {}", colour, marker, size);
  };
  const std::string line =
      fmt::format("lc rgb '{}' lw {} dt {}", colour, count > 1500 ? 1 : 1.5, dash);
  switch (curve.style) {
    case Curve::Style::guide:
      return {colour, fmt::format("lines lc rgb '#666666' lw 1.2 dt {}",
                                  dashes.at(1 + pen.dash % (dashes.size() - 1)))};
    case Curve::Style::left_out:
      return {colour, "points lc rgb '#808080' pt 2 ps 0.7"};
    case Curve::Style::points:
      if (count <= 200) return {colour, points(0.6)};
      return {colour, points(count > 1500 ? 0.12 : 0.25), points(0.6)};
    case Curve::Style::line_with_points:
      return {colour, fmt::format("linespoints lc rgb '{}' lw 1.4 {}pt {} ps 0.7", colour,
                                  pen.is_told_by_dash ? "" : fmt::format("dt {} ", dash), marker)};
    case Curve::Style::contour:
    case Curve::Style::region:
      return {colour, fmt::format("lines lc rgb '{}' lw 1.5 dt {}", colour, dash)};
    case Curve::Style::line:
      break;
  }
  if (count >= 8 && pen.is_told_by_dash) return {colour, "lines " + line};
  return {colour,
          fmt::format("linespoints {} pt {} ps 0.6 pointinterval {}", line, marker, count / 9 + 1)};
}

}  // namespace

Pens pens_for(const std::vector<SectionLayout>& sections) {
  std::vector<std::string> methods;
  std::map<std::string, std::set<std::string>> neighbours;
  for (const SectionLayout& layout : sections) {
    for (const Plot& plot : layout.plots) {
      std::set<std::string> present;
      for (const Curve& curve : plot.curves) {
        if (curve.method.empty() || !present.insert(curve.method).second) continue;
        if (neighbours.try_emplace(curve.method).second) methods.push_back(curve.method);
      }
      if (present.size() > dashes.size()) continue;
      for (const std::string& method : present)
        neighbours[method].insert(present.begin(), present.end());
    }
  }
  Pens pens;
  std::set<std::size_t> taken;
  std::size_t lowest_free = 0;
  for (const std::string& method : methods) {
    while (taken.contains(lowest_free)) ++lowest_free;
    const auto suits = [&](std::size_t pen) {
      return !taken.contains(pen) &&
             std::ranges::all_of(neighbours[method], [&](const std::string& other) {
               return !pens.contains(other) || are_distinct(pen, pens.at(other));
             });
    };
    const std::size_t beyond = lowest_free + colours.size() * dashes.size();
    std::size_t pen = lowest_free;
    while (pen < beyond && !suits(pen)) ++pen;
    taken.insert(pens[method] = pen < beyond ? pen : lowest_free);
  }
  return pens;
}

std::vector<Stroke> strokes_for(const std::vector<const Curve*>& curves, const Pens& pens) {
  std::map<std::string, std::size_t> totals;
  for (const Curve* curve : curves) {
    if (pens.contains(curve->method)) ++totals[curve->method];
  }
  const bool has_variants =
      std::ranges::any_of(totals, [](const auto& total) { return total.second > 1; });
  std::map<std::string, std::size_t> drawn;
  std::vector<Stroke> strokes;
  for (std::size_t guides = 0; const Curve* curve : curves) {
    std::size_t number = curve->style == Curve::Style::guide ? guides++ : strokes.size();
    Pen pen{number, number, number};
    if (pens.contains(curve->method)) {
      const std::size_t variant = drawn[curve->method]++;
      // Panels of several curves share one key, which names the curves and not the method.
      number = has_variants && !curve->panel.empty() ? 0 : pens.at(curve->method);
      const bool is_alone = totals.size() == 1;
      const bool needs_own_marker = is_alone || curve->style == Curve::Style::points;
      // Among several methods, the same curve of each has the same dash.
      pen = {number + (is_alone ? variant : 0), (is_alone || !has_variants ? number : 0) + variant,
             number + (needs_own_marker ? variant : 0), is_alone || !has_variants};
    }
    strokes.push_back(stroke_of(*curve, pen));
  }
  return strokes;
}

}  // namespace driftless::detail
