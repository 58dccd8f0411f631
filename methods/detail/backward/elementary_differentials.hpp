#pragma once

#include <map>
#include <span>
#include <unordered_map>
#include <vector>

#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/series/detail/backward/modified_hamiltonian.hpp>

namespace driftless::detail {

/// The elementary differentials F(t) and Hamiltonians H(t) of a problem, as nodes of a graph. Time
/// is one more variable, which advances with the first colour. Throws InputError if the formulas
/// grow beyond the limit.
class ElementaryDifferentials {
 public:
  /// `graph` is a copy of the problem's. Two colours are the problem's parts if `is_additive`, and
  /// else its halves. The variables after time and one more are taken.
  ElementaryDifferentials(const Problem& problem, Graph& graph, std::shared_ptr<const Trees> trees,
                          bool is_additive);

  /// The sum of the terms in F(t), without its component for time.
  std::vector<NodeId> field(std::span<const TreeTerm> terms);
  /// The sum of the terms in H(t). The problem must have a Hamiltonian.
  NodeId hamiltonian(std::span<const TreeTerm> terms);

 private:
  using Images = std::unordered_map<NodeId, NodeId>;
  /// A derivative along a fixed direction, with the derivatives of the nodes so far.
  struct Derivation {
    std::vector<NodeId> direction;
    Images known = {};
  };

  /// The derivative of the root's function along the children of the tree. The function is still
  /// one of the copies of the variables, so that a further derivative leaves the children alone.
  const std::vector<NodeId>& form(TreeId tree, bool is_energy);
  Derivation& along(TreeId tree);
  NodeId derivative(NodeId root, Derivation& derivation);
  /// With the variables in place of their copies.
  NodeId closed(NodeId root);
  bool has_copy(NodeId id);
  template <class Leaf, class Inner>
  NodeId map_nodes(NodeId root, Images& known, bool keeps_others, Leaf leaf, Inner inner);

  Graph& graph_;
  std::shared_ptr<const Trees> trees_;
  std::size_t first_copy_;
  std::size_t size_limit_;
  std::map<std::pair<TreeId, bool>, std::vector<NodeId>> forms_;
  std::map<TreeId, Derivation> derivations_;
  Images closed_;
  std::vector<bool> has_copy_;
};

/// A coefficient as a constant of a graph. One that is not rational stays so.
Constant constant_of(const Number& value);

}  // namespace driftless::detail
