#include <algorithm>
#include <atomic>
#include <chrono>
#include <mutex>

#include <fmt/format.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <driftless/config.hpp>
#include <driftless/files/detail/deadline.hpp>
#include <driftless/files/detail/output.hpp>
#include <driftless/files/detail/platform.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/reports/detail/verdict/check_of.hpp>
#include <driftless/studies/detail/plan/plan.hpp>

namespace driftless {
namespace {

using detail::Deadline;
using detail::Job;
namespace fs = std::filesystem;

/// Saved jobs are trusted only by the very program that wrote them.
std::string program_identity() {
  const std::optional<fs::path> program = detail::file_of_this_code();
  std::error_code ignored;
  // If there is no telling which program this is, no later run may take it for the same.
  const auto time =
      program ? fs::last_write_time(*program, ignored) : fs::file_time_type::clock::now();
  return fmt::format("{} {} {}", DRIFTLESS_VERSION, fs::file_size(program.value_or(""), ignored),
                     time.time_since_epoch().count());
}

std::string all_inputs(const Job& job) {
  return fmt::format("{}\n{}\n{}", job.subject, job.task, job.inputs);
}

class Runner {
 public:
  Runner(const detail::StudyPlan& plan, const RunOptions& options, std::size_t total)
      : options_(options),
        time_limit_(options.time_limit > 0 ? options.time_limit : plan.time_limit),
        total_(total) {
    if (!options.saved_jobs.empty()) detail::make_folder(options.saved_jobs);
  }

  Findings complete(const Job& job) {
    const fs::path file =
        options_.saved_jobs / (detail::digest(program_ + all_inputs(job)) + ".json");
    const bool is_saved = !options_.saved_jobs.empty() && job.is_reproducible();
    std::optional<Findings> findings = options_.resume && is_saved ? restore(file) : std::nullopt;
    if (!findings) {
      bool finished = false;
      findings = attempt(job, finished);
      if (finished && is_saved) save(file, *findings);
    }
    ++done_;
    report(job);
    return std::move(*findings);
  }

 private:
  static std::optional<Findings> restore(const fs::path& file) {
    try {
      Results saved = load_results(file);
      if (saved.jobs.size() == 1) return std::move(saved.jobs.front().findings);
    } catch (const InputError&) {
      return std::nullopt;  // absent or damaged: the job is done again
    }
    return std::nullopt;
  }

  static void save(const fs::path& file, const Findings& findings) {
    Results single;
    single.sections.emplace_back();
    single.jobs.push_back({0, 0, "", findings});
    detail::replace_file(file, to_json(single));
  }

  void report(const Job& job) {
    if (!options_.progress) return;
    const std::scoped_lock lock(mutex_);
    options_.progress(done_, total_, job.subject + ": " + job.task);
  }

  Findings attempt(const Job& job, bool& finished) {
    const Deadline deadline(time_limit_);
    const auto start = detail::Clock::now();
    double reported = 0;
    const Progress heartbeat = [&](double) {
      Deadline::check();
      const double seconds = Deadline::seconds_since(start);
      if (seconds > reported + 1) {
        reported = seconds;
        report(job);
      }
    };
    Check check = job.blank.value_or(detail::make_check(job.subject, job.task));
    if (!job.blank) check.expected = "a result";
    try {
      Findings findings = job.run(heartbeat);
      // A job that was cut short may have kept what it had reached.
      finished = !Deadline::has_passed();
      return findings;
    } catch (const detail::OutOfTime&) {
      check = detail::out_of_time(std::move(check));
    } catch (const std::exception& error) {
      check.status = Status::fail;
      check.obtained = "the job failed";
      check.note = error.what();
    }
    return {{check}, {}, {}};
  }

  const RunOptions& options_;
  double time_limit_;
  std::size_t total_;
  std::string program_ = program_identity();
  std::atomic<std::size_t> done_ = 0;
  std::mutex mutex_;
};

}  // namespace

const std::vector<std::string>& Study::warnings() const { return plan_->warnings; }

Results Study::run(const RunOptions& options) const {
  if (options.shard < 1 || options.shard > options.shard_count) {
    throw InputError(fmt::format("there is no shard {} of {}", options.shard, options.shard_count));
  }
  Results results = plan_->outline;
  results.version = DRIFTLESS_VERSION;
  results.job_count = plan_->jobs.size();
  results.shard = options.shard;
  results.shard_count = options.shard_count;
  std::string inputs = results.title;
  for (std::size_t index = 0; index < plan_->jobs.size(); ++index) {
    const Job& job = plan_->jobs[index];
    inputs += detail::digest(all_inputs(job));
    if (index % options.shard_count + 1 != options.shard) continue;
    results.jobs.push_back({index, job.section, job.subject + ": " + job.task, {}});
  }
  results.study = detail::digest(inputs);

  Runner runner(*plan_, options, results.jobs.size());
  std::atomic<std::size_t> next = 0;
  const auto work = [&](bool timed) {
    for (std::size_t i = next++; i < results.jobs.size(); i = next++) {
      const Job& job = plan_->jobs[results.jobs[i].index];
      try {
        if (job.timed == timed) results.jobs[i].findings = runner.complete(job);
      } catch (const InputError&) {
        next = results.jobs.size();  // a result could not be saved
        throw;
      }
    }
  };
  const int cores = tbb::info::default_concurrency();
  const int threads = options.threads > 0 ? std::min(options.threads, cores) : cores;
  tbb::task_arena(threads).execute([&] {
    // Isolated, so that a thread that waits within a job does not start another inside it.
    tbb::parallel_for(0, threads, [&](int) {
      tbb::this_task_arena::isolate([&] { work(false); });
      // This and the exchange show the join to ThreadSanitizer, which cannot see into oneTBB.
      ++next;
    });
    next.exchange(0);
    work(true);
  });
  return results;
}

}  // namespace driftless
