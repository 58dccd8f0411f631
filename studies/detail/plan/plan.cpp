#include <algorithm>

#include <fmt/format.h>

#include <driftless/config.hpp>
#include <driftless/files/detail/deadline.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/output.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/methods/detail/reading/claims_file.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/studies/detail/plan/plan.hpp>

namespace driftless::detail {

namespace {
/// It stands for a scheme that is not reproducible, among the inputs of a job. No text of a file
/// holds a null character.
constexpr std::string_view unknown_input("\0code", 5);
}  // namespace

bool Job::is_reproducible() const { return inputs.find(unknown_input) == std::string::npos; }

void StudyPlan::add_section(const std::string& title, const std::string& text) {
  add_section({title, text, ""});
}

void StudyPlan::add_section(Section section) {
  section.part = part;
  outline.sections.push_back(std::move(section));
}

void StudyPlan::add(Job job) {
  if (jobs.size() == limits::jobs)
    throw InputError(fmt::format("the limit is {} jobs in one study", limits::jobs));
  job.section = outline.sections.size() - 1;
  jobs.push_back(std::move(job));
}

void StudyPlan::note_warnings(const Scheme& scheme) {
  for (const std::string& warning : scheme.facts().warnings) warn(warning);
}

void StudyPlan::warn(const std::string& warning) {
  if (warned_.insert(warning).second) warnings.push_back(warning);
}

std::string StudyPlan::unique(const std::string& name) {
  std::string candidate = name;
  // Each name counts on from where it was, so that many equal ones take no longer than different
  // ones.
  for (int& number = taken_.try_emplace(name, 0).first->second; number++ > 0;) {
    candidate = fmt::format("{} ({})", name, number);
    if (taken_.try_emplace(candidate, 1).second) break;
  }
  return candidate;
}

std::string inputs_of(const Scheme& scheme) {
  return fmt::format(
      "{} {} {}\n", scheme.name(),
      scheme.facts().step.is_reproducible ? scheme.facts().fingerprint : std::string(unknown_input),
      claims_text(scheme.claims()));
}

std::string inputs_of(const Problem& problem) {
  return fmt::format("{} {}\n", problem.name(), digest(problem.data().source));
}

std::string inputs_of(const Constant& value) { return value.approximate(1024).text() + "\n"; }

std::string inputs_of(const Plot& frame) {
  return to_json(results_of_one_job("", {}, {{}, {frame}, {}}));
}

Check out_of_time(Check check) {
  check.status = Status::inconclusive;
  check.obtained = "out of time";
  check.note =
      fmt::format("the job passed its time limit of {:g} s", Deadline::limit().value_or(0));
  return check;
}

Results results_of_one_job(const std::string& title, Section section, Findings findings) {
  Results results;
  results.title = title;
  results.version = DRIFTLESS_VERSION;
  results.job_count = 1;
  results.jobs.push_back({0, 0, section.title, std::move(findings)});
  results.sections.push_back(std::move(section));
  return results;
}

}  // namespace driftless::detail
