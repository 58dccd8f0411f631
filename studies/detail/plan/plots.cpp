#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/numerics/detail/contour.hpp>
#include <driftless/studies/detail/plan/plots.hpp>

namespace driftless::detail {

Curve slope_guide(int slope, std::pair<double, double> anchor, double x_end) {
  // It ends early rather than leave the range of double.
  if (slope > 0)
    x_end = std::max(x_end, anchor.first * std::pow(1e-300 / anchor.second, 1.0 / slope));
  const double y_end = std::exp(std::log(anchor.second) + slope * std::log(x_end / anchor.first));
  return {fmt::format("slope {}", slope), Curve::Style::guide, {anchor, {x_end, y_end}}};
}

std::vector<Curve> guides_beside(const Curve& curve, const std::vector<int>& slopes) {
  // A guide of another slope would mislead.
  constexpr double largest_difference = 0.15;
  std::vector<Curve> guides;
  for (std::size_t i = 1; i < curve.points.size(); ++i) {
    const auto [h, error] = curve.points[i];
    const double slope =
        std::log(curve.points[i - 1].second / error) / std::log(curve.points[i - 1].first / h);
    for (const int guide : slopes) {
      if (!(std::abs(slope - guide) < largest_difference)) continue;
      guides = {slope_guide(guide, {h, error / 3}, curve.points.front().first)};
      guides.front().panel = curve.panel;
    }
  }
  return guides;
}

std::pair<double, double> point_in(const Window& window, std::pair<double, double> place,
                                   std::size_t size) {
  const auto cells = static_cast<double>(size - 1);
  return {std::lerp(window.left, window.right, place.first / cells),
          std::lerp(window.bottom, window.top, place.second / cells)};
}

std::vector<std::pair<double, double>> loops_in(const Window& window, const Matrix<double>& values,
                                                double level) {
  std::vector<std::pair<double, double>> points = contour_loops(values, level);
  // Five digits are far finer than any drawing, and keep results.json short.
  const double unit = std::pow(
      10.0,
      std::floor(std::log10(std::min(window.right - window.left, window.top - window.bottom))) - 5);
  const auto shortened = [&](double x, double low, double high) {
    return x == low || x == high ? x : std::round(x / unit) / (1 / unit);
  };
  for (auto& point : points) {
    const auto [x, y] = point_in(window, point, values.rows());
    point = {shortened(x, window.left, window.right), shortened(y, window.bottom, window.top)};
  }
  return points;
}

Plot order_plot(const Measurement& order) {
  const Convergence& decisive = order.decisive();
  Plot plot{"order", "Order", "", "step size h", decisive.t_end ? "error" : "error of one step / h",
            true,    true,    {}};
  plot.caption =
      "The error against a Taylor solution in higher precision. Each step is taken in "
      "the narrowest scalar type that resolves its error.";
  Curve left_out{"left out", Curve::Style::left_out, {}};
  for (const Convergence& each : order.problems) {
    Curve curve{each.problem, Curve::Style::line_with_points, {}};
    for (const Sample& sample : each.samples) {
      if (sample.error == 0) continue;
      (sample.counts() ? curve : left_out).points.emplace_back(sample.h, sample.error);
    }
    plot.curves.push_back(curve);
  }
  const auto points =
      plot.curves[static_cast<std::size_t>(&decisive - order.problems.data())].points;
  if (!left_out.points.empty()) plot.curves.push_back(left_out);
  if (decisive.order && !points.empty()) {
    for (int slope = std::max(*decisive.order - 1, 0); slope <= *decisive.order + 1; ++slope) {
      plot.curves.push_back(slope_guide(slope, points.front(), points.back().first));
    }
  }
  return plot;
}

Table order_table(const Measurement& order) {
  const Convergence& decisive = order.decisive();
  Table table{"samples",
              "Errors on " + decisive.problem,
              {"h", decisive.t_end ? "error" : "error / h", "slope", "precision", "left out"},
              {}};
  for (const Sample& sample : decisive.samples) {
    table.rows.push_back({scientific(sample.h), scientific(sample.error),
                          sample.slope ? fmt::format("{:.4f}", *sample.slope) : "",
                          sample.precision.name(), sample.left_out});
  }
  return table;
}

Curve drift_curve(const Drift& drift, const InvariantDrift& invariant, const std::string& label) {
  Curve curve{label, Curve::Style::line, {}};
  for (std::size_t i = 0; i < drift.times.size(); ++i) {
    if (invariant.envelope[i] > 0) curve.points.emplace_back(drift.times[i], invariant.envelope[i]);
  }
  return curve;
}

Plot drift_plot(const DriftRun& run) {
  const Drift& drift = run.drift;
  Plot plot{"drift", "Drift", "", "time t", "error of the invariant", false, true, {}};
  plot.caption = fmt::format(
      "{} steps of h = {} on {}, in {}. Each point is the largest error since the one before.",
      drift.steps, run.h.text(), run.problem, run.precision.name());
  for (const InvariantDrift& each : drift.invariants)
    plot.curves.push_back(drift_curve(drift, each, each.name));
  if (!drift.times.empty()) {
    const auto bound = static_cast<double>(drift.invariants[run.worst].rounding_bound);
    plot.curves.push_back({"rounding bound",
                           Curve::Style::guide,
                           {{drift.times.front(), bound}, {drift.times.back(), bound}}});
  }
  return plot;
}

Plot work_plot(const SolverWork& work, const std::string& label) {
  Plot plot{"work",
            "Error against work",
            "",
            "calls of the field",
            fmt::format("error at t = {:g}", work.t_end),
            true,
            true,
            {}};
  plot.caption = fmt::format("On {}, for {} from {:.3g} to {:.3g}.", work.problem,
                             work.has_fixed_step ? "step sizes" : "rtol = atol",
                             work.points.front().setting, work.points.back().setting);
  Curve& curve = plot.curves.emplace_back(Curve{label, Curve::Style::line_with_points, {}});
  for (const SolverPoint& point : work.points) {
    if (point.error > 0) curve.points.emplace_back(point.calls, point.error);
  }
  return plot;
}

Plot drift_rate_plot(const SecularDrift& drift) {
  Plot plot{
      "drift-rate", "Secular drift", "", "step size h", "rate of area growth", true, true, {}};
  plot.caption =
      "The mean growth of area across a periodic orbit. No change of coordinates removes "
      "it, so its slope bounds the order of conjugate symplecticity.";
  plot.curves = {{"even in h", Curve::Style::line_with_points, {}},
                 {"odd in h", Curve::Style::line_with_points, {}},
                 {"noise", Curve::Style::left_out, {}}};
  for (const DriftRate& rate : drift.rates) {
    // A part within the noise has no meaning, whatever its slope.
    if (std::abs(rate.even) > 5 * rate.noise)
      plot.curves[0].points.emplace_back(rate.h, std::abs(rate.even));
    if (std::abs(rate.odd) > 5 * rate.noise)
      plot.curves[1].points.emplace_back(rate.h, std::abs(rate.odd));
    plot.curves[2].points.emplace_back(rate.h, rate.noise);
  }
  if (drift.order) {
    const auto points = plot.curves[static_cast<std::size_t>(*drift.order % 2)].points;
    const auto [h, rate] = points.back();
    plot.curves.push_back(slope_guide(*drift.order, {h, 3 * rate}, points.front().first));
  }
  return plot;
}

}  // namespace driftless::detail
