#pragma once

#include <optional>
#include <vector>

#include <driftless/convergence/detail/one_step/defect.hpp>

// Which problems can refute which claim.

namespace driftless::detail {

struct DefectOnProblem {
  Problem problem;
  Defect defect;
};

std::vector<DefectOnProblem> on_each(const std::vector<Problem>& problems, const Defect& defect);

/// The numbers of a problem's invariants that a claim is about.
std::vector<std::size_t> invariants_of_kind(const Problem& problem, Conservation what);
/// The problems on which such a claim is tested. Some may have no invariant of the kind.
std::vector<Problem> conservation_probes(const Scheme& scheme, Conservation what);

/// The changes of the invariants of one kind, on `problem` or else on the probes that have such.
/// The list is empty if none has.
std::vector<DefectOnProblem> conservation_defects(const Scheme& scheme, Conservation what,
                                                  const std::optional<Problem>& problem);

/// The first of the scheme's probes with a constant S, if it has one.
std::vector<Problem> symplecticity_probes(const Scheme& scheme);

}  // namespace driftless::detail
