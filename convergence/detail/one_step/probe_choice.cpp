#include <algorithm>

#include <driftless/convergence/detail/one_step/probe_choice.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/problems/detail/probes.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless::detail {

std::vector<std::size_t> invariants_of_kind(const Problem& problem, Conservation what) {
  const ProblemData& data = problem.data();
  std::vector<std::size_t> chosen;
  for (std::size_t k = 0; k < data.invariants.size(); ++k) {
    if (what == Conservation::energy && k > 0) break;
    const auto degree = polynomial_degree(data.graph, {&data.invariants[k].node, 1});
    if (what != Conservation::quadratic || (degree && *degree <= 2)) chosen.push_back(k);
  }
  return chosen;
}

std::vector<Problem> conservation_probes(const Scheme& scheme, Conservation what) {
  std::vector<Problem> probes = scheme.probes();
  if (what != Conservation::energy && std::ranges::all_of(probes, is_generic_probe)) {
    std::vector<Problem> further =
        needs_separable(scheme) ? separable_invariant_probes() : invariant_probes();
    if (what == Conservation::quadratic && sees_invariants(scheme))
      std::ranges::copy(quadratic_casimir_probes(), std::back_inserter(further));
    std::ranges::copy_if(further, std::back_inserter(probes), [&](const Problem& probe) {
      const std::shared_ptr<const Code>& code = scheme.facts().code;
      return scheme.fits(probe) &&
             (!code || code->habits().asks_for_field || probe.data().canonical);
    });
  }
  // No method that sees only the field can keep H where S varies, and none is claimed to.
  if (what == Conservation::energy && !sees_invariants(scheme) &&
      std::ranges::any_of(probes, &Problem::has_constant_structure)) {
    std::erase_if(probes, [](const Problem& probe) { return !probe.has_constant_structure(); });
  }
  return probes;
}

std::vector<DefectOnProblem> on_each(const std::vector<Problem>& problems, const Defect& defect) {
  std::vector<DefectOnProblem> all;
  all.reserve(problems.size());
  for (const Problem& problem : problems) all.push_back({problem, defect});
  return all;
}

std::vector<DefectOnProblem> conservation_defects(const Scheme& scheme, Conservation what,
                                                  const std::optional<Problem>& problem) {
  std::vector<DefectOnProblem> all;
  for (const Problem& each : problem ? std::vector{*problem} : conservation_probes(scheme, what)) {
    const std::vector<std::size_t> chosen = invariants_of_kind(each, what);
    if (!chosen.empty()) all.push_back({each, invariant_defect(chosen)});
  }
  return all;
}

std::vector<Problem> symplecticity_probes(const Scheme& scheme) {
  const std::vector<Problem> probes = scheme.probes();
  const auto found = std::ranges::find_if(probes, &Problem::has_constant_structure);
  return found == probes.end() ? std::vector<Problem>{} : std::vector{*found};
}

}  // namespace driftless::detail
