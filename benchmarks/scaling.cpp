// How the work grows with cores, trees and the size of a problem.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <driftless/conjugacy/series.hpp>
#include <driftless/methods/detail/reading/catalogue.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>
#include <driftless/studies/study.hpp>

namespace {

using namespace driftless;

void study(benchmark::State& state, int threads) {
  std::vector<Scheme> schemes;
  for (const std::string& name : detail::catalogue_instances())
    schemes.emplace_back(load_method(name));
  const Study quick = verify_study(schemes, {.quick = true});
  while (state.KeepRunning()) {
    if (!quick.run({.threads = threads}).passed()) state.SkipWithError("the study failed");
  }
}
BENCHMARK_CAPTURE(study, two_cores, 2)->Unit(benchmark::kSecond)->UseRealTime();
BENCHMARK_CAPTURE(study, one_core, 1)->Unit(benchmark::kSecond)->UseRealTime();

void modified_equation_order_9(benchmark::State& state) {
  const Method method = load_method("explicit-midpoint");
  while (state.KeepRunning())
    benchmark::DoNotOptimize(b_series(method, SeriesKind::modified_equation, 9));
}
BENCHMARK(modified_equation_order_9)->Unit(benchmark::kMillisecond);

void series_order_12(benchmark::State& state) {
  const Method method = load_method("ep-collocation:s=4");
  while (state.KeepRunning()) benchmark::DoNotOptimize(analyse_series(method, 12));
}
BENCHMARK(series_order_12)->Unit(benchmark::kMillisecond);

/// Loading, with the tapes of the field and its Jacobian. n-body has n(n - 1)/2 terms, the others
/// n.
void build_graph(benchmark::State& state, const char* name) {
  const long n = state.range(0);
  while (state.KeepRunning()) {
    const Problem problem = load_problem(fmt::format("{}:n={}", name, n));
    benchmark::DoNotOptimize(detail::field_tape(problem));
    benchmark::DoNotOptimize(detail::field_jacobian_tape(problem));
  }
  const auto terms = static_cast<double>(std::string_view(name) == "n-body" ? n * (n - 1) / 2 : n);
  state.counters["per_term"] = {
      terms, benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}
BENCHMARK_CAPTURE(build_graph, fput, "fput")
    ->Arg(100)
    ->Arg(1000)
    ->Unit(benchmark::kMillisecond)
    ->Repetitions(1);
BENCHMARK_CAPTURE(build_graph, sine_gordon, "sine-gordon")
    ->Arg(100)
    ->Arg(1000)
    ->Unit(benchmark::kMillisecond)
    ->Repetitions(1);
BENCHMARK_CAPTURE(build_graph, n_body, "n-body")
    ->Arg(50)
    ->Arg(500)
    ->Unit(benchmark::kMillisecond)
    ->Repetitions(1);

}  // namespace
