
#include <fmt/format.h>

#include <driftless/convergence/detail/slope.hpp>
#include <driftless/convergence/drift.hpp>
#include <driftless/convergence/error_growth.hpp>
#include <driftless/convergence/work_precision.hpp>
#include <driftless/studies/gtest.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

Method tableau(const std::string& a, const std::string& b, const std::string& more = "") {
  return parse_method(fmt::format("family = 'runge-kutta'\nA = {}\nb = {}\n{}", a, b, more));
}

TEST(Order, IsTheGoldenOneOnEachProblemDespiteSpecialStarts) {
  std::map<std::string, Problem> problems;
  for (const GoldenState& entry : golden_states()) {
    const Problem& problem =
        problems.try_emplace(entry.problem, load_problem(entry.problem)).first->second;
    EXPECT_THAT(load_method(entry.method), HasOrder(entry.order, problem));
  }
}

TEST(Order, ReachesTwenty) {
  const Measurement order = measure_order(load_method("gauss:s=10"));
  EXPECT_EQ(order.order(), 20);
  EXPECT_NEAR(*order.decisive().slope, 20, 0.02);
}

TEST(Order, ALinearProblemHidesWhatTheProbesShow) {
  const Method method = tableau("[['1/4'], [0, '1/3'], [0, 0, '1/2']]", "[0, 0, 0, 1]");
  EXPECT_THAT(method, AllOf(HasOrder(4, scalar_problem("-y", "1")),
                            HasOrder(2, scalar_problem("y^2", "1")), HasOrder(2)));
}

TEST(Order, AnAutonomousProblemHidesAWrongStageTime) {
  const Method method =
      tableau("[[], [1], ['1/4', '1/4']]", "['1/6', '1/6', '2/3']", "c = [0, 1, 1]");
  EXPECT_THAT(method, AllOf(HasOrder(3, load_problem("kepler")), HasOrder(1)));
}

TEST(Order, SeesACoefficientThatIsOffInItsTwentiethDigit) {
  EXPECT_THAT(
      tableau("[['1/2'], ['1e-20', '1/2 - 1e-20'], [0, 0, 1]]", "['1/6', '1/3', '1/3', '1/6']"),
      HasOrder(2));
  EXPECT_THAT(load_method("miyatake-butcher4:theta=-1/60+1e-20"), HasOrder(4));
  EXPECT_THAT(tableau("[[0]]", "[2]"), HasOrder(0));
}

TEST(Order, IsInconclusiveWhereTheMethodIsExact) {
  const Measurement order = measure_order(load_method("rk4"), {scalar_problem("t^2", "0")});
  EXPECT_EQ(order.order(), std::nullopt);
  EXPECT_THAT(order.decisive().note, HasSubstr("exact"));
}

TEST(Order, InDoubleIsRightOrInconclusive) {
  for (int s = 1; s <= 6; ++s) {
    const auto order = measure_order(load_method(fmt::format("gauss:s={}", s)),
                                     {load_problem("kepler"), Precision{}})
                           .order();
    EXPECT_EQ(s <= 3 ? order : order.value_or(2 * s), 2 * s);
  }
}

std::vector<Constant> powers(int base, int first, int last) {
  std::vector<Constant> steps;
  for (int k = first; k <= last; ++k) steps.push_back(pow(Constant(base), -k));
  return steps;
}

TEST(GlobalOrder, LeavesOutTheRoundingPlateau) {
  const Method gauss = load_method("gauss:s=3");
  const Convergence all =
      measure_global_order(gauss, load_problem("oscillator"), 1, powers(2, 1, 14), {});
  EXPECT_EQ(all.order, 6);
  EXPECT_EQ(std::ranges::count(all.samples, detail::Exclusion::rounding_level, &Sample::exclusion),
            10);
  EXPECT_EQ(measure_global_order(gauss, load_problem("oscillator"), 1, powers(2, 10, 14), {}).order,
            std::nullopt);
}

TEST(GlobalOrder, AssumesNeitherHalvingNorASign) {
  EXPECT_EQ(
      measure_global_order(load_method("avf"), load_problem("pendulum"), 1, powers(3, 1, 5), {})
          .order,
      2);
  Convergence growing;
  for (const double h : {0.1, 0.05, 0.025, 0.0125})
    growing.samples.push_back({h, 1 / (h * h), {}, {}, ""});
  detail::fit_order(growing);
  EXPECT_EQ(growing.order, std::nullopt);
  EXPECT_NEAR(*growing.slope, -2, 1e-9);
}

TEST(DigitsGiven, RoundedGaussHasOrderFourButATypoIsCaught) {
  const Method rounded = tableau("[[0.25, -0.0386751], [0.5386751, 0.25]]", "[0.5, 0.5]");
  const Convergence order = measure_order(rounded).decisive();
  EXPECT_EQ(order.order, 4);
  EXPECT_EQ(order.digits_given, 6);
  EXPECT_THAT(rounded, AllOf(IsSymmetric(), IsSymplectic(), Not(Conserves("H"))));
  EXPECT_THAT(tableau("[[0.25, -0.0386751], [0.5387651, 0.25]]", "[0.5, 0.5]"), HasOrder(1));
  // A fraction is exact, however many digits it has.
  EXPECT_THAT(tableau("[[0.25, '-386751/10^7'], ['5386751/10^7', 0.25]]", "[0.5, 0.5]"),
              HasOrder(2));
}

TEST(DigitsGiven, RoundedRadauIsNotTakenForSymmetric) {
  const Method radau = tableau(
      "[[0.19681548, -0.065535426, 0.023770974], [0.39442431, 0.29207341, -0.041548752], "
      "[0.37640306, 0.51248583, 0.11111111]]",
      "[0.37640306, 0.51248583, 0.11111111]");
  EXPECT_THAT(radau, AllOf(HasOrder(5), Not(IsSymmetric())));
}

TEST(Symmetry, IsToldAlsoWhereItFailsLate) {
  EXPECT_THAT(load_method("lobatto-iiib:s=4"), IsSymmetric());
  EXPECT_THAT(load_method("miyatake-butcher6"), Not(IsSymmetric()));
  EXPECT_THAT(load_method("radau-iia:s=10"), Not(IsSymmetric()));
  EXPECT_THAT(load_method("dg2-explicit"),
              AllOf(IsSymmetric(load_problem("kepler")), Not(IsSymmetric())));
}

TEST(Composition, RaisesTheOrderOfAMethodThatClaimsNone) {
  const Workspace work;
  work.write("base.toml", "family = 'continuous-stage'\nM = [[4, -6], [-6, 12]]");
  EXPECT_THAT(load_method("triple-jump:of=" + work.path("base.toml").string()), HasOrder(6));
  EXPECT_THAT(load_method("suzuki:of=heun"), HasOrder(3));
}

TEST(Drift, NamesTheGrowthOfKnownMethods) {
  const auto growth = [](const char* method, const char* problem, const char* h, long steps,
                         std::size_t which = 0) {
    return measure_drift(load_method(method), load_problem(problem),
                         TimeGrid::of_steps(exact(h), steps), {})
        .invariants[which]
        .growth;
  };
  EXPECT_EQ(growth("rk4", "kepler", "1/50", 3200), Growth::linear);
  EXPECT_EQ(growth("rk4", "kepler", "1/50", 100'000), Growth::linear);
  EXPECT_EQ(growth("gauss:s=2", "kepler", "1/20", 1300), Growth::bounded);
  EXPECT_EQ(growth("midpoint", "pendulum", "1/10", 20'000), Growth::bounded);
  EXPECT_EQ(growth("gauss:s=2", "kepler", "1/20", 1300, 1), Growth::rounding_level);
  EXPECT_EQ(growth("euler", "oscillator", "1/10", 1000), Growth::superlinear);
}

TEST(Drift, HasTheClosedFormOfEulersMethod) {
  const Drift drift = measure_drift(load_method("euler"), load_problem("oscillator"),
                                    TimeGrid::of_steps(exact("1/10"), 1000), digits(50));
  EXPECT_NEAR(static_cast<double>(drift.invariants[0].max_error), (std::pow(1.01, 1000) - 1) / 2,
              1e-8);
  EXPECT_LE(drift.times.size(), 256);
}

TEST(ErrorGrowth, TurnsQuadraticUnlessTheMethodIsConjugateSymplectic) {
  const auto growth = [](const std::string& method, const std::string& h) {
    return measure_error_growth(load_method(method), load_problem("probe-integrable"),
                                TimeGrid::until(0, 2000, exact(h)), {}, 300, true);
  };
  const ErrorGrowth composition = growth("triple-jump:of=avf", "1/16");
  EXPECT_NEAR(composition.early_exponent.value_or(0), 1, 0.2);
  EXPECT_NEAR(composition.late_exponent.value_or(0), 2, 0.2);
  EXPECT_NEAR(growth("lobatto-iiia:s=3", "1/8").late_exponent.value_or(0), 1, 0.2);
}

TEST(WorkPrecision, CountsTheStagesOfAnExplicitMethod) {
  const auto points = measure_work_precision(load_method("rk4"), load_problem("oscillator"), 1,
                                             {exact("1/10")}, {}, false);
  EXPECT_EQ(points.at(0).evaluations, 40);
  EXPECT_NEAR(static_cast<double>(points[0].error), 1e-4 / 120, 1e-8);
}

TEST(Matchers, AFailurePrintsTheTableOfErrors) {
  testing::StringMatchResultListener listener;
  EXPECT_FALSE(testing::ExplainMatchResult(HasOrder(4), load_method("heun"), &listener));
  EXPECT_THAT(listener.str(),
              AllOf(HasSubstr("order 2"), HasSubstr("error/h"), HasSubstr("2.0000")));
}

}  // namespace
}  // namespace driftless::test
