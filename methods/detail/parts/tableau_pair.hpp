#pragma once

#include <array>
#include <vector>

#include <driftless/methods/detail/core/collocation.hpp>
#include <driftless/methods/detail/core/family.hpp>
#include <driftless/problems/detail/parts.hpp>

namespace driftless::detail {

/// A tableau for each of two parts of the field, on the same stages:
/// Y_i = y + h sum (A1_ij f1(Y_j) + A2_ij f2(Y_j)), and the result likewise with b1 and b2.
struct TableauPair {
  std::array<Tableau, 2> tableaux;
  Split split;
  ProblemClass needs = {};
  /// The embedded weights of each; empty if there are none.
  std::array<std::vector<Constant>, 2> embedded = {};

  [[nodiscard]] TableauPair adjoint() const;
  void require_fit(const Problem& problem) const;
  /// All but the adjoint, which is of the caller's family.
  [[nodiscard]] FamilyFacts facts() const;
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const;
  std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const;
};

/// The evaluations that a pair needs on one problem. Which of them depend on which follows from the
/// problem too: Lobatto IIIA-IIIB with two stages is explicit on a separable one.
struct PairPlan {
  /// A multiple of the slope with this number.
  struct Term {
    std::size_t slope;
    Constant weight;
  };
  struct Slope {
    std::size_t part;
    Constant time;
    /// The state at which it is evaluated is y + h times their sum.
    std::vector<Term> terms;
  };

  PairPlan(const TableauPair& pair, const Problem& problem);

  std::vector<Slope> slopes;
  std::vector<Term> result;
  /// Whether each slope depends on earlier ones only.
  bool is_explicit = true;
};

}  // namespace driftless::detail
