#include <cmath>

#include <driftless/methods/scheme_in.hpp>
#include <driftless/problems/field.hpp>
#include <driftless/studies/gtest.hpp>
#include <driftless/studies/study.hpp>

#include "support.hpp"

// What users' programs can read of a method and of a problem, and build.

namespace driftless::test {
namespace {

using testing::DoubleEq;
using testing::ElementsAre;

TEST(Coefficients, AreReadExactly) {
  const Method gauss = load_method("gauss:s=2");
  EXPECT_EQ(gauss.family(), "runge-kutta");
  EXPECT_TRUE((gauss.coefficients("A")(0, 1) - exact("1/4 - sqrt(3)/6")).is_zero());
  EXPECT_EQ(load_method("ep-collocation:s=2").coefficients("M")(1, 1).text(), "12");
  EXPECT_EQ(load_method("suzuki:of=heun").underlying()->name(), "heun");
  EXPECT_THAT(refusal([&] { static_cast<void>(gauss.coefficients("M")); }),
              HasSubstr("only A, b, c"));
}

TEST(Coefficients, BuildTheSameMethodAgain) {
  const Problem kepler = load_problem("kepler");
  for (const char* name :
       {"rk4", "radau-iia:s=3", "csrk-degree4", "hbvm:k=3,s=2", "triple-jump:of=heun"}) {
    const Method method = load_method(name);
    const Method copy = make_method({"copy",
                                     method.family(),
                                     method.coefficients(),
                                     {},
                                     method.underlying() ? method.underlying()->name() : ""});
    EXPECT_LT(distance(state_after(copy, kepler, "1/10", 2, digits(50)),
                       state_after(method, kepler, "1/10", 2, digits(50))),
              1e-48L)
        << name;
  }
}

TEST(Coefficients, MayBeRoundedAndAreCheckedAsInAFile) {
  const Rational third(1.0 / 3);
  MethodDescription ralston{"ralston",
                            "runge-kutta",
                            {{"A", Matrix<Constant>(2, 2, {0, 0, Rational(2 * third), 0})},
                             {"b", std::vector<Constant>{fraction(1, 4), fraction(3, 4)}}}};
  EXPECT_THAT(make_method(ralston), HasOrder(1));
  ralston.digits = 15;
  EXPECT_THAT(make_method(ralston), HasOrder(2));
  ralston.coefficients.back() = {"b", std::vector<Constant>{1, 0, 0, 0}};
  EXPECT_THAT(refusal([&] { make_method(ralston); }), HasSubstr("a row for each entry of b"));
}

TEST(SchemeIn, KeepsTheExactColumnAndTheRounding) {
  const Scheme scheme =
      scheme_in<double>(load_method(source_path("tests/cases/ralston4-8-digits.toml").string()));
  const Check order = verify_study({scheme}, {.quick = true}).run().checks().front();
  EXPECT_EQ(order.exact, "4");
  EXPECT_EQ(order.digits_given, 8);
  EXPECT_EQ(order.status, Status::pass);
}

TEST(Composition, TakesItsWeightsFromTheTrueOrderAndNotFromAClaim) {
  const Workspace work;
  work.write("base.toml", "family = 'runge-kutta'\nA = [['1/2']]\nb = [1]\nclaims = { order = 6 }");
  EXPECT_THAT(load_method("triple-jump:of=" + work.path("base.toml").string()), HasOrder(4));
  EXPECT_THAT(load_method("triple-jump:of=" +
                          source_path("tests/cases/gauss2-printed-doubles.toml").string()),
              HasOrder(6));
}

TEST(Field, GivesTheEnergyItsGradientTheStructureAndTheTimeDerivative) {
  Field<double> top(
      parse_problem("variables = ['x', 'y']\nstart = [1, 2]\nhamiltonian = 'x^2*y'\nstructure = "
                    "[[0, 'y'], ['-y', 0]]"));
  const std::vector<double> x{3, 5};
  std::vector<double> v(2);
  Matrix<double> s(2, 2);
  EXPECT_EQ(top.energy(0, x), 45);
  top.gradient(0, x, v);
  EXPECT_THAT(v, ElementsAre(30, 9));
  top.structure(0, x, s);
  EXPECT_THAT(s.entries(), ElementsAre(0, 5, -5, 0));

  Field<double> forced(
      parse_problem("variables = ['x', 'y']\nstart = [1, 2]\nfield = ['y', 'x*sin(t)']"));
  forced.time_derivative(1, x, v);
  EXPECT_THAT(v, ElementsAre(0, DoubleEq(3 * std::cos(1))));
  EXPECT_THAT(refusal([&] { forced.energy(0, x); }), HasSubstr("neither"));
  EXPECT_THAT(refusal([&] { forced(0, std::span(x).first(1), v); }),
              HasSubstr("the state has 1 entries"));
}

}  // namespace

}  // namespace driftless::test
