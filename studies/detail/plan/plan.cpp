#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/output.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/methods/detail/reading/claims_file.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/studies/detail/plan/plan.hpp>

namespace driftless::detail {

namespace {
/// It stands for code among the inputs of a job. No text of a file holds a null character.
constexpr std::string_view code_mark("\0code", 5);
}  // namespace

bool Job::runs_code() const { return inputs.find(code_mark) != std::string::npos; }

void StudyPlan::add_section(const std::string& title, const std::string& text) {
  outline.sections.push_back({title, text, part});
}

void StudyPlan::add(Job job) {
  job.section = outline.sections.size() - 1;
  jobs.push_back(std::move(job));
}

void StudyPlan::note_warnings(const Scheme& scheme) {
  for (const std::string& warning : scheme.facts().warnings) warn(warning);
}

void StudyPlan::warn(const std::string& warning) {
  if (std::ranges::find(warnings, warning) == warnings.end()) warnings.push_back(warning);
}

std::string StudyPlan::unique(const std::string& name) {
  std::string candidate = name;
  for (int number = 2; !taken_.insert(candidate).second; ++number) {
    candidate = fmt::format("{} ({})", name, number);
  }
  return candidate;
}

std::string inputs_of(const Scheme& scheme) {
  return fmt::format("{} {} {}\n", scheme.name(),
                     scheme.facts().code ? std::string(code_mark) : scheme.facts().fingerprint,
                     claims_text(scheme.claims()));
}

std::string inputs_of(const Problem& problem) {
  return fmt::format("{} {}\n", problem.name(), digest(problem.data().source));
}

std::string inputs_of(const Constant& value) { return value.approximate(1024).text() + "\n"; }

Check make_check(const std::string& subject, const std::string& property) {
  Check check;
  check.name = subject + ": " + property;
  check.subject = subject;
  check.property = property;
  return check;
}

}  // namespace driftless::detail
