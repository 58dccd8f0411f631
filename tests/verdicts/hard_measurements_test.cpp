// Orders and drifts that a plain reading of the numbers gets wrong.
#include <cmath>
#include <numbers>

#include <driftless/convergence/detail/long_run/growth.hpp>
#include <driftless/convergence/detail/slope.hpp>
#include <driftless/convergence/drift.hpp>
#include <driftless/convergence/order.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

std::string hard_case(const std::string& name) {
  return source_path("tests/cases/" + name).string();
}

TEST(HardDrift, TheExactFlowOfAFastOscillatorKeepsItsEnergy) {
  for (const char* om : {"1000", "7777"}) {
    const Drift drift = measure_drift(load_method(hard_case("exponential.toml")),
                                      load_problem(hard_case("fast-oscillator.toml:om=") + om),
                                      TimeGrid::of_steps(exact("0.05"), 4000), {});
    EXPECT_LT(drift.invariants[0].max_error, 1e-11L) << om;
  }
}

TEST(HardDrift, ALossThatLevelsOffIsNotBounded) {
  const Drift drift =
      measure_drift(load_method("rk4"), load_problem(hard_case("charged-particle.toml")),
                    TimeGrid::of_steps(exact("pi/10"), 954'930), {});
  for (const InvariantDrift& each : drift.invariants)
    EXPECT_EQ(to_string(each.growth), "saturating") << each.name;
}

/// Of an error `trend`, over the times 0 to 1, under an oscillation with 100 periods.
Growth growth_of(const std::function<double(double)>& trend, double amplitude) {
  constexpr long steps = 256L * 32;
  std::vector<detail::ErrorSpan> windows(256);
  for (long n = 0; n < steps; ++n) {
    const double t = static_cast<double>(n + 1) / steps;
    windows[n / 32].add(1e-5 * (trend(t) + amplitude * std::sin(200.3 * std::numbers::pi * t)));
  }
  return detail::classify_growth(windows,
                                 {.value = 1, .variation = 2, .last_variation = 2, .periods = 100});
}

TEST(HardDrift, ATrendThatSlowsIsNeverBounded) {
  for (const double amplitude : {0.0, 0.1, 2.0}) {
    for (const double sign : {1, -1}) {
      const auto approach = [=](double rate) {
        return growth_of([=](double t) { return sign * std::expm1(-rate * t); }, amplitude);
      };
      EXPECT_EQ(approach(8), Growth::saturating) << amplitude;
      EXPECT_NE(approach(3), Growth::bounded) << amplitude;
      EXPECT_NE(approach(3), Growth::saturating) << amplitude;
    }
  }
  EXPECT_EQ(growth_of([](double t) { return std::expm1(-1e4 * t); }, 0.1), Growth::saturating);
  // An oscillation may keep to one side of 0.
  EXPECT_EQ(growth_of([](double t) { return 1 - std::cos(500 * t); }, 0), Growth::bounded);
}

TEST(HardDrift, SaysWhyItIsInconclusive) {
  const auto note = [](const Problem& problem, const char* h, long steps) {
    const InvariantDrift drift =
        measure_drift(load_method("rk4"), problem, TimeGrid::of_steps(exact(h), steps), {})
            .invariants[0];
    EXPECT_EQ(drift.growth, Growth::inconclusive);
    return drift.note;
  };
  EXPECT_THAT(note(load_problem("oscillator"), "0.9", 30), HasSubstr("fewer than 32 steps"));
  EXPECT_THAT(note(load_problem(hard_case("charged-particle.toml")), "pi/10", 300'000),
              HasSubstr("moves steadily to one side"));
}

/// The errors at the steps 1, 1/ratio, 1/ratio^2, ...
Convergence fit_of(const std::function<double(double)>& error, int count, double ratio = 2) {
  Convergence fit;
  for (int k = 0; k < count; ++k)
    fit.samples.push_back({std::pow(ratio, -k), error(std::pow(ratio, -k)), {}});
  detail::fit_order(fit);
  return fit;
}

TEST(HardOrder, SlopesThatConvergeGiveTheirLimit) {
  std::vector<Constant> steps;
  for (long count = 200; count <= 3200; count *= 2) steps.push_back(exact("2*pi") / count);
  const MeasureOptions options{load_problem("kepler"), {}, {}, exact("2*pi")};
  EXPECT_EQ(measure_global_order(load_method("rk4"), steps, options).order, 4);

  for (const double ratio : {2, 3}) {
    const auto fit = detail::with_extrapolated_slopes(
        fit_of([](double h) { return 7 * h * h * (1 - h / 4); }, 5, ratio));
    EXPECT_EQ(fit.value_or(Convergence{}).order, 2);
    EXPECT_NEAR(static_cast<double>(fit.value_or(Convergence{}).constant), 7, 0.01);
  }
}

TEST(HardOrder, ASlopeThatPassesAnIntegerDoesNotCount) {
  for (const double ratio : {1.1, 1.5, 2.0}) {
    for (int count = 3; count < 40; ++count) {
      const auto fit = detail::with_extrapolated_slopes(
          fit_of([](double h) { return std::pow(h, 5) + std::pow(h, 3) / 100; }, count, ratio));
      EXPECT_EQ(fit ? fit->order : 3, 3) << ratio << ' ' << count;
    }
  }
  const Convergence early =
      fit_of([](double h) { return std::pow(h, 5) + std::pow(h, 4) / 300; }, 3);
  EXPECT_EQ(early.order, 5);
  EXPECT_TRUE(detail::is_leaving_its_order(early));
}

TEST(HardOrder, AMethodForOneLevelSetIsJudgedOnIt) {
  const Problem circle = load_problem("oscillator");
  const auto stages = [](const std::string& list) {
    return parse_method("family = 'stages'\nstages = [" + list + "]");
  };
  const Method projected = load_method(hard_case("onto-circle.toml"));
  EXPECT_EQ(measure_order(projected, {circle}).order(), 2);
  EXPECT_EQ(measure_order(projected, {circle, Precision{}}).order(), 2);
  EXPECT_TRUE(measure_symmetry(projected, {circle}).vanishes());
  EXPECT_EQ(measure_order(stages("'y = x + h*f((x + y)/2)/norm(x)'"), {circle}).order(), 2);
  // This circle is not the orbit's.
  EXPECT_EQ(measure_order(stages("'z = x + h*f(x)', 'y = 2*z/norm(z)'"), {circle}).order(), 0);
}

}  // namespace
}  // namespace driftless::test
