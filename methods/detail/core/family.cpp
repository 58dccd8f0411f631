#include <fmt/format.h>

#include <driftless/files/error.hpp>
#include <driftless/methods/detail/core/family.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless::detail {

FamilyFacts facts_built_on(const Method& of) {
  FamilyFacts facts = facts_of(of);
  facts.underlying = of;
  facts.variants.clear();
  facts.step_matrix = nullptr;
  facts.adjoint = nullptr;
  facts.memory = {};
  return facts;
}

void require(bool condition, const std::string& need) {
  if (!condition) throw InputError(fmt::format("it needs {}", need));
}

void require_class(const Problem& problem, ProblemClass wanted) {
  if (const std::optional<std::string> need = obstacle(problem, wanted)) require(false, *need);
}

void require_energy(const Problem& problem) {
  const ProblemData& data = problem.data();
  require(data.autonomous, "an autonomous field");
  require(data.energy() != nullptr, "a Hamiltonian or an invariant");
  require(!depends_on(data.graph, {&data.energy()->node, 1}, data.dimension()),
          "a first invariant that does not depend on t");
}

void require_conserved_energy(const Problem& problem) {
  require_energy(problem);
  require(!problem.is_dissipative(), "a problem without dissipation, since it holds H constant");
}

}  // namespace driftless::detail
