// Switches and pulses, in the reference solution and in the declarations of a problem.
#include <array>
#include <cmath>

#include <fmt/format.h>

#include <driftless/reference/reference.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

long double relative_miss(const Problem& problem, const std::string& time,
                          const std::string& value) {
  const BigFloat found = solve_reference(problem, {exact(time)}, 30).states[0][0];
  return abs(found / values({value})[0] - Rational(1)).to_long_double();
}

TEST(Switches, TheReferenceCrossesThem) {
  const auto from_file = [](const std::string& name) {
    return load_problem(source_path("tests/cases/" + name).string());
  };
  EXPECT_LT(relative_miss(from_file("smooth-switch.toml"), "60", "60"), 1e-30L);
  EXPECT_LT(relative_miss(from_file("steep-switch.toml"), "1", "1"), 1e-30L);
  // The field, the end, and the integral from 0.
  for (const auto& [field, end, integral] : std::vector<std::array<std::string, 3>>{
           {"(1 + tanh(1e7*(t - 3)))/2", "10", "7"},
           {"1 - tanh(t + 40)", "-80", "-80"},
           {"1 - 1/(1 + exp(200*(t - 1)))", "2", "1"},
           {"t*exp(1e6*(t - 1))/(1 + exp(1e6*(t - 1)))", "2", "3/2 - pi^2/6e12"},
           {"1e6*exp(1e6*(t - 1))/(2 + 3*exp(1e6*(t - 1)))^2", "2", "1/6"},
           {"tanh(50*(t - 3)) - tanh(50*(t - 5))", "8", "4"},
           {"1 - tanh(t - 100)^2", "200", "2"},
           {"t*tanh(100*(t - 1)) + t", "2", "3 - pi^2/120000"}}) {
    EXPECT_LT(relative_miss(scalar_problem(field, "0"), end, integral), 1e-30L) << field;
  }
}

TEST(Switches, TheReferenceHasItsDigitsBeforeThem) {
  // The passes for some of these digits have the same number of limbs.
  for (int count = 20; count <= 50; count += 5) {
    for (const std::string at : {"40", "80", "300"}) {
      const BigFloat found = solve_reference(scalar_problem("1 + tanh(t - " + at + ")", "0"),
                                             {fraction(1, 100)}, count)
                                 .states[0][0];
      const BigFloat wanted =
          values({fmt::format("log((1 + exp(1/50 - 2*{0}))/(1 + exp(-2*{0})))", at)})[0];
      EXPECT_LT(abs(found / wanted - Rational(1)).to_double(), std::pow(10, -count)) << at;
    }
  }
  // To far more digits than these, 1 + tanh(u) is 2 exp(2u) here.
  for (const std::string end : {"1/100", "10"}) {
    for (const auto& [field, rate] : {std::pair{"1 + tanh(t - 150)", 2},
                                      {"1 - 1/(1 + exp(t - 150))", 1},
                                      {"log(1 + exp(t - 150))", 1}}) {
      EXPECT_LT(relative_miss(scalar_problem(field, "0"), end,
                              fmt::format("exp({0}*({1} - 150)) - exp(-150*{0})", rate, end)),
                1e-30L)
          << field << " to " << end;
    }
  }
}

TEST(Switches, TheReferenceGivesABoundFarBeforeThem) {
  const ReferenceSolution solution =
      solve_reference(scalar_problem("1 + tanh(1000*(t - 1))", "0"), {fraction(1, 100)}, 20);
  EXPECT_TRUE(solution.states[0][0].is_zero());
  EXPECT_GT(solution.zero_within[0][0], std::exp(-1980.0L));
  EXPECT_LT(solution.zero_within[0][0], 1e-200L);
}

std::string oscillator_with(const std::string& invariant) {
  return "variables = ['q', 'p']\nstart = [1, 0]\nfield = ['p', '-q']\n[invariants]\nI = '" +
         invariant + "'";
}

TEST(Switches, DoNotHideAFalseInvariant) {
  for (const std::string term :
       {"tanh(100*(t - 5))", "tanh(1e9*(t - 1000))", "tanh(1000*(q + 0.5))", "exp(-1e4*(t - 5)^2)",
        "1/(1 + exp(1000*(p + 0.5)))", "1/cosh(500*(t - 3))", "(t/10)^2000",
        "(1 + tanh(100*(t - 5)))*(1 - tanh(1000*q))", "sqrt((t - 5)^2) + t", "sqrt(q^2) - q"}) {
    EXPECT_THAT(refusal([&] { parse_problem(oscillator_with("q^2 + p^2 + " + term)); }),
                HasSubstr("I is not an invariant"))
        << term;
  }
  EXPECT_THAT(refusal([] { parse_problem(oscillator_with("q^2 + p^2 + tanh(100*(t - 5))")); }),
              HasSubstr("at t = 4.99"));
}

TEST(Switches, DoNotSpoilATrueInvariant) {
  EXPECT_NO_THROW(parse_problem(oscillator_with("tanh(1000*(q^2 + p^2 - 4))")));
  // The field, and an invariant. The last three hold only on the side of 0 that the orbit keeps to.
  for (const auto& [field, invariant] :
       {std::pair{"100/cosh(100*(t - 5))^2", "y - tanh(100*(t - 5))"},
        {"tanh(100*(t - 5))", "y - log(cosh(100*(t - 5)))/100"},
        {"-sqrt(y^2)", "y*exp(t)"},
        {"1", "sqrt(y^2) - t"},
        {"1", "sqrt(y^2) - t + tanh(100*(y - t + 5))"}}) {
    EXPECT_NO_THROW(parse_problem(
        fmt::format("variables = ['y']\nstart = [1]\nfield = ['{}']\n[invariants]\nI = '{}'", field,
                    invariant)))
        << invariant;
  }
}

}  // namespace
}  // namespace driftless::test
