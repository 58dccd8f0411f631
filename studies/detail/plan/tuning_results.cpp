#include <algorithm>
#include <cmath>
#include <ranges>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/numerics/detail/linear/norms.hpp>
#include <driftless/problems/expression.hpp>
#include <driftless/reports/detail/commands/outputs.hpp>
#include <driftless/studies/detail/plan/plan.hpp>
#include <driftless/studies/detail/plan/plots.hpp>
#include <driftless/studies/detail/plan/tuning_results.hpp>

namespace driftless::detail {
namespace {

/// A residual above this is no rounding error of a grid point.
constexpr long double visible_residual = 1e-9L;

std::optional<ErrorsAndResiduals> values_at(const TuningProblem& problem,
                                            const std::vector<double>& point) {
  return problem(widened(point, 127), 127);
}

/// Half the width of the plot in each direction.
double reach_around(double centre) { return std::max(std::abs(centre), 0.5) / 2; }

bool draw_curve(const TuningProblem& problem, double centre, Plot& plot) {
  constexpr int points = 201;
  plot.y_label = "norm of the leading error";

  plot.curves.push_back({"leading error", Curve::Style::line, {}});
  bool holds_throughout = true;
  for (int k = 0; k < points; ++k) {
    const double x = centre + reach_around(centre) * (2 * (k + 0.3) / (points - 1) - 1);
    const auto values = values_at(problem, {x});
    if (!values) continue;
    holds_throughout = holds_throughout && largest(values->residuals) < visible_residual;
    plot.curves.back().points.emplace_back(x, euclidean_norm(values->errors));
  }
  constexpr double wide_range = 30;
  const std::vector<std::pair<double, double>>& drawn = plot.curves.back().points;
  const auto norms = std::views::values(drawn);
  plot.log_y = !drawn.empty() && std::ranges::max(norms) > wide_range * std::ranges::min(norms);
  return holds_throughout;
}

bool draw_contours(const TuningProblem& problem, double x, double y, Plot& plot) {
  constexpr std::size_t size = 80;
  const Window window{x - reach_around(x), x + reach_around(x), y - reach_around(y),
                      y + reach_around(y)};
  plot.y_label = problem.names().back();
  plot.window = window;
  std::vector<std::optional<ErrorsAndResiduals>> grid(size * size);
  tbb::parallel_for(std::size_t{0}, grid.size(), [&](std::size_t k) {
    const auto [u, v] = point_in(window, {k % size, k / size}, size);
    grid[k] = values_at(problem, {u, v});
  });
  const auto field = [&](const auto& value_of) {
    Matrix<double> values(size, size);
    for (std::size_t k = 0; k < grid.size(); ++k)
      values.entries()[k] = grid[k] ? value_of(*grid[k]) : NAN;
    return values;
  };
  const Matrix<double> norms = field([](const ErrorsAndResiduals& v) {
    return std::log(static_cast<double>(euclidean_norm(v.errors)));
  });
  // Each contour encloses a given fraction of the window.
  std::vector<double> sorted = norms.entries();
  std::erase_if(sorted, [](double value) { return !std::isfinite(value); });
  std::ranges::sort(sorted);
  for (const std::size_t percent : {2U, 10U, 25U, 50U, 75U}) {
    if (sorted.empty()) break;
    const double level = sorted[sorted.size() * percent / 100];
    plot.curves.push_back({fmt::format("error {:.3g}", std::exp(level)), Curve::Style::contour,
                           loops_in(window, norms, level)});
  }

  const std::optional<ErrorsAndResiduals>& aside = grid[size * size / 3 + size / 4];
  if (!aside || largest(aside->residuals) < visible_residual) return true;
  const auto worst = static_cast<std::size_t>(
      std::ranges::max_element(aside->residuals, {},
                               [](const BigFloat& r) { return abs(r).to_double(); }) -
      aside->residuals.begin());
  const Matrix<double> residual = field([&](const ErrorsAndResiduals& v) {
    return worst < v.residuals.size() ? v.residuals[worst].to_double() : NAN;
  });
  plot.curves.push_back(
      {"a condition holds", Curve::Style::contour, loops_in(window, residual, 0)});
  return false;
}

}  // namespace

Results results_of(const TuningProblem& problem, const Tuning& tuning) {
  constexpr int shown_digits = 20;
  Findings findings{{}, {}, {optima_table(problem.names(), tuning, shown_digits)}};
  const Optimum& best = tuning.optima.front();
  const auto coordinate = [&](std::size_t k) { return exact(best.values[k]).to_double(); };
  if (const std::size_t count = problem.names().size(); count <= 2) {
    Plot& plot = findings.plots.emplace_back(
        Plot{"error", "Leading error", "", problem.names().front(), "", false, false, {}});
    const bool holds = count == 1 ? draw_curve(problem, coordinate(0), plot)
                                  : draw_contours(problem, coordinate(0), coordinate(1), plot);
    plot.curves.push_back(
        {"optimum",
         Curve::Style::points,
         {{coordinate(0),
           count == 1 ? static_cast<double>(best.order > problem.order() ? 0 : best.error_norm)
                      : coordinate(1)}}});
    plot.caption = fmt::format("The norm over the trees of order {}. {}", problem.order() + 1,
                               holds ? "The claims hold throughout."
                                     : "The claims hold at the optimum, but not throughout.");
  }
  return results_of_one_job(
      "Tuning of " + problem.method().name(),
      {problem.method().name(),
       "Each optimum meets the claims, and is a local one: other starts may find a better.", ""},
      std::move(findings));
}

}  // namespace driftless::detail
