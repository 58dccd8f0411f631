// Probes are problems with no special structure or initial value, on which a claim about a whole
// class of problems is tested. Every choice among them is made here.
#pragma once

#include <vector>

#include <driftless/methods/scheme.hpp>
#include <driftless/problems/detail/problem_class.hpp>

namespace driftless::detail {

bool is_generic_probe(const Problem& problem);

/// The probes of a class. They are as generic as the class allows, and there is at least one.
std::vector<Problem> probes_of(ProblemClass problem_class);

/// Those of the widest class that the scheme runs on. Throws InputError if there is none.
std::vector<Problem> generic_probes_for(const Scheme& scheme);

/// Problems whose two parts are generic, for additive methods.
const std::vector<Problem>& additive_probes();

/// Problems in which this part, 0 or 1, is L x with a constant L, for exponential methods.
std::vector<Problem> semilinear_probes(std::size_t linear_part);
/// Set if the scheme is meant for such problems.
std::optional<std::size_t> linear_part_of(const Scheme& scheme);

/// The indices of those invariants of the problem that a claim is about.
std::vector<std::size_t> invariants_of_kind(const Problem& problem, Conservation what);

/// The problems on which such a claim is tested. Each has an invariant of the kind.
std::vector<Problem> conservation_probes(const Scheme& scheme, Conservation what);

/// Whether S is constant and R is 0.
bool has_symplectic_form(const Problem& problem);

/// The first of the scheme's probes with such an S, if it has one.
std::vector<Problem> symplecticity_probes(const Scheme& scheme);

/// Divergence-free problems of the widest class that the scheme runs on, or else its own.
std::vector<Problem> volume_probes(const Scheme& scheme);

/// Dissipative problems with an H that is not convex, from strong damping to almost none. R and S
/// vary only if the scheme is given them. A scheme that has its own problem gets that.
std::vector<Problem> dissipation_probes(const Scheme& scheme);

/// Whether the scheme was written for problems of its own, which are no probes.
bool has_own_problems(const Scheme& scheme);

/// Whether the scheme runs on every canonical problem.
bool runs_on_canonical_problems(const Scheme& scheme);

/// Whether it does not, but runs on q'' = g(q).
bool needs_separable(const Scheme& scheme);

}  // namespace driftless::detail
