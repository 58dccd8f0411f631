#include <fmt/format.h>

#include <driftless/reports/detail/verdict/check_of.hpp>
#include <driftless/reports/detail/wording.hpp>
#include <driftless/studies/detail/matching.hpp>
#include <driftless/verdicts/detail/judge.hpp>

namespace driftless::detail {

Answer answer(const Scheme& scheme, const Question& question) {
  constexpr std::array about{properties::order, properties::symmetry, properties::energy,
                             properties::symplecticity, properties::conjugacy};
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

}  // namespace driftless::detail
