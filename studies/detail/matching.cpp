#include <fmt/format.h>

#include <driftless/reports/detail/verdict/check_of.hpp>
#include <driftless/reports/detail/wording.hpp>
#include <driftless/reports/report.hpp>
#include <driftless/studies/detail/matching.hpp>
#include <driftless/studies/study.hpp>
#include <driftless/verdicts/detail/judge.hpp>

namespace driftless::detail {

Answer answer(const Scheme& scheme, const Question& question) {
  constexpr std::array about{
      properties::order,          properties::symmetry,  properties::energy,
      properties::symplecticity,  properties::conjugacy, properties::dense_order,
      properties::embedded_order, properties::stiff,     properties::stays_inside};
  Subject subject(scheme, {{question.problem}, Routes::both, Effort::full, question.invariant});
  const Finding finding =
      judge(subject, about.at(static_cast<std::size_t>(question.about))(), question.claim);
  const Check check = check_of(scheme.name(), finding);
  std::string evidence = fmt::format("{}{} {}{}{}\n", check.property,
                                     finding.property->scale == Scale::order ? "" : ":",
                                     answer_of(check), check.note.empty() ? "" : "; ", check.note);
  if (const auto* measurement = finding.measured_as<Measurement>())
    evidence +=
        fmt::format("on {}:\n{}", measurement->decisive().problem, measurement->decisive().table());
  if (const auto* drift = finding.measured_as<SecularDrift>()) evidence += drift->table();
  return {finding.status, evidence};
}

Answer answer_of_verify(const Scheme& scheme) {
  const Results results = verify_study({scheme}, {.quick = true}).run();
  const bool has_failed = std::ranges::any_of(results.checks(), [](const Check& check) {
    return is_unsettled(check) && check.status != Status::inconclusive;
  });
  const Status otherwise = has_failed ? Status::fail : Status::inconclusive;
  return {results.passed() ? Status::pass : otherwise, "\n" + summary_text(results)};
}

}  // namespace driftless::detail
