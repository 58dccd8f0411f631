#pragma once

#include <driftless/convergence/detail/one_step/defect.hpp>
#include <driftless/methods/detail/core/probes.hpp>

namespace driftless::detail {

struct DefectOnProblem {
  Problem problem;
  Defect defect;
};

inline std::vector<DefectOnProblem> on_each(const std::vector<Problem>& problems,
                                            const Defect& defect) {
  std::vector<DefectOnProblem> all;
  all.reserve(problems.size());
  for (const Problem& problem : problems) all.push_back({problem, defect});
  return all;
}

/// The changes of the invariants of one kind, on `problem` or else on the probes that have such.
/// The list is empty if none has.
inline std::vector<DefectOnProblem> conservation_defects(const Scheme& scheme, Conservation what,
                                                         const std::optional<Problem>& problem) {
  std::vector<DefectOnProblem> all;
  for (const Problem& each : problem ? std::vector{*problem} : conservation_probes(scheme, what)) {
    const std::vector<std::size_t> chosen = invariants_of_kind(each, what);
    if (!chosen.empty()) all.push_back({each, invariant_defect(chosen)});
  }
  return all;
}

}  // namespace driftless::detail
