#include <cstdlib>
#include <filesystem>

#include <fmt/format.h>

#include <driftless/files/detail/document.hpp>
#include <driftless/files/detail/output.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/reading/catalogue.hpp>
#include <driftless/reports/report.hpp>
#include <driftless/studies/study.hpp>

#include "arguments.hpp"
#include "console.hpp"

namespace driftless::cli {
namespace {

namespace fs = std::filesystem;

std::size_t whole_number(const char* origin, const std::string& text, long lowest, long highest) {
  return static_cast<std::size_t>(detail::Entry::given(origin, "", text).integer(lowest, highest));
}

/// MPI's own variables come first: under Slurm, mpirun's ranks all inherit one SLURM_PROCID.
void shard_from_environment(RunOptions& options) {
  constexpr std::array sources{std::pair{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
                               std::pair{"PMI_RANK", "PMI_SIZE"},
                               std::pair{"SLURM_ARRAY_TASK_ID", "SLURM_ARRAY_TASK_COUNT"},
                               std::pair{"SLURM_PROCID", "SLURM_NTASKS"}};
  for (const auto& [rank_name, size_name] : sources) {
    const char* rank = std::getenv(rank_name);
    const char* size = std::getenv(size_name);
    if (rank == nullptr || size == nullptr) continue;
    const char* first = std::string_view(rank_name) == "SLURM_ARRAY_TASK_ID"
                            ? std::getenv("SLURM_ARRAY_TASK_MIN")
                            : nullptr;
    const auto lowest = static_cast<long>(
        first == nullptr ? 0 : whole_number("SLURM_ARRAY_TASK_MIN", first, 0, 1'000'000'000));
    options.shard_count = whole_number(size_name, size, 1, 1'000'000);
    options.shard =
        whole_number(rank_name, rank, lowest, lowest + static_cast<long>(options.shard_count) - 1) +
        1 - static_cast<std::size_t>(lowest);
    return;
  }
  throw InputError("--shard auto finds no rank: run it under mpirun or srun, or give K/N");
}

void read_shard(const std::string& text, RunOptions& options) {
  if (text == "auto") return shard_from_environment(options);
  const std::vector<std::string> parts = detail::split(text, '/');
  if (parts.size() != 2) throw InputError(fmt::format("--shard takes K/N or auto, not '{}'", text));
  options.shard_count = whole_number("--shard", parts[1], 1, 1'000'000);
  options.shard = whole_number("--shard", parts[0], 1, static_cast<long>(options.shard_count));
}

Study study_of(const Arguments& arguments) {
  const std::optional<Precision> precision = arguments.chosen_precision();
  if (arguments.command == "study")
    return load_study(arguments.topic, precision, arguments.run_programs);
  if (arguments.width) {
    if (arguments.topic != "eidnes-learned") throw InputError("--width is for eidnes-learned");
    return learned_study(*arguments.width);
  }
  if (arguments.command == "reproduce") return paper_study(arguments.topic, precision);
  std::vector<Scheme> schemes;
  for (const std::string& name :
       arguments.methods.empty() ? detail::catalogue_instances() : arguments.methods) {
    schemes.emplace_back(arguments.load_quietly(name));
  }
  if (arguments.command == "verify") return verify_study(schemes, {arguments.quick, precision});
  CompareOptions options{arguments.quick, precision};
  options.equal_work = arguments.equal_work;
  if (arguments.h) options.h = Arguments::constant("--h", arguments.h);
  if (arguments.t_end) options.t_end = Arguments::constant("--t-end", arguments.t_end);
  return compare_study(schemes, load_problem(arguments.problem), options);
}

/// A folder may hold results, or the folders that --shard auto made in it.
Results merged(const std::vector<std::string>& folders) {
  std::vector<Results> shards;
  for (const fs::path folder : folders) {
    const std::size_t before = shards.size();
    std::error_code ignored;
    for (const auto& entry : fs::directory_iterator(folder, ignored)) {
      if (entry.path().filename().string().starts_with("shard-") && entry.is_directory(ignored)) {
        shards.push_back(load_results(entry.path()));
      }
    }
    if (shards.size() == before) shards.push_back(load_results(folder));
  }
  return merge(shards);
}

Results run_study(const Arguments& arguments, fs::path& out) {
  RunOptions options{.threads = arguments.jobs, .time_limit = arguments.time_limit};
  if (!arguments.shard.empty()) read_shard(arguments.shard, options);
  if (options.shard_count > 1 && !arguments.baseline.empty()) {
    throw InputError("--baseline compares whole studies: give it to `merge`");
  }
  // All ranks get the same command line.
  if (arguments.shard == "auto") out /= fmt::format("shard-{}", options.shard);
  const Study study = study_of(arguments);
  for (const std::string& warning : study.warnings()) message("warning: " + warning);
  options.saved_jobs = out / "jobs";
  options.resume = !arguments.fresh;
  ProgressLine line;
  options.progress = [&](std::size_t done, std::size_t total, const std::string& label) {
    line.show(fmt::format("{}/{} jobs done; {}", done, total, label));
  };
  return study.run(options);
}

}  // namespace

int study_command(const Arguments& arguments) {
  // Read first: it may be the very file that this run replaces.
  std::optional<Results> baseline;
  if (!arguments.baseline.empty()) baseline = load_results(arguments.baseline);
  fs::path out = arguments.out;
  Results results =
      arguments.command == "merge" ? merged(arguments.folders) : run_study(arguments, out);
  if (baseline) compare_with_baseline(results, *baseline, arguments.baseline_factor);
  print(arguments.json ? to_json(results) : summary_text(results));
  const std::string warning = write_report(results, out);
  if (!warning.empty()) message("warning: " + warning);
  message("report: " + (out / "index.html").string());
  if (arguments.command == "reproduce" && arguments.topic.empty()) {
    message(
        "eidnes-learned trains networks and is left out; run it with `driftless reproduce "
        "eidnes-learned`");
  }
  return results.passed() ? all_holds : check_failed;
}

}  // namespace driftless::cli
