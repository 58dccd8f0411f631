// Backward error analysis: the field whose exact flow is a method, and its Hamiltonian.
#pragma once

#include <optional>
#include <vector>

#include <driftless/methods/scheme.hpp>
#include <driftless/problems/detail/graph/graph.hpp>
#include <driftless/series/detail/backward/modified_hamiltonian.hpp>

namespace driftless::detail {

/// The terms are listed by powers of h, from h^0 on.
struct ModifiedEquation {
  enum class Colours : std::uint8_t {
    one,
    separable,    ///< q' = T'(p) and p' = -V'(q)
    partitioned,  ///< the rates of q and of p
    additive,     ///< any two parts
  };

  std::string method;
  std::shared_ptr<const Trees> trees;
  Colours colours = Colours::one;
  std::vector<std::vector<TreeTerm>> field = {};
  /// Empty where the term of the field is not Hamiltonian for every H.
  std::vector<std::optional<std::vector<TreeTerm>>> hamiltonian = {};
  /// The digits that the coefficients have, unless they are fractions.
  std::optional<int> digits = std::nullopt;
  bool is_for_constant_structure = false;
  bool has_own_stage_times = false;

  [[nodiscard]] int order() const { return static_cast<int>(field.size()) - 1; }
};

/// Through h^order. A partitioned method is taken on separable problems, unless `problem` is none.
/// Throws InputError beyond the limit, and for a method without a series.
ModifiedEquation modified_equation_of(const Scheme& scheme, int order,
                                      const std::optional<Problem>& problem = {});

/// The same terms on one problem, as nodes of `graph`.
struct ModifiedProblem {
  Problem problem;
  Graph graph;
  std::vector<std::vector<NodeId>> field = {};
  /// It ends before the first term that is not Hamiltonian.
  std::vector<NodeId> hamiltonian = {};
  std::optional<int> digits = std::nullopt;
};

/// Throws InputError if the series does not describe the method on the problem.
ModifiedProblem modified_on(const ModifiedEquation& equation, const Problem& problem);

/// The problem with one more invariant, named `modified` and not checked: the modified energy of
/// the scheme through h^order. `note` is set if it ends sooner.
Problem with_modified_energy(const Scheme& scheme, const Problem& problem, int order,
                             const Constant& h, std::string& note);

}  // namespace driftless::detail
