#include <future>

#include <driftless/convergence/drift.hpp>
#include <driftless/methods/detail/reading/catalogue.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

TEST(Golden, AllStatesMatchInEveryScalar) {
  const std::vector<GoldenState> golden = golden_states();
  ASSERT_EQ(golden.size(), 142);
  for (const GoldenState& entry : golden) {
    const Method method = load_method(entry.method);
    const Problem problem = load_problem(entry.problem);
    for (const Precision precision : Precision::built_in()) {
      if (precision.digits() > 100) continue;
      EXPECT_LT(distance(state_after(method, problem, entry.h, entry.steps, precision),
                         values(entry.state)),
                std::max(1e-38L, 16 * precision.epsilon()))
          << entry.method << " on " << entry.problem << " in " << precision.name();
    }
  }
}

std::vector<BigFloat> gauss_step(int count) {
  return state_after(load_method("gauss:s=2"), load_problem("oscillator"), "1/2", 1, digits(count));
}

TEST(Methods, NoCoefficientPassesThroughDouble) {
  EXPECT_LT(distance(gauss_step(100), values({"2065/2353", "-1128/2353"})), 1e-95L);
  EXPECT_LT(distance(gauss_step(300), values({"2065/2353", "-1128/2353"})), 1e-295L);
}

TEST(Methods, ThreadsDoNotShareAPrecision) {
  const auto on_its_own_thread = [](int count) {
    auto state = gauss_step(count);
    // MPFR asks this of a thread that is about to end.
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
    return state;
  };
  for (int round = 0; round < 10; ++round) {
    auto narrow = std::async(std::launch::async, on_its_own_thread, 50);
    auto wide = std::async(std::launch::async, on_its_own_thread, 300);
    const auto concurrent = std::pair{narrow.get(), wide.get()};
    EXPECT_EQ(concurrent, std::pair(gauss_step(50), gauss_step(300)));
  }
}

TEST(Methods, KeepTheEnergyOfKeplerTo95Digits) {
  for (const auto& [name, h] :
       std::vector<std::pair<std::string, std::string>>{{"avf", "1/10"},
                                                        {"ep-collocation:s=3", "1/10"},
                                                        {"miyatake-butcher4", "1/10"},
                                                        {"miyatake-butcher6", "1/500"},
                                                        {"csrk-degree4", "1/10"},
                                                        {"suzuki:of=avf", "1/10"},
                                                        {"cohen-hairer:s=2", "1/10"}}) {
    const Drift drift = measure_drift(load_method(name), load_problem("kepler"),
                                      TimeGrid::of_steps(exact(h), 100), digits(100));
    EXPECT_EQ(drift.steps, 100) << name;
    EXPECT_LT(drift.invariants[0].max_error, 1e-95L) << name;
  }
}

TEST(Methods, FailWhereThereIsNoRoot) {
  const Problem problem = scalar_problem("y^2", "1");
  for (const Precision precision : Precision::built_in()) {
    EXPECT_THAT(
        [&] { state_after(load_method("avf"), problem, "1", 1, precision); },
        testing::ThrowsMessage<NumericalError>(AllOf(HasSubstr("step 1 "), HasSubstr("residual"))));
  }
  EXPECT_LT(distance(state_after(load_method("avf"), problem, "1/10", 1, digits(50)),
                     values({"1.11157216100411586492175651410119"})),
            1e-32L);
}

TEST(Methods, SolveStiffAndBadlyScaledSteps) {
  EXPECT_LT(distance(state_after(load_method("backward-euler"), scalar_problem("-1e9*y", "1"), "1",
                                 1, digits(50)),
                     values({"1/(1 + 1e9)"})),
            1e-49L);
  const Problem scaled =
      parse_problem("variables = ['a', 'b']\nstart = [1e30, 1e-30]\nfield = [1, '-1e30*b^2']");
  const std::vector<BigFloat> x = state_after(load_method("backward-euler"), scaled, "1/10", 1, {});
  EXPECT_NEAR(x[1].to_double() * 1e30, 5 * (std::sqrt(1.4) - 1), 1e-15);
}

TEST(Methods, FamiliesMeetWhereTheyShould) {
  const Problem problem = load_problem("probe-time");
  for (const auto& [one, other] : std::vector<std::pair<std::string, std::string>>{
           {"hbvm:k=3,s=3", "gauss:s=3"},
           {"lobatto-iiia:s=2", "trapezoidal"},
           {"radau-iia:s=1", "backward-euler"},
           {"miyatake-butcher4:theta=-1/150", "ep-collocation:s=3,nodes=lobatto"},
           {"ep-collocation:nodes=1/2-sqrt(3)/6,1/2+sqrt(3)/6", "ep-collocation:s=2,nodes=radau"},
           {"composition:weights=1/(2-cbrt(2)),1-2/(2-cbrt(2)),1/(2-cbrt(2)),of=midpoint",
            "triple-jump:of=midpoint"}}) {
    EXPECT_LT(distance(state_after(load_method(one), problem, "1/10", 2, digits(50)),
                       state_after(load_method(other), problem, "1/10", 2, digits(50))),
              1e-48L)
        << one;
  }
}

TEST(MethodFile, RunsAWrongStageTimeAsWrittenAndNamesItsRow) {
  const Method method = parse_method(
      "family = 'runge-kutta'\nA = [[], [1], ['1/4', '1/4']]\nb = ['1/6', '1/6', '2/3']\nc = [0, "
      "1, 1]");
  EXPECT_THAT(method.warnings(), testing::ElementsAre(HasSubstr("row 3")));
  EXPECT_LT(distance(state_after(method, scalar_problem("2*t", "0"), "1", 1, digits(50)),
                     values({"5/3"})),
            1e-49L);
}

TEST(MethodFile, RefusesWhatIsBroken) {
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"family = 'runge-kuta'",
            "f:1: family: unknown value 'runge-kuta'; did you mean 'runge-kutta'?"},
           {"family = 'runge-kutta'\nb = [1]", "the key 'A' is missing"},
           {"family = 'runge-kutta'\nA = [[0, 0],\n[1]]\nb = [0, 1]", "f:3: A: expected 2 entries"},
           {"family = 'runge-kutta'\nA = [[0]]\nb = ['1/0']", "f:3: b: division by zero"},
           {"family = 'runge-kutta'\nA = [[0]]\nb = [1]\n[claims]\nordre = 1",
            "f:5: in [claims]: unknown key 'ordre'; did you mean 'order'?"},
           {"family = 'continuous-stage'\nM_inverse = [[1, 1], [1, 1]]",
            "f:2: M_inverse: the matrix is singular"},
           {"family = 'composition'\nof = 'afv'\nweights = [1]",
            "f:2: of: unknown method 'afv'"}}) {
    EXPECT_THAT(refusal([file = text] { parse_method(file, "f"); }), HasSubstr(cause));
  }
  EXPECT_THAT(refusal([] { load_method("gauss:s=0"); }), HasSubstr("from 1 to 64"));
  EXPECT_THAT(refusal([] { load_method("ep-collocation:nodes=0,1/3,1"); }),
              HasSubstr("weight is zero"));
}

TEST(TimeGrid, NeitherDropsNorDoublesTheLastStep) {
  const auto grid = [](const char* end, const char* h) {
    return TimeGrid::until(0, exact(end), exact(h));
  };
  EXPECT_EQ(grid("0.05", "0.05/11").steps, 11);
  EXPECT_EQ(grid("0.05", "0.004545454545454545").steps, 11);
  EXPECT_EQ(grid("1", "0.1").steps, 10);
  EXPECT_EQ(grid("0.3", "0.1").steps, 3);
  EXPECT_FALSE(grid("-2*pi", "-pi/50").last_step);
  EXPECT_EQ(grid("1", "0.3").steps, 4);
  EXPECT_EQ(grid("1", "0.3").last_step->text(), "1/10");
  EXPECT_THAT(refusal([&] { grid("1", "-0.1"); }), HasSubstr("lead away"));

  const Problem ramp = scalar_problem("2*t", "0");
  const auto orbit = Scheme(load_method("heun")).orbit(ramp, digits(50));
  ASSERT_TRUE(integrate(*orbit, ramp, grid("1", "0.3")));
  EXPECT_LT(distance(orbit->state(), values({"1"})), 1e-49L);
}

TEST(Orbit, SumsWithCompensation) {
  EXPECT_LT(
      distance(state_after(load_method("euler"), scalar_problem("1", "1"), "1e-6", 1'000'000, {}),
               values({"2"})),
      5e-16L);
}

}  // namespace
}  // namespace driftless::test
