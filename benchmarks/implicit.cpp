// Energy-preserving collocation on Henon-Heiles with h = 0.1, a hundred steps from the start.
#include <array>
#include <cmath>

#include <benchmark/benchmark.h>

#include <driftless/methods/detail/implicit/stage_equations.hpp>
#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/detail/nonlinear/nonlinear_solver.hpp>
#include <driftless/numerics/scalars.hpp>

namespace {

using namespace driftless;

constexpr long steps = 100;

std::vector<BigFloat> run_library(benchmark::State* state, const char* method,
                                  Precision precision) {
  const Problem problem = load_problem("henon-heiles");
  const auto orbit = Scheme(load_method(method)).orbit(problem, precision);
  const auto run = [&] {
    orbit->start(problem, fraction(1, 10));
    if (!orbit->advance(steps)) throw std::runtime_error("a step failed");
  };
  if (state == nullptr) run();
  while (state != nullptr && state->KeepRunning()) run();
  return orbit->state();
}

template <class Range>
void require_same_result(benchmark::State& state, const Range& x, const char* method) {
  const Precision precision = Precision::of<typename Range::value_type>();
  std::vector<BigFloat> end;
  end.reserve(x.size());
  for (const auto& component : x) end.push_back(to_big_float(component));
  if (distance(end, run_library(nullptr, method, precision)) > 1e3L * precision.epsilon()) {
    state.SkipWithError("the peer's result differs");
  }
}

void collocation_100(benchmark::State& state, const char* method) {
  run_library(&state, method, Precision::of<Mpfr<100>>());
}
BENCHMARK_CAPTURE(collocation_100, s2, "ep-collocation:s=2");
BENCHMARK_CAPTURE(collocation_100, s3, "ep-collocation:s=3");

/// The library's own equations and in-place arithmetic, iterated plainly from a constant guess.
void fixed_point_100(benchmark::State& state, const char* name) {
  using Real = Mpfr<100>;
  const Problem problem = load_problem("henon-heiles");
  const Method method = load_method(name);
  detail::StageEquations<Real> equations(
      detail::Kernel{detail::to_legendre_basis(method.coefficients("M"))}, problem, {});
  const Real h = Real(1) / 10;
  const Real tolerance = std::numeric_limits<Real>::epsilon();
  std::vector<Real> x;
  std::vector<Real> z(4 * equations.blocks());
  std::vector<Real> next = z;
  while (state.KeepRunning()) {
    x = to_reals<Real>(problem.start());
    for (long n = 0; n < steps; ++n) {
      static_cast<void>(equations.begin(0, x, h));
      equations.guess(z);
      for (bool moving = true; moving; std::swap(z, next)) {
        equations.apply(z, next);
        moving = !std::ranges::equal(
            z, next, [&](const Real& a, const Real& b) { return abs(a - b) <= tolerance; });
      }
      for (std::size_t i = 0; i < 4; ++i) x[i] += z[i];
    }
  }
  require_same_result(state, x, name);
}
BENCHMARK_CAPTURE(fixed_point_100, s2, "ep-collocation:s=2");
BENCHMARK_CAPTURE(fixed_point_100, s3, "ep-collocation:s=3");

void collocation_double(benchmark::State& state) { run_library(&state, "ep-collocation:s=2", {}); }
BENCHMARK(collocation_double);

/// s = 2 with its three Gauss nodes and the field written out, iterated to rounding level.
void specialised_step(std::array<double, 4>& x, double h) {
  const double offset = std::sqrt(0.15);
  const std::array c{0.5 - offset, 0.5, 0.5 + offset};
  constexpr std::array b{5.0 / 18, 8.0 / 18, 5.0 / 18};
  std::array<double, 8> z{};
  for (double change = 1, last = 2; change > 1e-17 && (change < last || change > 1e-15);) {
    std::array<double, 8> next{};
#pragma GCC unroll 3
    for (std::size_t q = 0; q < 3; ++q) {
      std::array<double, 4> y{};
#pragma GCC unroll 4
      for (std::size_t i = 0; i < 4; ++i)
        y[i] = x[i] + (c[q] * z[i] + c[q] * (c[q] - 1) * z[4 + i]);
      const std::array f{y[2], y[3], -y[0] - 2 * y[0] * y[1], -y[1] - y[0] * y[0] + y[1] * y[1]};
#pragma GCC unroll 4
      for (std::size_t i = 0; i < 4; ++i) {
        next[i] += h * b[q] * f[i];
        next[4 + i] += h * b[q] * 3 * (2 * c[q] - 1) * f[i];
      }
    }
    last = std::exchange(change, 0);
#pragma GCC unroll 8
    for (std::size_t i = 0; i < 8; ++i) change = std::max(change, std::abs(next[i] - z[i]));
    z = next;
  }
  for (std::size_t i = 0; i < 4; ++i) x[i] += z[i];
}

void collocation_specialised(benchmark::State& state) {
  std::array<double, 4> x{};
  while (state.KeepRunning()) {
    x = {0.1, -0.5, 0, 0};
    benchmark::DoNotOptimize(x);
    for (long n = 0; n < steps; ++n) specialised_step(x, 0.1);
    benchmark::DoNotOptimize(x);
  }
  require_same_result(state, x, "ep-collocation:s=2");
}
BENCHMARK(collocation_specialised);

}  // namespace
