// Runs the benchmarks, each peer in the same run, and then prints their ratios.
#include <algorithm>
#include <array>
#include <map>
#include <string>
#include <vector>

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include "commands.hpp"

namespace {

class BestTimes : public benchmark::ConsoleReporter {
 public:
  BestTimes() : ConsoleReporter(OO_None) {}

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration) continue;
      failed = failed || run.iterations == 0;
      const double time = run.real_accumulated_time / static_cast<double>(run.iterations);
      double& best = seconds.try_emplace(run.run_name.function_name, time).first->second;
      best = std::min(best, time);
      if (run.repetition_index == 0) ConsoleReporter::ReportRuns({run});
    }
  }

  std::map<std::string, double> seconds;
  bool failed = false;
};

struct Ratio {
  const char* work;
  const char* ours;
  const char* peer;
  /// How many times as fast as the peer it must be, and aims to be.
  double must, aim;
};

constexpr std::array ratios{
    Ratio{"Taylor pass / Bulirsch-Stoer", "taylor_pass_kepler", "bulirsch_stoer_kepler", 50, 200},
    Ratio{"rk4 at 50 digits / Odeint", "rk4_formulas<Mpfr<50>>", "rk4_odeint<Mpfr<50>>", 1, 1.5},
    Ratio{"rk4 in double / Odeint", "rk4_formulas<double>", "rk4_odeint<double>", 1 / 1.5, 1},
    Ratio{"run rk4, 1e7 steps / Odeint", "command/rk4", "long_run_odeint/rk4", 1 / 1.5, 1},
    Ratio{"run verlet, 1e7 steps / Odeint", "command/verlet", "long_run_odeint/verlet", 1 / 2.0, 1},
    Ratio{"run adams-bashforth:k=4, 1e7 steps / Odeint", "command/adams_bashforth",
          "long_run_odeint/adams_bashforth", 1 / 2.0, 1},
    Ratio{"stiff collocation, n = 1000 / n = 100", "stiff/collocation_1000",
          "stiff/collocation_100", 1 / 15.0, 1 / 10.0},
    Ratio{"stiff midpoint / ARKODE with KLU", "stiff/midpoint_1000", "midpoint_arkode", 1 / 2.0, 1},
    Ratio{"verify DOP853 / Fehlberg 8", "command/dop853", "command/fehlberg8", 1 / 4.0, 1 / 2.0},
    Ratio{"verify 91 methods / baseline", "command/quick_91", "baseline/quick_91", 1, 2.1},
    Ratio{"reference, 50 digits / baseline", "command/reference_50", "baseline/reference_50", 1.7,
          3},
    Ratio{"reference, 100 digits / baseline", "command/reference_100", "baseline/reference_100",
          1.7, 3},
    Ratio{"reference, 300 digits / baseline", "command/reference_300", "baseline/reference_300",
          1.7, 3},
    Ratio{"collocation s=2, 100 digits / fixed point", "collocation_100/s2", "fixed_point_100/s2",
          4, 10},
    Ratio{"collocation s=3, 100 digits / fixed point", "collocation_100/s3", "fixed_point_100/s3",
          4, 10},
    Ratio{"collocation s=2, double / specialised", "collocation_double", "collocation_specialised",
          1 / 2.0, 1 / 1.3},
    Ratio{"study on 2 cores / 1 core", "study/two_cores", "study/one_core", 1.7, 1.95}};

}  // namespace

int main(int argc, char** argv) {
  // The best of three, interleaved so that a busy minute hits both peers. Later flags override.
  std::string repetitions = "--benchmark_repetitions=3";
  std::string interleaving = "--benchmark_enable_random_interleaving=true";
  std::vector<char*> arguments(argv, argv + argc);
  arguments.insert(arguments.begin() + 1, {repetitions.data(), interleaving.data()});
  auto count = static_cast<int>(arguments.size());
  benchmark::Initialize(&count, arguments.data());
  if (benchmark::ReportUnrecognizedArguments(count, arguments.data())) return 2;
  add_commands();
  BestTimes times;
  benchmark::RunSpecifiedBenchmarks(&times);

  std::puts(
      "\nwork / peer                                   ours (s)   peer (s)   speed-up    must     "
      "aim");
  for (const Ratio& ratio : ratios) {
    if (!times.seconds.contains(ratio.ours) || !times.seconds.contains(ratio.peer)) continue;
    const double ours = times.seconds[ratio.ours];
    const double peer = times.seconds[ratio.peer];
    std::puts(fmt::format("{:<44} {:>9.3g}  {:>9.3g}  {:>9.2f} {:>7.2f} {:>7.2f}{}", ratio.work,
                          ours, peer, peer / ours, ratio.must, ratio.aim,
                          peer / ours < ratio.must ? "  short" : "")
                  .c_str());
  }
  return times.failed ? 1 : 0;
}
