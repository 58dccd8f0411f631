// Whole commands, as a user waits for them.
#include "commands.hpp"

#include <cstdlib>
#include <fstream>
#include <string>
#include <vector>

#include <benchmark/benchmark.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace {

/// Runs the program, or with `is_baseline` the other build that DRIFTLESS_BASELINE names.
void command(benchmark::State& state, bool is_baseline, std::vector<std::string> words) {
  const char* program = is_baseline ? std::getenv("DRIFTLESS_BASELINE")
                                    : DRIFTLESS_PROGRAM;  // NOLINT(concurrency-mt-unsafe)
  words.insert(words.begin(), program);
  if (words[1] == "verify")
    words.insert(words.end(),
                 {"--quick", "--fresh", "--out",
                  DRIFTLESS_SCRATCH + std::string(is_baseline ? "/baseline" : "/report")});
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO})
    posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_WRONLY, 0);
  while (state.KeepRunning()) {
    pid_t child = 0;
    int status = 1;
    if (posix_spawn(&child, program, &actions, nullptr, arguments.data(), environ) == 0)
      waitpid(child, &status, 0);
    if (status != 0) state.SkipWithError("the command failed");
  }
  posix_spawn_file_actions_destroy(&actions);
}

void add(const std::string& name, const std::vector<std::string>& words,
         bool with_baseline = false) {
  for (const bool is_baseline : {false, true}) {
    if (is_baseline && (!with_baseline || std::getenv("DRIFTLESS_BASELINE") == nullptr))
      return;  // NOLINT(concurrency-mt-unsafe)
    // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library keeps it
    benchmark::RegisterBenchmark(((is_baseline ? "baseline/" : "command/") + name).c_str(), command,
                                 is_baseline, words)
        ->Unit(benchmark::kMillisecond)
        ->UseRealTime();
  }
}

}  // namespace

void add_commands() {
  for (const char* method : {"rk4", "verlet"})
    add(method, {"run", method, "kepler", "--h", "1/1000", "--steps", "10000000"});
  add("adams_bashforth",
      {"run", "adams-bashforth:k=4", "kepler", "--h", "1/1000", "--steps", "10000000"});
  for (const std::string digits : {"50", "100", "300"})
    add("reference_" + digits, {"reference", "kepler", "--t-end", "20*pi", "--digits", digits},
        true);
  add("modified", {"modified", "explicit-midpoint", "--order", "8"});
  add("bare_run", {"run", "verlet", "henon-heiles:q2=1/10", "--h", "1/100", "--steps", "10000000"});
  const std::string study = DRIFTLESS_SOURCE_DIR "/benchmarks/curve.toml";
  const std::string report = DRIFTLESS_SCRATCH "/curve";
  add("curve", {"study", study, "--fresh", "--out", report});
  add("n_body", {"run", "verlet", "n-body:n=500", "--h", "1/100", "--steps", "1"});
  add("dop853", {"verify", DRIFTLESS_SOURCE_DIR "/tests/cases/dop853.toml"});
  add("fehlberg8", {"verify", DRIFTLESS_SOURCE_DIR "/benchmarks/fehlberg8.toml"});
  std::vector<std::string> words{"verify"};
  std::ifstream names(DRIFTLESS_SOURCE_DIR "/benchmarks/methods.txt");
  for (std::string name; names >> name;) words.push_back(name);
  add("quick_91", words, true);
}
