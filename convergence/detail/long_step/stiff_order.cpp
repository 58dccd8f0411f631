#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include <driftless/convergence/detail/long_step/stiff_order.hpp>
#include <driftless/convergence/detail/one_step/ladder.hpp>
#include <driftless/convergence/detail/one_step/noise.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/methods/detail/memory/history.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>

namespace driftless::detail {
namespace {

/// The error is an analytic function of z, which does not vanish at all of these by chance.
const std::vector<Rational> values_of_z{fraction(-3, 11), fraction(-17, 7), fraction(-93, 10)};
/// Gauss collocation with more stages than this is not told from higher orders.
constexpr int highest_degree = 16;
/// A step of code that takes more evaluations has an iteration that does not converge.
constexpr std::uint64_t most_evaluations = 20'000;

/// Points of [0, 1] that are evenly spread, and are no nodes of a method.
Rational root_of_g(int j) { return fraction((j * 89 + 20) % 144 * 7 + 3, 1009); }

/// g = 1/3 + the product of 4 (t - r_j), which stays near the size 1 on [0, 1].
Rational g_at(int degree, const Rational& t) {
  Rational product = 1;
  for (int j = 0; j < degree; ++j) product *= 4 * (t - root_of_g(j));
  return product + fraction(1, 3);
}

/// The parts are g' and the stiff term. For a scheme that needs a linear part, that is lambda y. In
/// the autonomous form, time is the variable s.
Problem equation_for(const Scheme& scheme, int degree, const Rational& lambda, bool is_autonomous) {
  const char* time = is_autonomous ? "s" : "t";
  std::string definitions = "g0 = 1\nd0 = 0\n";
  for (int j = 0; j < degree; ++j) {
    definitions +=
        fmt::format("g{0} = '4*({2} - {3})*g{1}'\nd{0} = '4*({2} - {3})*d{1} + 4*g{1}'\n", j + 1, j,
                    time, root_of_g(j).get_str());
  }
  const std::optional<std::size_t> linear = linear_part_of(scheme);
  const std::string g = fmt::format("(g{} + 1/3)", degree);
  std::array<std::string, 2> parts{
      fmt::format("['d{} - lambda*{}'{}]", degree, linear ? g : "0", is_autonomous ? ", 1" : ""),
      fmt::format("['lambda*(y - {})'{}]", linear ? "0" : g, is_autonomous ? ", 0" : "")};
  if (linear == 0) std::swap(parts[0], parts[1]);
  return parse_problem(fmt::format("{}\nparts = [{}, {}]\n[definitions]\nlambda = '{}'\n{}",
                                   is_autonomous ? "variables = ['y', 's']\nstart = [0, 0]"
                                                 : "variables = ['y']\nstart = [0]",
                                   parts[0], parts[1], lambda.get_str(), definitions),
                       "prothero-robinson");
}

class StiffSteps {
 public:
  struct Step {
    long double error;
    /// The size of the numbers in it.
    long double size;
    std::uint64_t evaluations;
  };

  StiffSteps(const Scheme& scheme, bool is_autonomous)
      : scheme_(scheme),
        precision_(usable_precisions(scheme, std::nullopt, 50).front()),
        is_autonomous_(is_autonomous) {}

  /// One step from g(0) + `offset`, with lambda = z/h. Empty if it fails.
  [[nodiscard]] std::optional<Step> take(int degree, const Rational& z, const Rational& h,
                                         int offset = 0) const {
    const long bits = precision_.bits + 64;
    const auto state = [&](const Rational& y, const Rational& s) {
      std::vector<BigFloat> x{{y, bits}};
      if (is_autonomous_) x.emplace_back(s, bits);
      return x;
    };
    const auto orbit =
        scheme_.orbit(equation_for(scheme_, degree, z / h, is_autonomous_), precision_);
    orbit->start({0, bits}, state(g_at(degree, 0) + offset, 0), {h, bits});
    long double size = 1;
    if (History* history = orbit->history(); history != nullptr && history->depth() > 0) {
      History::Past past;
      for (long j = 0; j < static_cast<long>(history->depth()); ++j) {
        past.push_back(state(g_at(degree, -j * h) - g_at(degree, -(j + 1) * h), h));
        size += std::abs(past.back().front().to_long_double());
      }
      history->set_past(past, {});
    }
    const std::uint64_t before = evaluation_count;
    const EvaluationLimit limit(scheme_.facts().step.may_branch ? before + most_evaluations
                                                                : evaluation_limit);
    if (!orbit->advance(1)) return std::nullopt;
    const BigFloat error = orbit->increment().front() - Rational(g_at(degree, h) - g_at(degree, 0));
    // The derivative of g grows like the square of its degree.
    return Step{error.to_long_double(), size * (1 + degree * degree), evaluation_count - before};
  }

  /// The relative error of a step that is no truncation error.
  [[nodiscard]] long double noise() const {
    return rounding_level(precision_) + coefficient_noise(scheme_, 1) + solver_noise(scheme_);
  }

  /// The order of the error for a polynomial of high degree, if its slope in h is a whole number.
  [[nodiscard]] std::optional<int> by_slope(const Rational& z, long double amplification) const {
    // The next term in h moves a slope at these steps by much less.
    constexpr long double slope_tolerance = 0.02L;
    const Rational h = fraction(1, 1L << 20U);
    const std::optional<Step> longer = take(highest_degree, z, h);
    const std::optional<Step> shorter = take(highest_degree, z, h / 2);
    if (!longer || !shorter ||
        std::abs(shorter->error) < noise() * amplification * shorter->size / slope_tolerance)
      return std::nullopt;
    const long double slope = std::log2(std::abs(longer->error / shorter->error));
    if (std::abs(slope - std::round(slope)) > slope_tolerance) return std::nullopt;
    return std::max(static_cast<int>(std::lround(slope)) - 1, 0);
  }

 private:
  const Scheme& scheme_;
  Precision precision_;
  bool is_autonomous_;
};

/// An h lambda at which the method can be judged, and how much a step amplifies errors there.
struct StiffPoint {
  Rational z;
  long double amplification;
};

std::vector<StiffPoint> usable_points(const Scheme& scheme, const StiffSteps& steps) {
  const bool iterates = scheme.facts().step.habits().iterates;
  std::vector<StiffPoint> points;
  std::uint64_t fewest = 0;
  for (const Rational& z : values_of_z) {
    const std::optional<StiffSteps::Step> step = steps.take(0, z, 1, 1);
    // Newton's method solves a linear equation at once. A fixed-point iteration takes ever longer,
    // and then returns what it has.
    if (!step || (iterates && !points.empty() && step->evaluations > fewest)) continue;
    if (points.empty()) fewest = step->evaluations;
    points.push_back({z, (1 + std::abs(step->error)) * (1 + std::abs(z.get_d()))});
  }
  return points;
}

/// A method that is nonlinear in f may err on a polynomial by a higher power of h than its degree.
StiffOrder confirmed(const StiffSteps& steps, const std::vector<StiffPoint>& points, int degree,
                     StiffOrder found, const Rational& z) {
  // For a linear method the two agree to rounding.
  constexpr long double agreement = 0.01L;
  const Rational h = fraction(5, 8);
  const std::optional<StiffSteps::Step> shorter = steps.take(degree, z, h);
  const long double expected = found.error * std::pow(static_cast<long double>(h.get_d()), degree);
  found.is_sharp = shorter && std::abs(shorter->error - expected) <= agreement * std::abs(expected);
  if (found.is_sharp) return found;
  std::optional<int> lowest;
  for (const StiffPoint& point : points) {
    const std::optional<int> order = steps.by_slope(point.z, point.amplification);
    if (!order) return found;
    lowest = std::min(lowest.value_or(*order), *order);
  }
  return {lowest.value_or(0), true, found.error, found.z};
}

}  // namespace

std::optional<StiffOrder> measure_stiff_order(const Scheme& typed, const Progress& heartbeat) {
  const Scheme scheme = restored_or_typed(typed, heartbeat);
  const bool is_autonomous = !scheme.fits(equation_for(scheme, 2, -1, false));
  if (scheme.facts().step.habits().asks_for_energy ||
      (is_autonomous && !scheme.fits(equation_for(scheme, 2, -1, true))))
    return std::nullopt;
  const StiffSteps steps(scheme, is_autonomous);
  const std::vector<StiffPoint> points = usable_points(scheme, steps);
  if (points.empty()) return std::nullopt;
  for (int degree = 1; degree <= highest_degree; ++degree) {
    if (heartbeat) heartbeat(0);
    StiffOrder found{degree - 1};
    const StiffPoint* clearest = nullptr;
    long double clearance = 1;
    for (const StiffPoint& point : points) {
      const std::optional<StiffSteps::Step> step = steps.take(degree, point.z, 1);
      if (!step) return found;
      const long double own =
          std::abs(step->error) / (steps.noise() * point.amplification * step->size);
      if (own <= clearance) continue;
      clearance = own;
      clearest = &point;
      found = {degree - 1, false, step->error, point.z.get_d()};
    }
    if (clearest != nullptr) return confirmed(steps, points, degree, found, clearest->z);
  }
  return StiffOrder{highest_degree};
}

}  // namespace driftless::detail
