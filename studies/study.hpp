#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <driftless/methods/scheme.hpp>
#include <driftless/reports/results.hpp>

namespace driftless {

namespace detail {
struct StudyPlan;
}

struct RunOptions {
  /// 0 for all cores. The results do not depend on it.
  int threads = 0;
  /// Counted from 1.
  std::size_t shard = 1;
  std::size_t shard_count = 1;
  /// Where finished jobs are saved, and taken from if their inputs are the same; empty for nowhere.
  std::filesystem::path saved_jobs = {};
  /// False does every job again.
  bool resume = true;
  /// For each job, in seconds; 0 for the study's own limit, if it has one.
  double time_limit = 0;
  /// Told how many jobs are done, of how many, and which one is at work. Called from any thread,
  /// one at a time.
  std::function<void(std::size_t, std::size_t, const std::string&)> progress = {};
};

/// Independent jobs, and the outline of their report.
class Study {
 public:
  explicit Study(std::shared_ptr<const detail::StudyPlan> plan) : plan_(std::move(plan)) {}

  /// A job that throws or runs out of time becomes a check that did not pass.
  [[nodiscard]] Results run(const RunOptions& options = {}) const;

  /// What looks wrong in the study's methods, which still run as written.
  [[nodiscard]] const std::vector<std::string>& warnings() const;

 private:
  std::shared_ptr<const detail::StudyPlan> plan_;
};

struct VerifyOptions {
  /// Leaves out the drift over time, and the measured conjugacy unless a claim depends on it.
  bool quick = false;
  std::optional<Precision> precision = std::nullopt;
  /// The claims are judged on this problem, in place of the probes.
  std::optional<Problem> problem = std::nullopt;
};

/// Claimed, exact and measured side by side.
Study verify_study(const std::vector<Scheme>& schemes, const VerifyOptions& options = {});

struct CompareOptions {
  /// Leaves out the measured conjugacy.
  bool quick = false;
  /// Of the diagrams; double if empty.
  std::optional<Precision> precision = std::nullopt;
  /// The step of the runs over time, and their end; chosen from the problem if empty.
  std::optional<Constant> h = std::nullopt;
  std::optional<Constant> t_end = std::nullopt;
  /// The first scheme keeps that step, and each other gets one at which it spends as many
  /// evaluations.
  bool equal_work = false;
  /// rtol and atol of adaptive solvers in the runs over time; 1e-6 if empty.
  std::optional<Constant> tolerance = std::nullopt;
};

Study compare_study(const std::vector<Scheme>& schemes, const Problem& problem,
                    const CompareOptions& options = {});

/// `precision` replaces the file's default. Throws InputError.
Study load_study(const std::filesystem::path& file, std::optional<Precision> precision = {});
/// The same. `run_programs` lets its methods of the family `program` start their commands.
Study load_study(const std::filesystem::path& file, std::optional<Precision> precision,
                 bool run_programs);
/// The same from text; the files that it names are looked for in the current folder.
Study parse_study(std::string_view text, const std::string& name = "study");

std::vector<std::string> paper_names();
/// Eidnes's learned pendulum, which trains networks with two hidden layers of this width.
Study learned_study(std::size_t width = 64);
/// One paper's study; without a name, all but the learned one.
Study paper_study(const std::string& name = "", std::optional<Precision> precision = {});

}  // namespace driftless
