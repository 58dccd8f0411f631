#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/backward/elementary_differentials.hpp>
#include <driftless/problems/detail/parts.hpp>

namespace driftless::detail {

Constant constant_of(const Number& value) {
  if (value.is_exact()) return value.value();
  return Constant([exact = value.value()](long bits) { return BigFloat(exact, bits); });
}

ElementaryDifferentials::ElementaryDifferentials(const Problem& problem, Graph& graph,
                                                 std::shared_ptr<const Trees> trees,
                                                 bool is_additive)
    : graph_(graph),
      trees_(std::move(trees)),
      first_copy_(problem.dimension() + 2),
      size_limit_(graph.size() + limits::differential_nodes) {
  const ProblemData& data = problem.data();
  const auto of_copies = [&](const std::vector<NodeId>& roots) {
    return substitute(graph, roots,
                      [&](std::size_t variable) { return graph.variable(first_copy_ + variable); });
  };
  const std::size_t colours = trees_->palette().size();
  for (TreeId colour = 0; colour < colours; ++colour) {
    std::vector<NodeId> rates =
        colours == 1
            ? data.field
            : part_rates(data, is_additive ? Split::declared : Split::halves, colour, graph);
    rates.push_back(graph.constant(colour == 0 ? 1 : 0));
    forms_[{colour, false}] = of_copies(rates);
    // On a separable problem, the children of a root move only the variables of its own energy.
    if (data.hamiltonian) forms_[{colour, true}] = of_copies({*data.hamiltonian});
  }
}

bool ElementaryDifferentials::has_copy(NodeId id) {
  while (has_copy_.size() <= id) {
    const Node node = graph_[static_cast<NodeId>(has_copy_.size())];
    has_copy_.push_back(node.is_leaf() ? node.op == Op::variable && node.a >= first_copy_
                                       : has_copy_[node.a] || has_copy_[node.b]);
  }
  return has_copy_[id];
}

/// Maps the nodes that depend on a copy, operands first. The others stay, or become 0.
template <class Leaf, class Inner>
NodeId ElementaryDifferentials::map_nodes(NodeId root, Images& known, bool keeps_others, Leaf leaf,
                                          Inner inner) {
  const auto is_open = [&](NodeId id) { return has_copy(id) && !known.contains(id); };
  const auto image = [&](NodeId id) {
    return has_copy(id) ? known.at(id) : (keeps_others ? id : graph_.constant(0));
  };
  for (std::vector<NodeId> pending{root}; !pending.empty();) {
    const NodeId id = pending.back();
    const Node node = graph_[id];
    if (is_open(id) && !node.is_leaf() && (is_open(node.a) || is_open(node.b))) {
      pending.insert(pending.end(), {node.a, node.b});
      continue;
    }
    pending.pop_back();
    if (is_open(id))
      known[id] =
          node.is_leaf() ? leaf(node.a - first_copy_) : inner(id, image(node.a), image(node.b));
    if (graph_.size() > size_limit_)
      throw InputError(
          fmt::format("the elementary differentials of this problem need more than {} operations; "
                      "take a lower order",
                      limits::differential_nodes));
  }
  return image(root);
}

NodeId ElementaryDifferentials::derivative(NodeId root, Derivation& derivation) {
  const auto chain_rule = [&](NodeId id, NodeId of_first, NodeId of_second) {
    const auto term = [&](NodeId change, bool second) {
      return graph_.equals(change, 0)
                 ? change
                 : graph_.multiply(partial_derivative(graph_, id, second), change);
    };
    return graph_[id].op == Op::function ? term(of_first, false)
                                         : graph_.add(term(of_first, false), term(of_second, true));
  };
  return map_nodes(
      root, derivation.known, false,
      [&](std::size_t variable) { return derivation.direction[variable]; }, chain_rule);
}

NodeId ElementaryDifferentials::closed(NodeId root) {
  return map_nodes(
      root, closed_, true, [&](std::size_t variable) { return graph_.variable(variable); },
      [&](NodeId id, NodeId a, NodeId b) { return graph_.rebuild(graph_[id], a, b); });
}

ElementaryDifferentials::Derivation& ElementaryDifferentials::along(TreeId tree) {
  if (const auto found = derivations_.find(tree); found != derivations_.end()) return found->second;
  std::vector<NodeId> direction = form(tree, false);
  for (NodeId& component : direction) component = closed(component);
  return derivations_[tree] = {std::move(direction)};
}

const std::vector<NodeId>& ElementaryDifferentials::form(TreeId tree, bool is_energy) {
  if (const auto found = forms_.find({tree, is_energy}); found != forms_.end())
    return found->second;
  const auto [trunk, branch] = (*trees_)[tree].parts;
  std::vector<NodeId> components = form(trunk, is_energy);
  for (NodeId& component : components) component = derivative(component, along(branch));
  return forms_[{tree, is_energy}] = std::move(components);
}

std::vector<NodeId> ElementaryDifferentials::field(std::span<const TreeTerm> terms) {
  const std::size_t n = first_copy_ - 2;
  std::vector<NodeId> total(n, graph_.constant(0));
  // Trees with one trunk are one derivative of its form, along the sum of their last children.
  std::map<TreeId, Derivation> by_trunk;
  for (const auto& [tree, coefficient] : terms) {
    const NodeId factor = graph_.constant(constant_of(coefficient));
    const auto [trunk, branch] = (*trees_)[tree].parts;
    const bool is_vertex = (*trees_)[tree].order == 1;
    std::vector<NodeId>& sum = is_vertex ? total : by_trunk[trunk].direction;
    if (sum.empty()) sum.assign(n + 1, graph_.constant(0));
    const std::vector<NodeId>& part = along(is_vertex ? tree : branch).direction;
    for (std::size_t i = 0; i < sum.size(); ++i)
      sum[i] = graph_.add(sum[i], graph_.multiply(factor, part[i]));
  }
  for (auto& [trunk, derivation] : by_trunk) {
    for (std::size_t i = 0; i < n; ++i)
      total[i] = graph_.add(total[i], closed(derivative(form(trunk, false)[i], derivation)));
  }
  return total;
}

NodeId ElementaryDifferentials::hamiltonian(std::span<const TreeTerm> terms) {
  std::vector<NodeId> parts;
  for (const auto& [tree, coefficient] : terms)
    parts.push_back(graph_.multiply(graph_.constant(constant_of(coefficient)),
                                    closed(form(tree, true).front())));
  return graph_.sum(parts);
}

}  // namespace driftless::detail
