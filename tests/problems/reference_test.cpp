#include <cmath>

#include <driftless/reference/reference.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

std::vector<BigFloat> reference(const Problem& problem, const std::string& time, int count) {
  return solve_reference(problem, {exact(time)}, count).states.front();
}

Problem second_order(const std::string& force, const std::string& start) {
  return parse_problem("variables = ['q', 'p']\nstart = [" + start + "]\nfield = ['p', '" + force +
                       "']");
}

TEST(Reference, ReturnsToKeplersStartAfterAPeriodInEitherDirection) {
  for (const char* time : {"2*pi", "-2*pi"}) {
    EXPECT_LT(
        distance(reference(load_problem("kepler"), time, 100), values({"0.4", "0", "0", "2"})),
        1e-100L);
  }
}

TEST(Reference, DenseOutputIsTheClosedFormOfTheDampedOscillator) {
  const std::vector<std::string> times{"7", "-3/2", "0", "1/1000", "10"};
  std::vector<Constant> wanted;
  wanted.reserve(times.size());
  for (const std::string& time : times) wanted.push_back(exact(time));
  const ReferenceSolution solution = solve_reference(load_problem("damped-oscillator"), wanted, 80);
  for (std::size_t i = 0; i < times.size(); ++i) {
    std::string x = "exp(-(#)/16)*(cos(sqrt(319)/16*(#)) + sin(sqrt(319)/16*(#))/sqrt(319))";
    for (auto at = x.find('#'); at != std::string::npos; at = x.find('#'))
      x.replace(at, 1, times[i]);
    EXPECT_LT(distance(values({x}), solution.states[i]), 1e-80L) << times[i];
  }
}

TEST(Reference, HasARecurrenceForEveryFunction) {
  // The field, and its integral from 0 to 1.
  for (const auto& [field, integral] : std::vector<std::pair<std::string, std::string>>{
           {"exp(2*t)", "(exp(2) - 1)/2"},
           {"log(1 + t)", "2*log(2) - 1"},
           {"sin(t) + 2*cos(t)", "1 - cos(1) + 2*sin(1)"},
           {"tan(t)", "-log(cos(1))"},
           {"atan(t)", "pi/4 - log(2)/2"},
           {"sinh(t) + 2*cosh(t)", "cosh(1) - 1 + 2*sinh(1)"},
           {"tanh(t)", "log(cosh(1))"},
           {"cbrt(-1 - t)", "-3/4*(2^(4/3) - 1)"},
           {"(1 + t)^pi", "(2^(pi + 1) - 1)/(pi + 1)"},
           {"2^t/sqrt(4)", "1/(2*log(2))"},
           {"1/(1 + t)^2", "1/2"}}) {
    EXPECT_LT(distance(reference(scalar_problem(field, "0"), "1", 60), values({integral})), 1e-60L)
        << field;
  }
}

TEST(Reference, TakesPowersOfASeriesThatStartsAtZero) {
  EXPECT_LT(distance(values({"0.2526118204703672655105808055846846464042"}),
                     reference(second_order("q - q^3/100", "0, 1"), "1/4", 45)),
            1e-40L);
}

TEST(Reference, IsNotMisledByVanishingCoefficients) {
  EXPECT_EQ(distance(reference(second_order("-1", "0, 0"), "1", 30), values({"-1/2", "-1"})), 0);
  EXPECT_LT(distance(reference(scalar_problem("t^100", "0"), "1", 30), values({"1/101"})), 1e-32L);
  EXPECT_LT(
      distance(reference(scalar_problem("t^9*y", "1"), "3/2", 30), values({"exp(1.5^10/10)"})),
      1e-27L);
  EXPECT_LT(distance(reference(scalar_problem("t^40*(1 - t)^40", "1"), "1", 40),
                     values({"1 + 1/(81*107507208733336176461620)"})),
            1e-40L);
}

TEST(Reference, DoesNotStepOverANarrowPulse) {
  EXPECT_LT(distance(reference(scalar_problem("exp(-400*(t - 3)^2)", "1"), "10", 30),
                     values({"1 + sqrt(pi)/20"})),
            1e-30L);
}

TEST(Reference, MeetsPulsesOfEveryShapeHoweverFarAndNarrow) {
  // The field, and its integral from 0 to 10.
  for (const auto& [field, integral] :
       std::vector<std::pair<std::string, std::string>>{{"1e3*exp(-(1e3*(t - 5))^2)", "sqrt(pi)"},
                                                        {"1e9*exp(-(1e9*(t - 7))^2)", "sqrt(pi)"},
                                                        {"1e6/cosh(1e6*(t - 5))", "pi"},
                                                        {"1e6/cosh(1e6*(t - 5))^2", "2"},
                                                        {"tanh(1e8*(t - 3))", "4"},
                                                        {"1/(1 + exp(1e5*(t - 3)))", "3"},
                                                        {"(t/10)^20000", "10/20001"}}) {
    for (const char* start : {"0", "1"}) {
      EXPECT_LT(distance(reference(scalar_problem(field, start), "10", 20),
                         values({integral + " + " + start})),
                1e-20L)
          << field << " from " << start;
    }
  }
  // Wallis's integral, by its asymptotic series.
  EXPECT_NEAR(reference(scalar_problem("sin(t)^20000", "1"), "3", 15)[0].to_double(),
              1 + std::sqrt(std::acos(-1) / 1e4) * (1 - 1 / 8e4), 1e-11);
}

TEST(Reference, TurnsBackAtADistantBarrier) {
  const Problem barrier =
      parse_problem("variables = ['q', 'p']\nstart = [-1e5, 1]\nhamiltonian = 'p^2/2 + exp(-q^2)'");
  EXPECT_LT(abs(reference(barrier, "2e5", 20)[1] + Rational(1)).to_long_double(), 1e-20L);
}

TEST(Reference, KeepsATinyFactorBesideAHugeOne) {
  const Problem product =
      parse_problem("variables = ['x', 'y']\nstart = [10000, 0]\nfield = [1, 'exp(-x)*cosh(x)']");
  EXPECT_LT(distance(reference(product, "2", 20), values({"10002", "1"})), 1e-20L);
}

TEST(Reference, GivesAStateThatIsZeroAsZero) {
  EXPECT_EQ(reference(scalar_problem("cos(t)", "0"), "pi", 30)[0], BigFloat());
}

TEST(Reference, RaisesItsPrecisionWhereTheOrbitLosesDigits) {
  // The solution exp(-sqrt(2) t) is unstable, and errors grow as fast as it decays.
  const ReferenceSolution solution =
      solve_reference(second_order("2*q", "1, '-sqrt(2)'"), {70}, 20);
  EXPECT_LT(distance(values({"exp(-70*sqrt(2))"}), solution.states[0]), 1e-63L);
  EXPECT_GT(solution.working_digits, 100);
  EXPECT_LT(distance(reference(scalar_problem("y - 1", "1 + 1e-100"), "230", 20),
                     values({"1 + exp(230)*1e-100"})),
            1e-20L);
}

TEST(Reference, RefusesAtASingularity) {
  EXPECT_THAT([] { reference(scalar_problem("y^2", "1"), "2", 30); },
              testing::ThrowsMessage<NumericalError>(HasSubstr("stops at t = 1.0000")));
  EXPECT_THROW(reference(scalar_problem("y^2", "1"), "1", 30), NumericalError);
  EXPECT_THROW(reference(scalar_problem("sqrt((t - 1)^2)", "0"), "2", 30), NumericalError);
  EXPECT_LT(distance(reference(scalar_problem("y^2", "1"), "1 - 1e-10", 30), values({"1e10"})),
            1e-20L);
}

}  // namespace
}  // namespace driftless::test
