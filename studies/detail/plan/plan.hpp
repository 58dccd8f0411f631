#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include <driftless/numerics/progress.hpp>
#include <driftless/studies/study.hpp>

namespace driftless::detail {

struct Job {
  /// The subject and property of the check that stands for the job if it fails.
  std::string subject;
  std::string task;
  /// Everything that its findings depend on.
  std::string inputs;
  std::function<Findings(const Progress&)> run;
  /// It measures time, so it runs alone.
  bool timed = false;
  /// The check that it is to fill in, if it has just one.
  std::optional<Check> blank = std::nullopt;
  std::size_t section = 0;

  /// Code can change without a trace in `inputs`, so the findings of such a job are never saved.
  [[nodiscard]] bool is_reproducible() const;
};

struct StudyPlan {
  /// Title, settings and sections; no jobs.
  Results outline;
  std::vector<Job> jobs;
  std::vector<std::string> warnings;
  double time_limit = 0;
  /// The heading over the sections that are added from now on.
  std::string part;

  void add_section(const std::string& title, const std::string& text);
  void add_section(Section section);
  /// To the last section.
  void add(Job job);
  /// Each warning is kept once.
  void warn(const std::string& warning);
  void note_warnings(const Scheme& scheme);
  /// `name`, or "name (2)" and so on if it was asked for before.
  std::string unique(const std::string& name);

 private:
  std::map<std::string, int> taken_;
  std::set<std::string> warned_;
};

std::string inputs_of(const Scheme& scheme);
std::string inputs_of(const Problem& problem);
std::string inputs_of(const Constant& value);
std::string inputs_of(const Plot& frame);

/// Makes the check stand for what a job has not reached within the time limit of this thread.
Check out_of_time(Check check);

/// Findings that come from no study, in the form that a report takes.
Results results_of_one_job(const std::string& title, Section section, Findings findings);

/// Adds a section for each scheme.
void plan_verify(StudyPlan& plan, const std::vector<Scheme>& schemes, const VerifyOptions& options);
/// Adds a section.
void plan_compare(StudyPlan& plan, const std::vector<Scheme>& schemes, const Problem& problem,
                  const CompareOptions& options);

}  // namespace driftless::detail
