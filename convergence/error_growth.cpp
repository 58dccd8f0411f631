#include <algorithm>
#include <cmath>

#include <driftless/convergence/error_growth.hpp>
#include <driftless/numerics/detail/linear/line_fit.hpp>
#include <driftless/numerics/detail/linear/norms.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/reference/reference.hpp>

namespace driftless {
namespace {

std::vector<long> checkpoints(long steps, std::size_t points, bool logarithmic) {
  std::vector<long> marks;
  const auto total = static_cast<double>(steps);
  for (std::size_t i = 1; i <= points; ++i) {
    const double share = static_cast<double>(i) / static_cast<double>(points);
    const long mark = std::lround(logarithmic ? std::pow(total, share) : total * share);
    if (mark > (marks.empty() ? 0 : marks.back())) marks.push_back(mark);
  }
  return marks;
}

/// The least-squares slope of log error against log t, between two fractions of the run.
std::optional<double> exponent(const ErrorGrowth& growth, double start, double from, double to) {
  // Fewer points than this follow the oscillation of the error, and not its growth.
  constexpr std::size_t fewest_points = 8;
  std::vector<std::pair<long double, long double>> points;
  for (std::size_t i = 0; i < growth.times.size(); ++i) {
    const double share = (growth.times[i] - start) / (growth.times.back() - start);
    if (share >= from && share <= to && growth.errors[i] != 0)
      points.emplace_back(std::log(share), std::log(growth.errors[i]));
  }
  if (points.size() < fewest_points) return std::nullopt;
  return static_cast<double>(detail::fit_line(points).slope);
}

}  // namespace

long double euclidean_distance(std::span<const BigFloat> a, std::span<const BigFloat> b) {
  long double norm = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    norm = std::hypot(norm, (a[i] - b[i]).to_long_double());
  return norm;
}

ErrorGrowth measure_error_growth(const Scheme& scheme, const Problem& problem, const TimeGrid& grid,
                                 Precision precision, std::size_t points, bool logarithmic,
                                 const Progress& progress) {
  const auto orbit = scheme.orbit(problem, precision);
  const std::vector<long> marks = checkpoints(grid.steps, points, logarithmic);
  std::vector<std::vector<BigFloat>> states;
  std::vector<Constant> times;
  const auto observe = [&] {
    const long n = orbit->steps_taken();
    if (states.size() == marks.size() || n != marks[states.size()]) return;
    states.push_back(orbit->state());
    times.push_back(detail::time_after(problem, grid, n));
  };
  ErrorGrowth growth;
  const StepResult result = integrate(*orbit, problem, grid, observe, progress);
  if (!result) growth.failure = orbit->describe(result);
  // A few digits beyond the error are enough, and the first error is about the smallest.
  int digits = 12;
  if (!times.empty()) {
    const auto first = solve_reference(problem, {times.front()}, precision.digits()).states.front();
    const long double error =
        std::max(euclidean_distance(states.front(), first), precision.epsilon());
    digits = std::clamp(static_cast<int>(-std::log10(error)) + 5, 8, precision.digits() + 2);
  }
  const ReferenceSolution reference = solve_reference(problem, times, digits, progress);
  for (std::size_t i = 0; i < states.size(); ++i) {
    growth.times.push_back(times[i].to_double());
    growth.errors.push_back(euclidean_distance(states[i], reference.states[i]));
  }
  const double start = problem.t_start().to_double();
  growth.early_exponent = exponent(growth, start, 0.003, 0.03);
  growth.note = growth.failure;
  if (!states.empty() &&
      std::ranges::max(growth.errors) > detail::euclidean_norm(states.back()) / 2) {
    growth.note =
        "the error reaches the size of the orbit, so take a smaller step or a shorter run";
  } else {
    growth.late_exponent = exponent(growth, start, 0.25, 1);
  }
  return growth;
}

}  // namespace driftless
