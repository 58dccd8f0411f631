#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/gnuplot.hpp>

namespace driftless::detail {
namespace {

using Point = std::pair<double, double>;

/// Okabe and Ito's colours. Dashes and markers differ too, so that grey print loses nothing.
constexpr std::array colours{"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                             "#000000", "#E69F00", "#56B4E9"};
constexpr std::array dashes{"solid", "(8,3)", "(2,2)", "(10,3,2,3)", "(5,5)", "(14,4)"};
constexpr std::array markers{6, 4, 8, 10, 12, 7, 5, 9};

/// A logarithmic axis is drawn as a linear one of exponents: gnuplot's own cannot span 1e-300.
std::string axis(const Plot& plot, char name, bool logarithmic, double Point::* coordinate) {
  std::string text = fmt::format("set {}label {} offset {} noenhanced\n", name,
                                 gnuplot_string(name == 'x' ? plot.x_label : plot.y_label),
                                 name == 'x' ? "0,0.4" : "1,0");
  if (const std::optional<Window>& w = plot.window)
    return text + fmt::format("set {}range [{:e}:{:e}]\n", name, name == 'x' ? w->left : w->bottom,
                              name == 'x' ? w->right : w->top);
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (const Curve& curve : plot.curves) {
    for (const Point& point : curve.points) {
      low = std::min(low, point.*coordinate);
      high = std::max(high, point.*coordinate);
    }
  }
  if (!logarithmic) {
    if (!(high - low > 1e-9 * std::abs(high))) {
      text += fmt::format("set {}range [{:e}:{:e}]\n", name, low - std::abs(low) - 1,
                          high + std::abs(high) + 1);
    }
    return text;
  }
  low = std::log10(low);
  high = std::log10(high);
  constexpr std::array steps{1, 2, 5, 10, 20, 50, 100};
  const int step = *std::ranges::find_if(steps, [&](int s) { return high - low <= 7 * s; });
  const double margin = step > 2 ? (high - low) / 40 : 0;
  text += fmt::format("set {0}range [{1}:{2}]\nset {0}tics {3} format '10^{{%.0f}}'\n", name,
                      std::floor(low - margin - 0.02), std::ceil(high + margin + 0.02), step);
  return text;
}

std::string style_of(const Curve& curve, std::size_t number, std::size_t guides) {
  const char* colour = colours.at(number % colours.size());
  const char* dash = dashes.at(number % dashes.size());
  const int marker = markers.at(number % markers.size());
  switch (curve.style) {
    case Curve::Style::guide:
      return fmt::format("lines lc rgb '#666666' lw 1.2 dt {}",
                         dashes.at(1 + guides % (dashes.size() - 1)));
    case Curve::Style::left_out:
      return "points lc rgb '#808080' pt 2 ps 0.7";
    case Curve::Style::points:
      return fmt::format("points lc rgb '{}' pt {} ps {}", colour, marker,
                         curve.points.size() > 200 ? 0.3 : 0.6);
    case Curve::Style::line_with_points:
      return fmt::format("linespoints lc rgb '{}' lw 1.4 pt {} ps 0.7", colour, marker);
    case Curve::Style::contour:
    case Curve::Style::region:
      return fmt::format("lines lc rgb '{}' lw 1.5 dt {}", colour, dash);
    case Curve::Style::line:
      break;
  }
  if (curve.points.size() < 8)
    return fmt::format("linespoints lc rgb '{}' pt {} ps 0.6", colour, marker);
  return fmt::format("lines lc rgb '{}' lw 1.5 dt {}", colour, dash);
}

std::string data_line(Point point) {
  return fmt::format("{:.9g} {:.9g}\n", point.first, point.second);
}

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
  for (Curve& curve : plot.curves) {
    std::erase_if(curve.points, [&](const Point& p) {
      return !shown(p.first, plot.log_x) || !shown(p.second, plot.log_y);
    });
    if (curve.points.empty() && curve.style == Curve::Style::line) {
      plot.caption +=
          fmt::format(" Nothing is drawn for {}: it has no value but zero.", curve.label);
    }
  }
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

std::string plot_script(const Plot& plot) {
  std::size_t longest = 0;
  for (const Curve& curve : plot.curves) longest = std::max(longest, curve.label.size());
  const std::size_t columns = std::clamp<std::size_t>(68 / (longest + 8), 1, 4);
  const std::size_t height = 365 + 17 * ((plot.curves.size() + columns - 1) / columns);
  std::string text = fmt::format(
      "reset\nset encoding utf8\nset border 3 lc rgb '#444444'\nset tics nomirror out\n"
      "set grid lc rgb '#e3e3e3' dt solid lt 1\nset key below Left reverse maxcols {} samplen 3 "
      "height 1 noenhanced\n",
      columns);
  text += axis(plot, 'x', plot.log_x, &Point::first) + axis(plot, 'y', plot.log_y, &Point::second);
  if (plot.window && plot.window->is_isometric)
    text += "set size ratio -1\nset zeroaxis lt 1 lc rgb '#888888'\n";
  text += fmt::format(
      "if (exists('no_svg')) {{ set terminal unknown }} else {{\n  set terminal svg size 540,{} "
      "dynamic enhanced font 'Helvetica,14' background 'white'\n  set output '{}.svg'\n}}\nplot ",
      height, plot.id);
  std::vector<std::string> fillings;
  std::vector<std::string> curves;
  std::size_t guides = 0;
  for (const Curve& curve : plot.curves) {
    if (curve.style == Curve::Style::region)
      fillings.push_back(
          fmt::format("'{}.dat' index {} with filledcurves closed fs transparent solid 0.16 "
                      "noborder lc rgb '{}' notitle",
                      plot.id, plot.curves.size() + fillings.size(),
                      colours.at(curves.size() % colours.size())));
    curves.push_back(
        fmt::format("'{}.dat' index {} using {}:{} with {} title {}", plot.id, curves.size(),
                    plot.log_x ? "(log10($1))" : "1", plot.log_y ? "(log10($2))" : "2",
                    style_of(curve, curves.size(), guides), gnuplot_string(curve.label)));
    if (curve.style == Curve::Style::guide) ++guides;
  }
  curves.insert(curves.begin(), fillings.begin(), fillings.end());
  return text + joined(curves, ", \\\n     ") +
         fmt::format(
             "\nunset output\nif (!exists('no_pdf')) {{\n  set terminal pdfcairo size 13.5cm,{}cm "
             "enhanced font 'Helvetica,12'\n  set output '{}.pdf'\n  replot\n  unset output\n}}\n",
             static_cast<double>(height) / 40, plot.id);
}

}  // namespace driftless::detail
