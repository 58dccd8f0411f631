// Ten steps with h = 1/4 on the sine-Gordon equation, whose grid has a spacing of 1/25.
#include <cmath>
#include <memory>
#include <stdexcept>
#include <vector>

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/convert.hpp>

#ifdef DRIFTLESS_HAS_ARKODE
#include <arkode/arkode_arkstep.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunmatrix/sunmatrix_sparse.h>
#endif

namespace {

using namespace driftless;

constexpr long steps = 10;
constexpr long points_per_unit = 25;

Problem sine_gordon(long n) {
  return load_problem(fmt::format("sine-gordon:n={},length={}", n, n / points_per_unit));
}

std::vector<BigFloat> exact_start(const Problem& problem) {
  std::vector<BigFloat> start;
  start.reserve(problem.dimension());
  for (const Constant& value : problem.start()) start.push_back(value.approximate(53));
  return start;
}

/// Each run makes its stepper anew, and so analyses its matrices, as the peer does.
std::unique_ptr<Orbit> after_steps(const Scheme& scheme, const Problem& problem,
                                   const std::vector<BigFloat>& start) {
  auto orbit = scheme.orbit(problem, {});
  orbit->start({}, start, BigFloat::exactly(0.25));
  if (!orbit->advance(steps)) throw std::runtime_error("a step failed");
  return orbit;
}

void stiff(benchmark::State& state, const char* method, long n) {
  const Scheme scheme(load_method(method));
  const Problem problem = sine_gordon(n);
  const std::vector<BigFloat> start = exact_start(problem);
  after_steps(scheme, problem, start);
  while (state.KeepRunning()) after_steps(scheme, problem, start);
}

void in_wall_time(benchmark::internal::Benchmark* b) {
  b->Unit(benchmark::kMillisecond)->UseRealTime();
}
BENCHMARK_CAPTURE(stiff, collocation_100, "ep-collocation:s=2", 100)->Apply(in_wall_time);
BENCHMARK_CAPTURE(stiff, collocation_1000, "ep-collocation:s=2", 1000)->Apply(in_wall_time);
BENCHMARK_CAPTURE(stiff, collocation_10000, "ep-collocation:s=2", 10000)->Apply(in_wall_time);
BENCHMARK_CAPTURE(stiff, collocation_full_10000, "ep-collocation:s=2,solver=full", 10000)
    ->Apply(in_wall_time);
BENCHMARK_CAPTURE(stiff, parallel_method_10000, "miyatake-butcher4", 10000)->Apply(in_wall_time);
BENCHMARK_CAPTURE(stiff, dense_collocation_500, "ep-collocation:s=2,solver=dense-eigenbasis", 500)
    ->Apply(in_wall_time);
BENCHMARK_CAPTURE(stiff, dense_collocation_full_500, "ep-collocation:s=2,solver=dense-full", 500)
    ->Apply(in_wall_time);
BENCHMARK_CAPTURE(stiff, dense_parallel_method_500, "miyatake-butcher4:solver=dense-eigenbasis",
                  500)
    ->Apply(in_wall_time);
BENCHMARK_CAPTURE(stiff, midpoint_1000, "midpoint", 1000)->Apply(in_wall_time);
BENCHMARK_CAPTURE(stiff, discrete_gradient_1000, "dg2", 1000)->Apply(in_wall_time);
BENCHMARK_CAPTURE(stiff, rosenbrock_1000, "ros3p", 1000)->Apply(in_wall_time);

#ifdef DRIFTLESS_HAS_ARKODE

constexpr double stiffness = points_per_unit * points_per_unit;

int field(double /*t*/, N_Vector x, N_Vector rate, void* /*data*/) {
  const sunindextype n = N_VGetLength(x) / 2;
  const double* q = N_VGetArrayPointer(x);
  double* f = N_VGetArrayPointer(rate);
  for (sunindextype i = 0; i < n; ++i) {
    f[i] = q[n + i];
    f[n + i] = stiffness * (q[i == 0 ? n - 1 : i - 1] - 2 * q[i] + q[i + 1 == n ? 0 : i + 1]) -
               std::sin(q[i]);
  }
  return 0;
}

/// By rows, with room for the diagonal.
int jacobian(double /*t*/, N_Vector x, N_Vector /*rate*/, SUNMatrix matrix, void* /*data*/,
             N_Vector /*work1*/, N_Vector /*work2*/, N_Vector /*work3*/) {
  const sunindextype n = N_VGetLength(x) / 2;
  sunindextype* starts = SUNSparseMatrix_IndexPointers(matrix);
  sunindextype count = 0;
  const auto add = [&](sunindextype column, double value) {
    SUNSparseMatrix_IndexValues(matrix)[count] = column;
    SUNSparseMatrix_Data(matrix)[count++] = value;
  };
  for (sunindextype row = 0; row < 2 * n; ++row) {
    starts[row] = count;
    add(row, 0);
    if (row < n) {
      add(n + row, 1);
      continue;
    }
    add((row - 1) % n, stiffness);
    add(row - n, -2 * stiffness - std::cos(N_VGetArrayPointer(x)[row - n]));
    add((row + 1) % n, stiffness);
  }
  starts[2 * n] = count;
  return 0;
}

/// The midpoint rule with KLU, whose equations are solved to 1e-13.
std::vector<double> arkode_midpoint(std::vector<double> x) {
  const auto size = static_cast<sunindextype>(x.size());
  SUNContext context = nullptr;
  SUNContext_Create(nullptr, &context);
  N_Vector y = N_VMake_Serial(size, x.data(), context);
  SUNMatrix matrix = SUNSparseMatrix(size, size, 3 * size, CSR_MAT, context);
  SUNLinearSolver solver = SUNLinSol_KLU(y, matrix, context);
  double half = 0.5;
  double one = 1;
  ARKodeButcherTable table = ARKodeButcherTable_Create(1, 2, 0, &half, &half, &one, nullptr);
  void* ark = ARKStepCreate(nullptr, field, 0, y, context);
  ARKStepSetTables(ark, 2, 0, table, nullptr);
  ARKStepSetFixedStep(ark, 0.25);
  ARKStepSStolerances(ark, 1e-12, 1e-12);
  ARKStepSetLinearSolver(ark, solver, matrix);
  ARKStepSetJacFn(ark, jacobian);
  ARKStepSetMaxNonlinIters(ark, 30);
  double t = 0;
  for (long n = 0; n < steps; ++n) ARKStepEvolve(ark, 0.25 * steps, y, &t, ARK_ONE_STEP);
  ARKStepFree(&ark);
  ARKodeButcherTable_Free(table);
  SUNLinSolFree(solver);
  SUNMatDestroy(matrix);
  N_VDestroy(y);
  SUNContext_Free(&context);
  return x;
}

void midpoint_arkode(benchmark::State& state) {
  const Problem problem = sine_gordon(1000);
  const std::vector<double> start = to_reals<double>(problem.start());
  std::vector<double> x;
  while (state.KeepRunning()) x = arkode_midpoint(start);
  const std::vector<double> ours = to_reals<double>(
      after_steps(load_method("midpoint"), problem, exact_start(problem))->state());
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (!(std::abs(x[i] - ours[i]) < 1e-9)) return state.SkipWithError("the peer's result differs");
  }
}
BENCHMARK(midpoint_arkode)->Apply(in_wall_time);

#endif

}  // namespace
