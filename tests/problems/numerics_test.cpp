#include <random>
#include <ranges>

#include <boost/multiprecision/cpp_bin_float.hpp>

#include <driftless/numerics/detail/nonlinear/nonlinear_solver.hpp>
#include <driftless/numerics/detail/quadrature/legendre.hpp>
#include <driftless/numerics/detail/removable.hpp>
#include <driftless/numerics/scalars.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

using namespace detail;

TEST(Constant, KeepsRationalsExactAndFindsZeroBehindCancellation) {
  EXPECT_EQ(*exact("0.1 + 1/5").rational(), fraction(3, 10));
  EXPECT_EQ(*exact("sqrt(9/4)*cbrt(-8)").rational(), -3);
  EXPECT_TRUE(exact("sqrt(2)*sqrt(3) - sqrt(6)").is_zero());
  EXPECT_LT(distance(values({"(sqrt(2) + 1e-200 - sqrt(2))*1e200"}), values({"1"})), 1e-300L);
}

TEST(Precision, RoundsUpToTheNextType) {
  EXPECT_EQ(Precision::parse("15").name(), "double");
  EXPECT_EQ(Precision::parse("40").name(), "50 digits");
  EXPECT_EQ(Precision::parse("101").name(), "300 digits");
  EXPECT_THAT(refusal([] { Precision::parse("301"); }), HasSubstr("the limit is 300"));
}

TEST(Quadrature, IsNotCachedAtItsFirstPrecision) {
  for (const int count : {50, 100}) {
    const Quadrature& rule = gauss_quadrature(5, bits_for_digits(count));
    BigFloat sum;
    for (std::size_t i = 0; i < 5; ++i)
      sum += rule.weights[i] * power(rule.nodes[i], BigFloat(8, 8));
    EXPECT_LT(abs(sum - fraction(1, 9)).to_long_double(), std::pow(10.0L, -count));
  }
}

TEST(Quadrature, NodesAreTheZerosOfTheirPolynomial) {
  for (const auto family :
       {NodeFamily::gauss, NodeFamily::radau, NodeFamily::radau_left, NodeFamily::lobatto}) {
    for (const std::size_t count : {2U, 3U, 7U, 64U}) {
      const std::vector<Constant> nodes = quadrature_nodes(family, count);
      const Polynomial<Rational> p = node_polynomial(family, count);
      ASSERT_EQ(nodes.size(), count);
      // A polynomial of this degree has no further zeros than these distinct ones.
      BigFloat before(-1, 64);
      for (const Constant& node : nodes) {
        const BigFloat x = node.approximate(600);
        BigFloat value;
        for (const Rational& coefficient : std::views::reverse(p)) value = value * x + coefficient;
        EXPECT_LT(abs(value).to_long_double(), 1e-110L) << count;
        EXPECT_GT((x - before).to_double(), 1e-5) << count;
        before = x;
      }
    }
  }
}

template <class Real>
class InEachScalar : public testing::Test {};
using Scalars = testing::Types<double, Mpfr<50>, boost::multiprecision::cpp_bin_float_50>;
TYPED_TEST_SUITE(InEachScalar, Scalars);

TYPED_TEST(InEachScalar, ConversionLosesNoBit) {
  const BigFloat third = exact("-pi/3e40").approximate(Precision::of<TypeParam>().bits);
  EXPECT_EQ(to_big_float(to_real<TypeParam>(third)), third);
}

TYPED_TEST(InEachScalar, RemovableQuotientsAreAccurateEverywhere) {
  const std::vector<std::pair<std::string, std::string>> functions{{"(exp(#) - 1)", "exp(#)"},
                                                                   {"log(1 + #)", "1/(1 + #)"},
                                                                   {"sin(#)", "cos(#)"},
                                                                   {"sinh(#)", "cosh(#)"},
                                                                   {"atan(#)", "1/(1 + #^2)"}};
  for (std::size_t kind = 0; kind < functions.size(); ++kind) {
    for (const std::string u : {"(2^-100)", "(-2^-20)", "(7/16)", "(-1/2)", "(-15/16)", "(5/4)"}) {
      const auto at_u = [&](std::string text) { return exact(text.replace(text.find('#'), 1, u)); };
      const Constant quotient = at_u(functions[kind].first) / exact(u);
      const Constant slope = (at_u(functions[kind].second) - quotient) / exact(u);
      for (const bool derivative : {false, true}) {
        const TypeParam found =
            removable(static_cast<Removable>(kind), derivative, to_real<TypeParam>(exact(u)));
        const BigFloat wanted = (derivative ? slope : quotient).approximate(400);
        EXPECT_LT(abs((to_big_float(found) - wanted) / wanted).to_long_double(),
                  8 * epsilon<TypeParam>())
            << functions[kind].first << " at " << u;
      }
    }
  }
}

/// z = factor (1 + z)^exponent
template <class Real>
struct PowerMap final : FixedPointMap<Real> {
  Real factor = 0;
  int exponent = 1;
  void apply(std::span<const Real> z, std::span<Real> image) override {
    image[0] = factor * (1 + z[0]) * (exponent == 2 ? Real(1 + z[0]) : Real(1));
  }
};

TYPED_TEST(InEachScalar, SolverTakesNewtonWhereIterationDivergesAndFailsWithoutARoot) {
  const std::vector<TypeParam> x{1};
  NonlinearSolver<TypeParam> solver(1);
  PowerMap<TypeParam> map;
  map.factor = -999;
  std::vector<TypeParam> z{0};
  solver.begin(x);
  ASSERT_TRUE(solver.solve(map, z));
  EXPECT_LT(magnitude(TypeParam(z[0] + TypeParam(999) / 1000)), 4 * epsilon<TypeParam>());

  // Just past the fold at 1/4 the residual gets small, but there is no root.
  map.factor = TypeParam(1) / 4 + 1e6 * epsilon<TypeParam>();
  map.exponent = 2;
  z[0] = 0;
  solver.begin(x);
  EXPECT_EQ(solver.solve(map, z).status, StepStatus::no_convergence);
}

TEST(Lu, SolvesRandomSystemsExactlyInRationals) {
  std::mt19937 random(7);
  for (std::size_t n = 1; n <= 6; ++n) {
    Matrix<Rational> a(n, n);
    for (Rational& entry : a.entries()) entry = static_cast<long>(random() % 199) - 99;
    const Matrix<Rational> unit = product(a, inverse(a));
    for (std::size_t i = 0; i < n * n; ++i) EXPECT_EQ(unit.entries()[i], i % (n + 1) == 0 ? 1 : 0);
  }
}

}  // namespace
}  // namespace driftless::test
