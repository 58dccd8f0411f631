#include <array>
#include <random>

#include <fmt/format.h>

#include <driftless/problems/builder.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/problems/field.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

TEST(Formula, FollowsThePrecedenceOfPaper) {
  for (const auto& [text, value] :
       std::vector<std::pair<std::string, std::string>>{{"-2^2", "-4"},
                                                        {"2^3^2", "512"},
                                                        {"2^-2", "1/4"},
                                                        {"1/2/4", "1/8"},
                                                        {"1-2-3", "-4"},
                                                        {"2*-3^2", "-18"},
                                                        {"1-(-2)", "3"},
                                                        {"6/(-2)*3", "-9"},
                                                        {"-(1-3)", "2"}}) {
    EXPECT_EQ(exact(text).text(), value) << text;
  }
}

TEST(Formula, PointsAtTheFault) {
  const std::string message = refusal([] {
    parse_problem("variables = ['q', 'p']\nstart = [1, 0]\nhamiltonian = '''p^2\n + sinn(q)'''",
                  "my.toml");
  });
  EXPECT_EQ(message,
            "my.toml:4: hamiltonian: unknown function 'sinn'; did you mean 'sin'?\n     + "
            "sinn(q)\n       ^");
}

TEST(ProblemFile, KeepsEveryDigitOfAnUnquotedDecimal) {
  const std::string decimal = "0." + std::string(250, '7');
  const Problem problem =
      parse_problem(fmt::format("variables=['y']\nstart=[{}]\nfield=[1]", decimal));
  EXPECT_EQ(*problem.start()[0].rational(), *exact("7/9*(1 - 10^-250)").rational());
}

TEST(ProblemFile, NamesWhatIsNotAsDeclared) {
  const std::string head = "variables = ['q', 'p']\nstart = [1, 0]\nhamiltonian = 'p^2 + q^2'\n";
  EXPECT_THAT(refusal([&] {
                parse_problem(
                    head + "[invariants]\nfine = 'exp(p^2 + q^2)'\nE = 'p^2 + q^2 + 1e-40*q'", "f");
              }),
              HasSubstr("f:6: E: E is not an invariant"));
  EXPECT_THAT(refusal([&] { parse_problem(head + "structure = [[0, 'q'], ['-p', 0]]", "f"); }),
              HasSubstr("f:4: structure: S is not skew-symmetric: S[1][2] + S[2][1]"));
  EXPECT_THAT(refusal([&] { parse_problem(head + "structure = [[1, 1], [-1, 0]]"); }),
              HasSubstr("S[1][1]"));
  EXPECT_THAT(refusal([] { scalar_problem("1/y", "0"); }),
              HasSubstr("dy/dt is not a finite number"));
}

TEST(ProblemFile, KeepsInvariantsInTheOrderOfTheFile) {
  EXPECT_THAT(load_problem("lotka-volterra-3").invariants(),
              testing::ElementsAre("sum", "product"));
  EXPECT_THAT(load_problem("kepler").invariants(), testing::ElementsAre("H", "L"));
}

TEST(Catalogue, LoadsEveryProblemAndTakesOptions) {
  for (const std::string& name : catalogue_problems()) {
    const Problem problem = load_problem(name);
    EXPECT_EQ(problem.invariants().empty() && !problem.is_dissipative(),
              name.ends_with("-forced") || name.ends_with("-friction") ||
                  name.starts_with("probe-solenoidal") || name == "probe-parts" ||
                  name == "probe-linear" || name == "prothero-robinson")
        << name;
  }
  EXPECT_EQ(load_problem("kepler").start()[3].text(), "2");
  EXPECT_EQ(load_problem("kepler:e=0.8").start()[3].text(), "3");
  EXPECT_THAT(refusal([] { load_problem("keppler"); }), HasSubstr("did you mean 'kepler'"));
  EXPECT_THAT(refusal([] { load_problem("kepler:ee=1"); }), HasSubstr("did you mean 'e'"));
}

TEST(Builder, TracesTheSameProblemAsTheFile) {
  const Problem traced =
      ProblemBuilder("kepler", {"q1", "q2", "p1", "p2"})
          .start({0.4, 0, 0, 2})
          .hamiltonian([](const auto& x) {
            auto r = sqrt(x[0] * x[0] + x[1] * x[1]);
            return 0.5 * (x[2] * x[2] + x[3] * x[3]) - 1 / r;
          })
          .invariant("L", [](const auto& x) { return x[0] * x[3] - x[1] * x[2]; })
          .build();
  const Method avf = load_method("avf");
  for (const Precision precision : Precision::built_in()) {
    EXPECT_LT(distance(state_after(avf, traced, "1/10", 2, precision),
                       state_after(avf, load_problem("kepler"), "1/10", 2, precision)),
              10 * precision.epsilon());
  }
}

TEST(Builder, TakesTimeAndStructureAndRefusesRoundedDoubles) {
  const Problem forced = ProblemBuilder("forced", {"y"})
                             .start({0})
                             .field([](const auto& t, const auto&) { return std::array{2 * t}; })
                             .build();
  EXPECT_EQ(state_after(load_method("rk4"), forced, "3", 1, {})[0].to_double(), 9);
  ProblemBuilder poisson("poisson", {"a", "b"});
  poisson.start({1, 1}).hamiltonian([](const auto& x) { return x[0] + x[1]; });
  poisson.structure(
      [](const auto& x) { return std::vector<std::vector<Expression>>{{0, x[0]}, {x[0], 0}}; });
  EXPECT_THAT(refusal([&] { static_cast<void>(poisson.build()); }), HasSubstr("not skew"));
  EXPECT_THAT(refusal([] { static_cast<void>(Expression(1.0 / 3)); }), HasSubstr("rounded"));
}

/// A formula in # whose value is positive and moderate for # near 1.
std::string random_formula(std::mt19937& random, int depth) {
  static const std::vector<std::string> shapes{
      "(@ + @)",        "(@*@)",          "(@/@)",         "(3*@/2)",       "(@)^2",
      "(@)^-3",         "(@)^(3/2)",      "(@)^0.3",       "sqrt(@)",       "cbrt(@)",
      "exp(-@)",        "log(1 + @)",     "(2 + sin(@))",  "(2 - cos(@))",  "atan(@)",
      "tanh(@)",        "tan(1/(1 + @))", "cosh(tanh(@))", "sinh(atan(@))", "(2*@)^atan(@)",
      "(1 + (@ - @)^2)"};
  if (depth == 0) return random() % 4 == 0 ? "(5/7)" : "#";
  std::string text = shapes[random() % shapes.size()];
  for (auto at = text.find('@'); at != std::string::npos; at = text.find('@'))
    text.replace(at, 1, random_formula(random, depth - 1));
  return text;
}

std::string with(std::string formula, const std::string& argument) {
  for (auto at = formula.find('#'); at != std::string::npos; at = formula.find('#'))
    formula.replace(at, 1, argument);
  return formula;
}

TEST(Graph, TapeAndDerivativeAgreeWithExactArithmeticOnRandomFormulas) {
  std::mt19937 random(11);
  for (int trial = 0; trial < 150; ++trial) {
    const std::string formula = random_formula(random, 3);
    // With a number for y, the formula folds without any rule of the graph being used.
    const double value = exact(with(formula, "(9/8)")).to_double();
    const double slope =
        ((exact(with(formula, "(9/8 + 10^-20)")) - exact(with(formula, "(9/8 - 10^-20)"))) /
         exact("2e-20"))
            .to_double();
    Field<double> field(scalar_problem(with(formula, "y"), "1"));
    const std::array x{1.125};
    std::array f{0.0};
    Matrix<double> jacobian(1, 1);
    field(0, x, f);
    field.jacobian(0, x, jacobian);
    EXPECT_NEAR(f[0], value, 1e-13 * value) << formula;
    EXPECT_NEAR(jacobian(0, 0), slope, 1e-13 * (value + std::abs(slope))) << formula;
  }
}

TEST(Graph, KnowsThePolynomialDegreeAndKeepsTheSignOfARoot) {
  EXPECT_EQ(load_problem("henon-heiles").data().field_degree, 2);
  EXPECT_EQ(scalar_problem("(y + t)^3*y/2", "1").data().field_degree, 4);
  EXPECT_EQ(load_problem("kepler").data().field_degree, std::nullopt);
  EXPECT_EQ(state_after(load_method("euler"), scalar_problem("sqrt(y^2)", "-1"), "1", 1, {})[0]
                .to_double(),
            0);
}

}  // namespace
}  // namespace driftless::test
