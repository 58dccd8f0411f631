#include <random>

#include <fmt/format.h>

#include <driftless/convergence/drift.hpp>
#include <driftless/numerics/detail/linear/column_lu.hpp>
#include <driftless/numerics/detail/nonlinear/newton_matrix.hpp>
#include <driftless/numerics/detail/nonlinear/simplified_newton.hpp>
#include <driftless/numerics/scalars.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>
#include <driftless/reference/detail/convolution.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

/// The parameter is the number of entries in a row of J.
class KroneckerSystem : public testing::TestWithParam<std::size_t> {};
INSTANTIATE_TEST_SUITE_P(SparseAndDense, KroneckerSystem, testing::Values(3, 170));

TEST_P(KroneckerSystem, IsSolvedInEveryForm) {
  constexpr std::size_t n = 170;
  std::mt19937 random(4);
  const auto uniform = [&] { return static_cast<double>(random() % 2001) / 1000 - 1; };
  Matrix<double> j(n, n);
  detail::Pattern pattern;
  std::vector<double> jacobian;
  for (std::size_t e = 0; e < n * GetParam(); ++e) {
    pattern.emplace_back(e % n, (e % n * 3 + e / n * 7) % n);
    jacobian.push_back(j(pattern.back().first, pattern.back().second) = uniform());
  }
  // Real eigenvalues; a real one and a pair; no eigenbasis.
  for (const auto& [entries, systems] :
       std::vector<std::pair<std::vector<double>, std::size_t>>{{{1, 2, 0, 0, 0.5, 1, 0, 0, -1}, 3},
                                                                {{1, -2, 0, 1, 0.5, 1, 0, 0, 2}, 2},
                                                                {{1, 0, 0, 1, 1, 0, 0, 1, 1}, 1}}) {
    const Matrix<double> e(3, 3, entries);
    detail::SimplifiedNewton newton(e, n, pattern,
                                    {.is_sparse = detail::is_sparse(n, pattern.size())});
    EXPECT_EQ(newton.systems(), systems);
    newton.factor(jacobian, 0.01);
    std::vector<double> r(3 * n);
    for (double& entry : r) entry = uniform();
    std::vector<double> w = r;
    newton.solve(w);
    for (std::size_t row = 0; row < 3 * n; ++row) {
      double value = w[row];
      for (std::size_t column = 0; column < 3 * n; ++column)
        value -= 0.01 * e(row / n, column / n) * j(row % n, column % n) * w[column];
      EXPECT_NEAR(value, r[row], 1e-13);
    }
  }
}

TEST(ColumnLu, SolvesRandomSystemsWhoseColumnsDifferBeyondTheRangeOfDouble) {
  using Real = Mpfr<50>;
  constexpr std::size_t n = 90;
  std::mt19937 random(6);
  const auto size_of = [](std::size_t i) { return ldexp(Real(1), i % 3 == 0 ? -2000 : 0); };
  detail::Pattern pattern;
  // The diagonal is nearly empty, so the rows must be exchanged.
  for (std::size_t e = 0; e < 3 * n; ++e)
    pattern.emplace_back(e % n, (7 * (e % n) + e / n * (e / n + 10) + 1) % n);
  detail::ColumnLu<Real> lu(n, pattern);
  std::vector<Real> entries(pattern.size());
  std::vector<Real> x(n);
  for (int trial = 0; trial < 5; ++trial) {
    std::vector<Real> b(n);
    for (std::size_t e = 0; e < pattern.size(); ++e) {
      const auto [row, column] = pattern[e];
      entries[e] = (Real(random() % 2001) - 1000.5) / size_of(column);
      b[row] += entries[e] * size_of(column) * (column + 1);
    }
    ASSERT_TRUE(lu.factor(entries));
    lu.solve(b, x);
    for (std::size_t i = 0; i < n; ++i)
      EXPECT_LT(detail::magnitude(Real(x[i] / size_of(i) - (i + 1))), 1e-40L) << i;
  }
  for (std::size_t e = 5; e < entries.size(); e += n) entries[e] = 0;
  EXPECT_FALSE(lu.factor(entries));
}

TEST(LargeProblems, EverySolverGivesTheSameStep) {
  const Problem stiff = load_problem("sine-gordon:n=24,length=3");
  for (const char* method : {"miyatake-butcher4:theta=1", "ep-collocation:s=3", "radau-iia:s=3"}) {
    for (const Precision precision : {Precision{}, digits(50)}) {
      const auto wanted = state_after(load_method(method), stiff, "1/8", 2, precision);
      for (const char* solver : {"eigenbasis", "full", "dense-eigenbasis", "dense-full"}) {
        EXPECT_LT(distance(state_after(load_method(fmt::format("{},solver={}", method, solver)),
                                       stiff, "1/8", 2, precision),
                           wanted),
                  300 * precision.epsilon())
            << method << " " << solver;
      }
    }
  }
}

TEST(LargeProblems, AStiffOneKeepsItsEnergy) {
  const Drift drift =
      measure_drift(load_method("miyatake-butcher4"), load_problem("sine-gordon:n=200"),
                    TimeGrid::of_steps(exact("1/5"), 3), {});
  EXPECT_EQ(drift.steps, 3);
  EXPECT_TRUE(drift.invariants[0].conserved());
}

/// On so fine a grid the field amplifies rounding a million times, and more nodes do not lessen
/// that. The state is nearly the same at all points, so its mean is that of a pendulum.
TEST(LargeProblems, TheNoiseOfAStiffFieldIsNoFailureOfTheQuadrature) {
  constexpr long points = 60;
  const Problem fine = load_problem("sine-gordon:n=60,length=1/500");
  const Problem pendulum = parse_problem(
      "variables = ['q', 'p']\nstart = ['4*atan(3/4)', 0]\nhamiltonian = 'p^2/2 - cos(q)'");
  for (const char* name : {"avf", "ep-collocation:s=2", "cohen-hairer:s=2", "dg2:gradient=avf"}) {
    const Method method = load_method(name);
    const double wanted = state_after(method, pendulum, "1/4", 3, {})[0].to_double();
    for (const Precision precision : {Precision{}, digits(50)}) {
      const std::vector<BigFloat> state = state_after(method, fine, "1/4", 3, precision);
      double mean = 0;
      for (long i = 0; i < points; ++i) mean += state[i].to_double() / points;
      // The start itself differs from the pendulum's by 1e-7.
      EXPECT_NEAR(mean, wanted, 1e-6) << name;
    }
  }
}

/// The first stage of Gauss's method is close to x, so that its rounding shows only now and then.
TEST(LargeProblems, ManyStagesOnAStiffOneNeedOnlyTheSimplifiedMatrix) {
  const Problem problem = load_problem("sine-gordon:n=1000");
  const auto evaluations = [&](const char* method) {
    const std::uint64_t before = detail::evaluation_count;
    state_after(load_method(method), problem, "1/4", 2, {});
    return detail::evaluation_count - before;
  };
  // Any other matrix takes an evaluation of all stages for each of its groups of unknowns.
  EXPECT_LT(evaluations("gauss:s=7") / 7, 4 * evaluations("midpoint"));
}

/// A state of the sine-Gordon equation on 6 points, repeated, is one on more points. The short one
/// is stepped with dense matrices, and the long one with sparse ones.
class Repeated : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(StiffState, Repeated,
                         testing::Values("midpoint", "ep-collocation:s=2", "lobatto-iiia-iiib:s=3",
                                         "cohen-hairer:s=2", "dg2:gradient=chain-rule", "avf4",
                                         "kahan", "ros3p", "adjoint:of=kahan"));

TEST_P(Repeated, TakesTheSameStepWithSparseMatrices) {
  constexpr std::size_t period = 6;
  const auto increment = [&](std::size_t n, Precision precision) {
    const Problem problem = load_problem(fmt::format("sine-gordon:n={0},length={0}/8", n));
    std::vector<BigFloat> x;
    x.reserve(2 * n);
    for (std::size_t i = 0; i < 2 * n; ++i)
      x.emplace_back(fraction(static_cast<long>(i % period * (i % period + i / n) % 7), 64), 53);
    const auto orbit = Scheme(load_method(GetParam())).orbit(problem, precision);
    orbit->start({}, x, BigFloat::exactly(0.25));
    const double dense_work = detail::factoring_work;
    EXPECT_TRUE(orbit->advance(1));
    EXPECT_TRUE(n == period || detail::factoring_work == dense_work);
    return orbit->increment();
  };
  for (const Precision precision : {Precision{}, digits(50)}) {
    const std::vector<BigFloat> dense = increment(period, precision);
    const std::vector<BigFloat> sparse = increment(12 * period, precision);
    for (std::size_t i = 0; i < sparse.size(); ++i) {
      EXPECT_LT(
          abs(sparse[i] - dense[i % period + period * (2 * i / sparse.size())]).to_long_double(),
          1000 * precision.epsilon())
          << i;
    }
  }
}

TEST(LargeProblems, ADiscreteGradientKeepsTheEnergyOfOneBeyondDenseMatrices) {
  for (const char* method : {"dg2:gradient=itoh-abe", "dg4-constant:gradient=sym-itoh-abe"}) {
    const Drift drift = measure_drift(load_method(method), load_problem("sine-gordon:n=300"),
                                      TimeGrid::of_steps(exact("1/8"), 2), {});
    EXPECT_EQ(drift.steps, 2) << method;
    EXPECT_TRUE(drift.invariants[0].conserved()) << method;
  }
  EXPECT_THAT(refusal([] {
                state_after(load_method("dg4:gradient=gonzalez"), load_problem("sine-gordon:n=300"),
                            "1/8", 1, {});
              }),
              testing::HasSubstr("limited to 500 variables"));
}

/// The multiplier depends on all unknowns, so the derivative of the equations is dense.
TEST(LargeProblems, AMultiplierKeepsTheEnergyWithoutADenseMatrix) {
  const Problem problem = load_problem("sine-gordon:n=1000");
  for (const char* name : {"multiplier", "projection:of=midpoint", "norton-quispel:of=midpoint"}) {
    const Method method = load_method(name);
    const double dense_work = detail::factoring_work;
    const Drift drift = measure_drift(method, problem, TimeGrid::of_steps(exact("1/4"), 2), {});
    EXPECT_EQ(drift.steps, 2) << name;
    EXPECT_TRUE(drift.invariants[0].conserved()) << name;
    // A dense matrix of the size of the state takes 2000^3 operations, to a small factor.
    EXPECT_LT(detail::factoring_work - dense_work, 1e6) << name;
  }
}

TEST(LargeProblems, TheirTapesGrowWithTheirTerms) {
  const auto size = [](const char* name) {
    return static_cast<double>(detail::field_jacobian_tape(load_problem(name))->code.size());
  };
  EXPECT_NEAR(size("fput:n=1000") / size("fput:n=100"), 10, 0.2);
  EXPECT_NEAR(size("sine-gordon:n=1000") / size("sine-gordon:n=100"), 10, 0.2);
  EXPECT_NEAR(size("n-body:n=60") / size("n-body:n=20"), 60.0 * 59 / (20 * 19), 0.4);
}

TEST(Convolution, AgreesWithMpfrOnRandomTerms) {
  std::mt19937 random(8);
  for (int trial = 0; trial < 2000; ++trial) {
    const long bits = 64 * (1 + trial % 23) - 1;
    const std::size_t count = 1 + random() % 9;
    std::vector<BigFloat> factors;
    while (factors.size() < 2 * count) {
      const BigFloat digits(
          fraction(static_cast<long>(random() % 41) - 20, 1 + static_cast<long>(random() % 97)),
          bits + 64L * (trial % 2));
      factors.push_back(ldexp(digits, static_cast<long>(random() % (trial % 3 == 0 ? 400 : 4))));
    }
    const long weight = static_cast<long>(random() % 2001) - 1000;
    BigFloat wanted(0, 3000);
    BigFloat scale;
    for (std::size_t j = 0; j < count; ++j) {
      const BigFloat term = BigFloat(factors[j], 3000) * factors[2 * count - 1 - j];
      wanted += term * Rational(weight + 3 * static_cast<long>(j));
      scale += abs(term) * Rational(std::abs(weight) + 30);
    }
    BigFloat found(0, bits);
    for (const bool in_vectors : {false, true}) {
      detail::Convolution convolve(std::vector(2 * count, factors[0].bits()), in_vectors);
      for (std::size_t j = 0; j < 2 * count; ++j) convolve.set(j, factors[j]);
      convolve(found.get(), 0, 2 * count - 1, count, weight, 3);
      EXPECT_LE(abs(found - wanted), ldexp(scale, 3 - bits)) << trial;
    }
  }
}

}  // namespace
}  // namespace driftless::test
