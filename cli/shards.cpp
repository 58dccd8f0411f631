#include "shards.hpp"

#include <algorithm>
#include <cstdlib>

#include <fmt/format.h>

#include <driftless/files/detail/document.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/report_folder.hpp>

namespace driftless::cli {
namespace {

namespace fs = std::filesystem;

constexpr long most_shards = 1'000'000;

std::optional<long> variable(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr
             ? std::nullopt
             : std::optional(detail::Entry::given(name, "", text).integer(0, 1'000'000'000));
}

/// Counted from 0.
struct Rank {
  long index = 0;
  long count = 1;
};

std::optional<Rank> rank_from(const char* index_name, const char* count_name) {
  const std::optional<long> index = variable(index_name);
  const std::optional<long> count = variable(count_name);
  if (!index || !count) return std::nullopt;
  if (*index >= *count)
    throw InputError(fmt::format("{} is {}, but {} is only {}; give --shard K/N", index_name,
                                 *index, count_name, *count));
  return Rank{*index, *count};
}

std::optional<Rank> mpi_rank() {
  const std::optional<Rank> open_mpi = rank_from("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE");
  return open_mpi ? open_mpi : rank_from("PMI_RANK", "PMI_SIZE");
}

/// Slurm tells the first and last number of an array, their step and their count, and not the list.
std::optional<Rank> array_rank() {
  const std::optional<long> id = variable("SLURM_ARRAY_TASK_ID");
  if (!id) return std::nullopt;
  const long count = variable("SLURM_ARRAY_TASK_COUNT").value_or(0);
  const long first = variable("SLURM_ARRAY_TASK_MIN").value_or(0);
  const long step = std::max(variable("SLURM_ARRAY_TASK_STEP").value_or(1), 1L);
  const long last = first + (count - 1) * step;
  if (count < 2)
    throw InputError(
        "this Slurm array has one task, as one that is submitted again does, so its shard cannot "
        "be told; give --shard K/N");
  if (variable("SLURM_ARRAY_TASK_MAX").value_or(last) != last || *id < first || *id > last ||
      (*id - first) % step != 0)
    throw InputError(
        "the tasks of this Slurm array are not evenly spaced, so the shard cannot be told; give "
        "--shard K/N");
  return Rank{(*id - first) / step, count};
}

/// Whether Slurm has started this process alone, though its job has `task.count` tasks. A batch
/// script is task 0 of its job, and so is the shell of salloc.
bool is_outside_a_step(Rank task) {
  // Slurm numbers those steps from the top of 32 bits down, or leaves their number out.
  constexpr unsigned long long first_special_step = 0xFFFFFFF0;
  const auto text_of = [](const char* name, const char* old_name) {
    return std::getenv(name) != nullptr ? std::getenv(name) : std::getenv(old_name);
  };
  if (task.index > 0 || task.count < 2 || text_of("SLURM_JOB_ID", "SLURM_JOBID") == nullptr)
    return false;
  const char* step = text_of("SLURM_STEP_ID", "SLURM_STEPID");
  if (step != nullptr && std::strtoull(step, nullptr, 10) >= first_special_step) return true;
  const std::optional<long> started = variable("SLURM_STEP_NUM_TASKS");
  return started ? started != task.count : step == nullptr;
}

Rank rank_from_environment() {
  const std::optional<Rank> array = array_rank();
  // MPI comes first: under Slurm, mpirun's ranks all inherit one SLURM_PROCID.
  std::optional<Rank> task = mpi_rank();
  if (!task) {
    task = rank_from("SLURM_PROCID", "SLURM_NTASKS");
    // A batch script has these two as well, whether or not it starts that many tasks.
    if (array && task && task->count > 1 && variable("SLURM_STEP_NUM_TASKS") != task->count)
      throw InputError(
          "this task of a Slurm array has several tasks of its own, so the shard cannot be told; "
          "give --shard K/N");
    if (task && is_outside_a_step(*task))
      throw InputError(fmt::format(
          "this Slurm job has {} tasks, but srun has not started them, so only one shard would "
          "run; put srun before the command, or give --shard K/N",
          task->count));
  }
  if (!array && !task)
    throw InputError("--shard auto finds no rank: run it under mpirun or srun, or give K/N");
  const Rank outer = array.value_or(Rank{});
  const Rank inner = task.value_or(Rank{});
  if (outer.count * inner.count > most_shards)
    throw InputError(fmt::format("the limit is {} shards", most_shards));
  return {outer.index * inner.count + inner.index, outer.count * inner.count};
}

fs::file_time_type time_of(const fs::path& folder) {
  std::error_code ignored;
  return fs::last_write_time(folder / "results.json", ignored);
}

bool are_of_one_run(const Results& a, const Results& b) {
  return a.study == b.study && a.version == b.version && a.settings == b.settings &&
         a.shard_count == b.shard_count;
}

}  // namespace

void read_shard(const std::string& text, RunOptions& options) {
  Rank rank;
  if (text == "auto") {
    rank = rank_from_environment();
  } else {
    const std::vector<std::string> parts = detail::split(text, '/');
    if (parts.size() != 2)
      throw InputError(fmt::format("--shard takes K/N or auto, not '{}'", text));
    rank.count = detail::Entry::given("--shard", "", parts[1]).integer(1, most_shards);
    rank.index = detail::Entry::given("--shard", "", parts[0]).integer(1, rank.count) - 1;
  }
  options.shard = static_cast<std::size_t>(rank.index) + 1;
  options.shard_count = static_cast<std::size_t>(rank.count);
}

bool is_one_of_several_ranks() { return mpi_rank().value_or(Rank{}).count > 1; }

std::vector<fs::path> shard_folders(const fs::path& folder) {
  std::vector<fs::path> found;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(folder, ignored)) {
    if (entry.path().filename().string().starts_with("shard-") && entry.is_directory(ignored))
      found.push_back(entry.path());
  }
  std::ranges::sort(found);
  return found;
}

Results merge_folders(const std::vector<std::string>& folders) {
  std::vector<fs::path> sources;
  std::vector<Results> shards;
  std::vector<std::string> stale;
  std::string reason;
  for (const fs::path folder : folders) {
    const std::vector<fs::path> inner = shard_folders(folder);
    for (const fs::path& source : inner.empty() ? std::vector{folder} : inner) {
      sources.push_back(source);
      const Results& shard = shards.emplace_back(load_results(source));
      std::optional<std::string> why =
          detail::why_stale(source.filename() == "results.json" ? source.parent_path() : source);
      // An earlier release, or a copy without the hidden files, leaves no mark.
      if (!why && !inner.empty() && time_of(folder) > time_of(source) &&
          load_results(folder).study != shard.study)
        why = "a later run of another study has written to " + folder.string();
      if (why) stale.push_back(source.string());
      reason = why.value_or(reason);
    }
  }
  if (stale.empty()) {
    const auto newest =
        static_cast<std::size_t>(std::ranges::max_element(sources, {}, time_of) - sources.begin());
    for (std::size_t k = 0; k < shards.size(); ++k) {
      if (!are_of_one_run(shards[k], shards[newest])) stale.push_back(sources[k].string());
    }
    reason = "that does not match " + sources[newest].string() +
             ", which is newer, in the study, its settings, the version or the number of shards";
  }
  if (!stale.empty())
    throw InputError(fmt::format("stale results in {}: {}. Run that again, or remove it",
                                 detail::joined(stale), reason));
  return merge(shards);
}

}  // namespace driftless::cli
