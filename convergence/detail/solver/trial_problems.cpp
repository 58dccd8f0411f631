#include <cmath>

#include <fmt/format.h>

#include <driftless/convergence/detail/solver/trial_problems.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless::detail {
namespace {

/// A list of formulas as a problem file takes it.
std::string in_file_notation(const std::vector<std::string>& formulas) {
  std::string text = joined(formulas, R"(", ")");
  for (const auto& [numpy, ours] : {std::pair{"np.", ""}, {"**", "^"}, {"[", ""}, {"]", ""}})
    text = replaced(std::move(text), numpy, ours);
  return R"([")" + text + R"("])";
}

std::string times(double factor, const std::string& formula) {
  return factor == 1 ? formula : fmt::format("{}*{}", factor, formula);
}

}  // namespace

std::vector<std::string> TrialProblem::formulas() const {
  std::vector<std::string> sums = rates;
  for (std::size_t i = 0; i < stiff_rates.size(); ++i) {
    if (stiff_rates[i] != "0") sums[i] = stiff_rates[i] + " + " + sums[i];
  }
  return sums;
}

Problem TrialProblem::compiled() const {
  std::vector<std::string> names(rates.size());
  for (std::size_t i = 0; i < names.size(); ++i) names[i] = fmt::format("y{}", i);
  // Each solve brings its own initial value. This one only has to give a finite field.
  const std::vector<std::string> ones(rates.size(), "1");
  const std::string field =
      stiff_rates.empty()
          ? "field = " + in_file_notation(rates)
          : fmt::format("parts = [{}, {}]", in_file_notation(rates), in_file_notation(stiff_rates));
  return parse_problem(fmt::format("variables = {}\nstart = {}\n{}\n", in_file_notation(names),
                                   in_file_notation(ones), field),
                       "the trial");
}

TrialProblem forced_pair(Disguise disguise) {
  const auto [start, speed, size] = disguise;
  const std::string shifted =
      start == 0 ? "t" : fmt::format("(t {} {})", start < 0 ? '+' : '-', std::abs(start));
  const std::string time = times(speed, shifted);
  const std::string sine = times(size, fmt::format("np.sin({})", time));
  const std::string cosine = times(size, fmt::format("(4 + np.cos({}))", time));
  const auto hurried = [&](const std::string& rate) {
    return disguise.speed == 1 ? rate : times(disguise.speed, "(" + rate + ")");
  };
  return {
      {hurried(sine + " + y[1] - y[0]"), hurried(cosine + " - y[0] - y[1]")}, [disguise](double t) {
        const double s = disguise.speed * (t - disguise.start);
        return System::Vector{disguise.size * (2 + std::sin(s)), disguise.size * (2 + std::cos(s))};
      }};
}

TrialProblem forced_variables(const std::vector<double>& sizes) {
  std::vector<std::string> rates;
  rates.reserve(sizes.size());
  for (const double size : sizes) {
    rates.push_back(
        size == 0
            ? "0"
            : fmt::format("{} - y[{}]", times(size, "(2 + np.sin(t) + np.cos(t))"), rates.size()));
  }
  return {rates, [sizes](double t) {
            System::Vector y = sizes;
            for (double& value : y) value = value == 0 ? 1 : value * (2 + std::sin(t));
            return y;
          }};
}

TrialProblem constant_rate(double rate, double start) {
  return scalar_problem(fmt::format("{}", rate), [=](double t) { return 1 + rate * (t - start); });
}

TrialProblem scalar_problem(std::string rate, const std::function<double(double)>& solution) {
  return {{std::move(rate)}, [solution](double t) { return System::Vector{solution(t)}; }};
}

std::string unit_jump(double time) { return fmt::format("(1 + np.tanh(1e30*(t - {})))/2", time); }

}  // namespace driftless::detail
