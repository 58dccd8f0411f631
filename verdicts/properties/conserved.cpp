// The scheme's formula `conserved` has the same value in each step.
#include <driftless/convergence/detail/memory/memory_measurements.hpp>
#include <driftless/convergence/detail/one_step/one_step.hpp>
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {
namespace {

std::vector<Problem> problems_with_conserved(Subject& subject) {
  const MemoryFacts& memory = subject.memory();
  if (!subject.measure().problem && !memory.conserved_on.empty()) return memory.conserved_on;
  std::vector<Problem> problems = subject.probes();
  std::erase_if(problems, [&](const Problem& problem) { return !memory.has_conserved(problem); });
  // As for H itself, a scheme that evaluates only the field is not held to it where S varies.
  if (!sees_invariants(subject.scheme()) &&
      std::ranges::any_of(problems, &Problem::has_constant_structure))
    std::erase_if(problems, std::not_fn(&Problem::has_constant_structure));
  return problems;
}

Evidence measured_conserved(Subject& subject) {
  const std::vector<Problem> problems = problems_with_conserved(subject);
  if (problems.empty()) return no_evidence(reason::Lacks{reason::Lacks::Part::conserved_formula});
  Measurement measurement = measure_defects(
      subject.scheme(), on_each(problems, change_of_conserved()), subject.measure());
  const std::string where = measurement.decisive().problem;
  Evidence evidence = evidence_of(std::move(measurement));
  if (evidence.level.holds() == false)
    evidence.reasons.emplace_back(reason::Measured{"it changes from one step to the next", where});
  return evidence;
}

}  // namespace

const Property& properties::conserved() {
  static const Property property{
      .name = "conserved",
      .scale = Scale::yes_or_no,
      .claim = claim_named("conserved"),
      .measured = measured_conserved,
  };
  return property;
}

}  // namespace driftless::detail
