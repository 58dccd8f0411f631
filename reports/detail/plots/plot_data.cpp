#include <algorithm>
#include <cmath>
#include <functional>

#include <fmt/format.h>

#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/plots/gnuplot.hpp>

namespace driftless::detail {
namespace {

using Point = std::pair<double, double>;

std::string data_line(Point point) { return fmt::format("{} {}\n", point.first, point.second); }

/// The lines of a curve of loops, without their stretches along the edge of the window.
std::string outline_data(const Curve& curve, const Window& window) {
  const auto is_on_edge = [&](Point a, Point b) {
    return (a.first == b.first && (a.first == window.left || a.first == window.right)) ||
           (a.second == b.second && (a.second == window.bottom || a.second == window.top));
  };
  std::string text = data_line(curve.points.front());
  for (std::size_t k = 1, start = 0; k < curve.points.size(); ++k) {
    const bool is_new_loop = k - 1 > start && curve.points[k - 1] == curve.points[start];
    if (is_new_loop) start = k;
    text += (is_new_loop || is_on_edge(curve.points[k - 1], curve.points[k]) ? "\n" : "") +
            data_line(curve.points[k]);
  }
  return text;
}

/// All loops as one polygon. It goes back to its first point after each, by a way of no width.
std::string filling_data(const Curve& curve) {
  std::string text;
  for (std::size_t k = 0, start = 0; k < curve.points.size(); ++k) {
    text += data_line(curve.points[k]);
    if (k == start || curve.points[k] != curve.points[start]) continue;
    text += data_line(curve.points.front());
    start = k + 1;
  }
  return text;
}

}  // namespace

Plot drawable(Plot plot) {
  const auto shown = [](double value, bool logarithmic) {
    return std::abs(value) < 1e300 && (!logarithmic || value > 1e-307);
  };
  bool has_omissions = false;
  for (Curve& curve : plot.curves) {
    const bool had_points = !curve.points.empty();
    const auto is_shown = [&](const Point& p) {
      return shown(p.first, plot.log_x) && shown(p.second, plot.log_y);
    };
    const auto gap = std::find_if_not(std::ranges::find_if(curve.points, is_shown),
                                      curve.points.end(), is_shown);
    // A line would bridge the gap with values that the curve does not have.
    if (curve.style == Curve::Style::line && std::any_of(gap, curve.points.end(), is_shown))
      curve.style = Curve::Style::points;
    if (std::erase_if(curve.points, std::not_fn(is_shown)) > 0 && !curve.method.empty() &&
        !curve.points.empty())
      has_omissions = true;
    if (!had_points && curve.style == Curve::Style::line)
      plot.caption +=
          fmt::format(" Nothing is drawn for {}: it has no value but zero.", curve.label);
    if (curve.points.empty() && had_points && curve.style != Curve::Style::guide &&
        curve.style != Curve::Style::left_out) {
      plot.caption += fmt::format(
          " Nothing is drawn for {}: it has no value that the axes can show.", curve.label);
    }
  }
  if (has_omissions)
    plot.caption += plot.log_x || plot.log_y
                        ? " Values that a logarithmic axis cannot show are left out."
                        : " Values beyond 1e300 are left out.";
  std::erase_if(plot.curves, [](const Curve& curve) { return curve.points.empty(); });
  return plot;
}

std::string plot_data(const Plot& plot) {
  std::string text;
  for (const Curve& curve : plot.curves) {
    text += fmt::format("# {}\n", one_line(curve.label));
    if (curve.style >= Curve::Style::contour) {
      text += outline_data(curve, plot.window.value_or(Window{}));
    } else {
      for (const Point& point : curve.points) text += data_line(point);
    }
    text += "\n\n";
  }
  for (const Curve& curve : plot.curves) {
    if (curve.style == Curve::Style::region)
      text += fmt::format("# the inside of {}\n{}\n\n", one_line(curve.label), filling_data(curve));
  }
  return text;
}

}  // namespace driftless::detail
