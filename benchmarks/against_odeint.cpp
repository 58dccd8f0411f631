#include <array>

#include <benchmark/benchmark.h>
#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/adams_bashforth.hpp>
#include <boost/numeric/odeint/stepper/bulirsch_stoer.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>
#include <boost/numeric/odeint/stepper/velocity_verlet.hpp>

#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/convert.hpp>
#include <driftless/numerics/scalars.hpp>
#include <driftless/problems/expression.hpp>
#include <driftless/reference/detail/taylor_pass.hpp>

using namespace driftless;

// Odeint would take the number's own value_type for that of a container.
template <>
struct boost::numeric::odeint::detail::extract_value_type<Mpfr<60>, void> {
  using type = Mpfr<60>;
};

namespace {

namespace odeint = boost::numeric::odeint;

template <class Real>
using State = std::array<Real, 4>;

struct Kepler {
  template <class Real>
  void operator()(const State<Real>& x, State<Real>& f, const Real& /*t*/) const {
    using std::sqrt;
    const Real square = x[0] * x[0] + x[1] * x[1];
    const Real factor = -1 / (square * sqrt(square));
    f[0] = x[2];
    f[1] = x[3];
    f[2] = factor * x[0];
    f[3] = factor * x[1];
  }
};

template <class Real>
State<Real> kepler_start() {
  return {Real(2) / 5, 0, 0, 2};
}

/// After whole periods the state is the start. Both solvers must come within 1e-50 of it.
void report_error(benchmark::State& state, const std::vector<BigFloat>& end) {
  const long double error =
      distance(end, std::vector{BigFloat(fraction(2, 5), 300), {}, {}, BigFloat(2, 8)});
  state.counters["digits"] = static_cast<double>(-std::log10(error));
  if (error > 1e-50L) state.SkipWithError("the error is above 1e-50");
}

void taylor_pass_kepler(benchmark::State& state) {
  const Problem problem = load_problem("kepler");
  const auto program = std::make_shared<const detail::TaylorRecurrences>(problem);
  std::vector<BigFloat> end;
  while (state.KeepRunning())
    end = detail::taylor_pass(problem, program, {exact("20*pi")}, 172).states.front();
  report_error(state, end);
}
BENCHMARK(taylor_pass_kepler)->Unit(benchmark::kMillisecond);

void bulirsch_stoer_kepler(benchmark::State& state) {
  using Real = Mpfr<60>;
  const Real tolerance("1e-54");
  State<Real> x;
  while (state.KeepRunning()) {
    x = kepler_start<Real>();
    odeint::integrate_adaptive(odeint::bulirsch_stoer<State<Real>, Real>(tolerance, tolerance),
                               Kepler{}, x, Real(0), to_real<Real>(exact("20*pi")), Real(1) / 1000);
  }
  report_error(state,
               {to_big_float(x[0]), to_big_float(x[1]), to_big_float(x[2]), to_big_float(x[3])});
}
BENCHMARK(bulirsch_stoer_kepler)->Unit(benchmark::kMillisecond)->Repetitions(1);

constexpr long rk4_steps = 1000;

template <class Real>
void rk4_formulas(benchmark::State& state) {
  const Problem problem = load_problem("kepler");
  const auto orbit = Scheme(load_method("rk4")).orbit(problem, Precision::of<Real>());
  orbit->start(problem, fraction(1, 1000));
  while (state.KeepRunning()) {
    if (!orbit->advance(rk4_steps)) state.SkipWithError("a step failed");
  }
}
BENCHMARK(rk4_formulas<double>);
BENCHMARK(rk4_formulas<Mpfr<50>>);

template <class Real>
void rk4_odeint(benchmark::State& state) {
  odeint::runge_kutta4<State<Real>, Real> stepper;
  State<Real> x = kepler_start<Real>();
  const Real h = Real(1) / 1000;
  const Real t = 0;
  while (state.KeepRunning()) {
    for (long n = 0; n < rk4_steps; ++n) stepper.do_step(Kepler{}, x, t, h);
    benchmark::DoNotOptimize(x);
  }
}
BENCHMARK(rk4_odeint<double>);
BENCHMARK(rk4_odeint<Mpfr<50>>);

constexpr long many_steps = 10'000'000;

double many_rk4_steps() {
  odeint::runge_kutta4<State<double>> stepper;
  State<double> x = kepler_start<double>();
  for (long n = 0; n < many_steps; ++n) stepper.do_step(Kepler{}, x, 0.0, 1e-3);
  return x[0];
}

double many_verlet_steps() {
  using Half = std::array<double, 2>;
  const auto acceleration = [](const Half& q, const Half& /*v*/, Half& a, double /*t*/) {
    const double square = q[0] * q[0] + q[1] * q[1];
    const double factor = -1 / (square * std::sqrt(square));
    a = {factor * q[0], factor * q[1]};
  };
  odeint::velocity_verlet<Half> stepper;
  std::pair<Half, Half> x{{0.4, 0}, {0, 2}};
  for (long n = 0; n < many_steps; ++n) stepper.do_step(acceleration, x, 0.0, 1e-3);
  return x.first[0];
}

double many_adams_bashforth_steps() {
  odeint::adams_bashforth<4, State<double>> stepper;
  State<double> x = kepler_start<double>();
  double t = 0;
  stepper.initialize(odeint::runge_kutta4<State<double>>(), Kepler{}, x, t, 1e-3);
  for (long n = 3; n < many_steps; ++n) stepper.do_step(Kepler{}, x, t, 1e-3);
  return x[0];
}

void long_run_odeint(benchmark::State& state, double (*run)()) {
  while (state.KeepRunning()) benchmark::DoNotOptimize(run());
}
BENCHMARK_CAPTURE(long_run_odeint, rk4, many_rk4_steps)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(long_run_odeint, adams_bashforth, many_adams_bashforth_steps)
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(long_run_odeint, verlet, many_verlet_steps)->Unit(benchmark::kMillisecond);

}  // namespace
