// Dissipation, volume, stiff order, the stability region, and Rosenbrock methods.
#include <cmath>
#include <random>
#include <regex>

#include <fmt/format.h>

#include <driftless/convergence/detail/long_step/stiff_order.hpp>
#include <driftless/methods/scheme_from.hpp>
#include <driftless/verdicts/detail/judge.hpp>
#include <driftless/verdicts/detail/linear_stability.hpp>
#include <driftless/verdicts/series.hpp>

#include "golden_file.hpp"
#include "support.hpp"

namespace driftless::test {
namespace {

using detail::Finding;
using nlohmann::json;
namespace properties = detail::properties;

Finding judged_as(const Scheme& scheme, const detail::Property& property,
                  Level claimed = Level::every()) {
  detail::Subject subject(scheme);
  return judge(subject, property, claimed);
}

detail::StabilityExtents extents_of(const Method& method) {
  return detail::stability_extents(method).value();
}

/// The theta method as code, with a fixed-point iteration that gives up in silence.
Scheme theta_code(double theta) {
  return scheme_from("theta", [theta](const System& f, double t, const System::Vector& x,
                                      double h) {
    const System::Vector first = f(t, x);
    System::Vector y = x;
    for (int round = 0; round < 200; ++round) {
      const System::Vector second = f(t + h, y);
      const System::Vector before = y;
      for (std::size_t i = 0; i < x.size(); ++i)
        y[i] = x[i] + h * ((1 - theta) * first[i] + theta * second[i]);
      if (std::ranges::equal(y, before, [](double a, double b) { return std::abs(a - b) < 1e-15; }))
        break;
    }
    return y;
  });
}

TEST(Dissipates, HoldsByACriterionAndNoStepRefutesIt) {
  for (const char* name : {"avf", "ep-collocation:s=2", "dg2:gradient=gonzalez"}) {
    const Finding finding = judged_as(load_method(name), properties::dissipation());
    EXPECT_EQ(finding.status, Status::pass) << name;
    EXPECT_EQ(finding.exact.level, Level::every()) << name;
    EXPECT_EQ(finding.measured_level(), Level::every()) << name;
  }
}

TEST(Dissipates, FailsWithACounterexampleThatRunRepeats) {
  const Workspace work;
  for (const std::string name :
       {"midpoint", "rk4", "backward-euler", "avf4", "miyatake-butcher4"}) {
    const auto outcome = work.run("verify " + name + " --claim dissipates=true --quick");
    EXPECT_EQ(outcome.code, 1) << name;
    std::smatch found;
    ASSERT_TRUE(std::regex_search(outcome.out, found,
                                  std::regex("by (\\S+) in step 1 of `driftless (run [^`]*)`")))
        << outcome.out;
    const double rise = std::stod(
        json::parse(work.run(found.str(2) + " --json").out)["change_of_H"].get<std::string>());
    EXPECT_GT(rise, 0);
    EXPECT_NEAR(rise / std::stod(found.str(1)), 1, 0.01) << name;
  }
}

TEST(Dissipates, IsSearchedForWithoutACriterion) {
  const auto with = [](const std::string& matrix) {
    return judged_as(
               parse_method("family = 'stages'\ngradient = 'itoh-abe'\nstages = ['y = x + h*" +
                            matrix + "*DG(x, y)']"),
               properties::dissipation())
        .status;
  };
  EXPECT_EQ(with("S(x)"), Status::pass);
  // This extrapolates R, which need not stay semi-definite.
  EXPECT_EQ(with("(2*S(x) - S(y))"), Status::fail);
  EXPECT_EQ(judged_as(theta_code(1), properties::dissipation()).status, Status::fail);
  EXPECT_EQ(judged_as(load_method("midpoint:needs=linear"), properties::dissipation()).status,
            Status::pass);
  EXPECT_EQ(judged_as(load_method("verlet"), properties::dissipation()).status,
            Status::inconclusive);
}

TEST(Volume, IsKeptByShearsAndByNoRungeKuttaMethod) {
  for (const std::string& name :
       {std::string("verlet"), source_path("tests/cases/boris.toml").string()})
    EXPECT_EQ(judged_as(load_method(name), properties::volume()).status, Status::pass) << name;
  for (const auto& [name, order] : {std::pair{"midpoint", 2}, {"rk4", 4}}) {
    const Finding finding = judged_as(load_method(name), properties::volume());
    EXPECT_EQ(finding.status, Status::fail) << name;
    EXPECT_EQ(finding.exact.level, Level::exactly(order)) << name;
    EXPECT_EQ(finding.measured_level(), Level::exactly(order)) << name;
  }
  EXPECT_EQ(judged_as(theta_code(0), properties::volume()).found(), Level::exactly(1));
}

TEST(Stiffness, MeetsTheGoldenValuesOnBothRoutes) {
  const Workspace work;
  const json golden = json::parse(read_text(source_path("tests/golden/stiff.json")));
  for (const json& entry : golden["stiff"]) {
    SCOPED_TRACE(entry["name"].dump());
    work.write("m.toml", toml_of(entry["file"]));
    const json series = json::parse(work.run("series m.toml --json --max-order 6").out);
    for (const char* key : {"order", "embedded_order", "stiff_order"})
      EXPECT_EQ(series.value(key, json()), entry.value(key, series.value(key, json()))) << key;
    for (const char* key : {"real_interval", "imaginary_interval"}) {
      if (!entry.contains(key)) continue;
      EXPECT_NEAR(series[key].get<double>(), std::stod(entry[key].get<std::string>()), 1e-13);
    }
    EXPECT_EQ(judged_as(method_in_file(entry["file"]), properties::stiff_order()).measured_level(),
              Level::exactly(entry["stiff_order"].get<int>()));
  }
}

TEST(Stiffness, IsMeasuredForCodeAndForMemory) {
  for (const auto& [scheme, order] :
       std::vector<std::pair<Scheme, int>>{{theta_code(1), 1},
                                           {theta_code(0.5), 2},
                                           {load_method("bdf:k=4"), 4},
                                           {load_method("ros3p"), 2},
                                           {load_method("gauss:s=4"), 4}})
    EXPECT_EQ(judged_as(scheme, properties::stiff_order()).measured_level(), Level::exactly(order))
        << scheme.name();
}

TEST(Stiffness, TheRegionHasItsKnownExtents) {
  EXPECT_NEAR(extents_of(load_method("rk4")).imaginary_interval, std::sqrt(8.0), 1e-14);
  EXPECT_EQ(extents_of(load_method("heun")).imaginary_interval, 0);
  EXPECT_NEAR(extents_of(load_method("adams-bashforth:k=3")).real_interval, 6.0 / 11, 1e-14);
  EXPECT_NEAR(extents_of(load_method("milne-simpson")).imaginary_interval, std::sqrt(3.0), 1e-14);
  // Chebyshev's polynomial T_3(1 + z/9) touches 1 and -1 on its way to z = -18.
  EXPECT_NEAR(
      extents_of(
          parse_method("family = 'runge-kutta'\nA = [[], ['1/27'], [0, '4/27']]\nb = [0, 0, 1]"))
          .real_interval,
      18, 1e-12);
  // Hairer and Wanner II, IV.3, give 88.23 degrees for the Pade approximation of degrees (0, 3).
  const Method pade = parse_method(
      "family = 'stages'\nstages = ['J = h*Df(x)', 'y = x + solve(I - J + J^2/2 - J^3/6, (I - J/2 "
      "+ J^2/6)*h*f(x))']");
  EXPECT_NEAR(extents_of(pade).a_alpha.value(), 88.23, 0.005);
}

TEST(Stiffness, TheSspCoefficientsAreThoseOfTheLiterature) {
  for (const auto& [name, radius] :
       std::map<std::string, double>{{source_path("examples/ssp3.toml").string(), 1},
                                     {"rk4", 0},
                                     {"trapezoidal", 2},
                                     {"explicit-midpoint", 0},
                                     {"backward-euler", HUGE_VAL}})
    EXPECT_DOUBLE_EQ(extents_of(load_method(name)).ssp_coefficient.value(), radius) << name;
  // The optimal method of order 2 with s stages has s - 1.
  const Method optimal = parse_method(
      "family = 'runge-kutta'\nA = [[], [1/3], [1/3, 1/3], [1/3, 1/3, 1/3]]\nb = [1/4, 1/4, 1/4, "
      "1/4]");
  EXPECT_NEAR(extents_of(optimal).ssp_coefficient.value(), 3, 1e-12);
}

TEST(Rosenbrock, BothFormsAreTheSchemeThatTheirEquationsGive) {
  std::mt19937 random(3);  // NOLINT(bugprone-random-generator-seed): the test must repeat
  const Problem problem = load_problem("probe-time");
  for (int trial = 0; trial < 4; ++trial) {
    const auto number = [&] { return fmt::format("'{}/7'", random() % 9 + 1); };
    const std::string parameters =
        fmt::format("\nparameters = {{ g = {}, u = {}, v = {}, w = {} }}", number(), number(),
                    number(), number());
    const Method equations = parse_method(R"x(family = "stages"
      stages = ["M = I/(g*h) - Df(x)", "M*u1 = f(x)", "M*u2 = f(x + u*u1) + v/h*u1", "y = x + w*u1 + u2"])x" +
                                          parameters);
    for (const char* form :
         {"gamma = 'g'\na = [['u']]\nC = [['v']]\nm = ['w', 1]",
          "gamma = [['g'], ['g^2*v', 'g']]\nalpha = [['g*u']]\nb = ['g*w + g^2*v', 'g']"}) {
      const Method method =
          parse_method(std::string("family = 'rosenbrock'\n") + form + parameters);
      EXPECT_LT(distance(state_after(method, problem, "1/5", 2, digits(50)),
                         state_after(equations, problem, "1/5", 2, digits(50))),
                1e-46L);
      EXPECT_TRUE(std::ranges::equal(b_series(method, SeriesKind::method, 5),
                                     b_series(equations, SeriesKind::method, 5), {},
                                     &TreeCoefficient::value, &TreeCoefficient::value));
    }
  }
}

TEST(Rosenbrock, ATypoIsNamedAndBadShapesAreRefused) {
  const std::string rodas = std::regex_replace(
      read_text(source_path("methods/catalogue/rodas3.toml")), std::regex("\"-2/3\""), "\"2/3\"");
  EXPECT_THAT(rows_of(parse_method(rodas))["order"].causes,
              testing::Contains(HasSubstr("gamma[4][3] is 2/3; with -2/3")));
  const auto fault = [](const std::string& keys) {
    return refusal([&] { parse_method("family = 'rosenbrock'\n" + keys); });
  };
  EXPECT_THAT(fault("alpha = [[1]]\ngamma = [[1]]\nb = [1]"),
              HasSubstr("strictly lower triangular"));
  EXPECT_THAT(fault("alpha = [[0]]\ngamma = 1\nb = [1]"), HasSubstr("this is a matrix"));
  EXPECT_THAT(fault("alpha = [[], [1]]\ngamma = [[], [1]]\nb = [0, 1]"),
              HasSubstr("lacks its diagonal entry"));
}

TEST(Rosenbrock, AnEstimateThatVanishesOnLinearProblemsIsPointedOut) {
  EXPECT_THAT(rows_of(load_method("ros3p"))["embedded order"].note,
              HasSubstr("vanishes on linear problems"));
  EXPECT_THAT(rows_of(load_method("rodas3"))["embedded order"].note,
              Not(HasSubstr("linear problems")));
}

TEST(Parts, AnImexSchemeAsEquationsIsItsPairOfTableaux) {
  const Method typed = parse_method(R"x(family = "stages"
    stages = ["Y = x + g*h*(f1(x) + f2(Y))", "y = x + h*(d*f1(x) + (1 - d)*f1(Y) + (1 - g)*f2(Y) + g*f2(y))"]
    parameters = { g = "1 - 1/sqrt(2)", d = "1 - 1/(2*g)" })x");
  const Method pair = load_method("ars222");
  const Problem problem = load_problem("probe-parts");
  EXPECT_LT(distance(state_after(typed, problem, "1/5", 2, digits(50)),
                     state_after(pair, problem, "1/5", 2, digits(50))),
            1e-46L);
  EXPECT_TRUE(std::ranges::equal(b_series(typed, SeriesKind::method, 4),
                                 b_series(pair, SeriesKind::method, 4), {}, &TreeCoefficient::text,
                                 &TreeCoefficient::text));
  EXPECT_TRUE(analyse_series(typed, 4).stability.value().l_stable);
}

TEST(Parts, AnExponentialSchemeIsJudgedWhereItsPartIsLinear) {
  for (const auto& [linear, other] : {std::pair{1, 2}, {2, 1}}) {
    const Method lawson =
        parse_method(fmt::format("family = 'stages'\nstages = ['E = exp(h*Df{0}(x))', 'y = E*(x + "
                                 "h/2*f{1}(x)) + h/2*f{1}(E*(x + h*f{1}(x)))']",
                                 linear, other));
    EXPECT_EQ(judged_as(lawson, properties::order()).found(), Level::exactly(2));
  }
}

}  // namespace
}  // namespace driftless::test
