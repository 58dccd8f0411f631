#include <fmt/format.h>

#include <driftless/methods/detail/invariants/gradient_evaluator.hpp>
#include <driftless/numerics/scalars.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>
#include <driftless/problems/detail/problem_data.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

using namespace detail;
using Wide = Mpfr<300>;

constexpr std::array all_gradients{Gradient::avf,      Gradient::gonzalez,
                                   Gradient::itoh_abe, Gradient::sym_itoh_abe,
                                   Gradient::furihata, Gradient::chain_rule};

template <class Real>
struct Evaluation {
  std::vector<Real> value;
  Matrix<Real> jacobian, q;

  Evaluation(const Problem& problem, Gradient kind, const std::vector<Real>& x,
             const std::vector<Real>& y)
      : value(x.size()), jacobian(x.size(), x.size()), q(jacobian) {
    GradientEvaluator<Real> gradient(problem, kind);
    EXPECT_NE(gradient.adapt(x, y), Adaptation::failed);
    gradient.value(x, y, value);
    gradient.jacobian(x, y, jacobian);
    if (Evaluator<Real>* entries = gradient.q_at(x, y)) entries->evaluate(q);
  }
};

template <class Real>
void expect_quartic_is_accurate() {
  const Problem quartic =
      parse_problem("variables = ['x']\nstart = [1]\nhamiltonian = 'x^4/4'\nstructure = [[0]]");
  for (const Gradient kind : all_gradients) {
    for (int exponent = 0; exponent <= 30; ++exponent) {
      const Real y = 1 + (exponent == 0 ? Real(0) : to_real<Real>(pow(Constant(10), -exponent)));
      const BigFloat d = BigFloat(to_big_float(y), 2000) - Rational(1);
      const BigFloat wanted = d * fraction(3, 2) + d * d + d * d * d / Rational(4) + Rational(1);
      const Evaluation<Real> found(quartic, kind, {Real(1)}, {y});
      EXPECT_LT(abs(to_big_float(found.value[0]) - wanted).to_long_double(), 4 * epsilon<Real>());
    }
  }
}

TEST(DiscreteGradient, DoesNotCancelOnAQuartic) {
  expect_quartic_is_accurate<double>();
  expect_quartic_is_accurate<Wide>();
}

const Problem& every_function() {
  static const Problem problem = parse_problem(R"toml(
variables = ["a", "b", "c"]
start = [1, 1, 1]
structure = [[0, 1, 0], [-1, 0, 0], [0, 0, 0]]
hamiltonian = """exp(a*b/2)*sin(c) + log(a + b*c)/sqrt(1 + c^2) + atan(a - 3*b*c) + tanh(a*c)*cos(b)
  + tan(a*b*c/4) + cbrt(a + c^3) + sinh(b/2)*cosh(a/3) + (a + b)^0.3 + c^(5/2)/a^2""")toml");
  return problem;
}

std::vector<Wide> widened(const std::vector<double>& x) { return {x.begin(), x.end()}; }

Wide energy(const std::vector<Wide>& x) {
  const ProblemData& data = every_function().data();
  std::vector<BigFloat> point;
  point.reserve(x.size());
  for (const Wide& component : x) point.push_back(to_big_float(component));
  return to_real<Wide>(interpret(data.graph, {&*data.hamiltonian, 1}, point, 1100).front());
}

TEST(DiscreteGradient, MeetsItsDefinitionAndHasTheRightJacobian) {
  const std::vector<Wide> x = widened({0.75, 1.25, 0.5});
  const std::vector<Wide> y = widened({0.8125, 1.125, 0.625});
  const Wide delta("1e-100");
  for (const Gradient kind : all_gradients) {
    const Evaluation<Wide> at(every_function(), kind, x, y);
    Wide change = energy(y) - energy(x);
    for (std::size_t j = 0; j < 3; ++j) {
      change -= at.value[j] * (y[j] - x[j]);
      std::vector<Wide> moved = y;
      moved[j] += delta;
      const Evaluation<Wide> near(every_function(), kind, x, moved);
      for (std::size_t i = 0; i < 3; ++i) {
        EXPECT_LT(magnitude(Wide((near.value[i] - at.value[i]) / delta - at.jacobian(i, j))),
                  1e-95L);
        EXPECT_LT(magnitude(Wide(at.jacobian(j, i) - at.jacobian(i, j) - 2 * at.q(i, j))), 1e-290L);
      }
    }
    EXPECT_LT(magnitude(change), 1e-295L) << static_cast<int>(kind);
  }
}

TEST(DiscreteGradient, StaysAccurateAsThePointsMeetAndWhereCoordinatesRest) {
  const std::vector<double> x{0.75, 1.25, 0.5};
  const auto error = [](const std::vector<double>& found, const std::vector<Wide>& wanted) {
    std::vector<Wide> difference = widened(found);
    for (std::size_t i = 0; i < found.size(); ++i) difference[i] -= wanted[i];
    return max_norm(difference);
  };
  for (const Gradient kind : all_gradients) {
    for (const double d : {1e-2, 1e-5, 1e-8, 1e-12, 1e-15, 0.0}) {
      for (const std::vector<double>& y :
           {std::vector{x[0] + d, x[1] - 2 * d, x[2] + d / 3}, {x[0], x[1] + d, x[2]}}) {
        const Evaluation<double> found(every_function(), kind, x, y);
        const Evaluation<Wide> wanted(every_function(), kind, widened(x), widened(y));
        const long double unit = 8 * epsilon<double>() * max_norm(wanted.jacobian.entries());
        EXPECT_LT(error(found.value, wanted.value), unit) << static_cast<int>(kind) << " at " << d;
        EXPECT_LT(error(found.jacobian.entries(), wanted.jacobian.entries()), unit)
            << static_cast<int>(kind) << " at " << d;
        EXPECT_LT(error(found.q.entries(), wanted.q.entries()), unit)
            << static_cast<int>(kind) << " at " << d;
      }
    }
  }
}

TEST(DiscreteGradient, ItohAbeHasHalfTheHessianAsQ) {
  const std::vector<double> x{0.25, 0.5, 0, 0};
  const Evaluation<double> at(load_problem("henon-heiles"), Gradient::itoh_abe, x, x);
  EXPECT_EQ(at.q(0, 1), 0.25);
  EXPECT_EQ(at.q(1, 0), -0.25);
}

}  // namespace
}  // namespace driftless::test
