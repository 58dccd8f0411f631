#include <algorithm>
#include <map>
#include <string>

#include <driftless/series/detail/backward/modified_hamiltonian.hpp>

namespace driftless::detail {
namespace {

/// A tree without its root, which is vertex 0.
class UnrootedTree {
 public:
  UnrootedTree(const Trees& trees, TreeId tree) { add(trees, tree); }

  struct Class {
    /// It is the same for every root of one free tree.
    std::string key;
    /// (-1)^d, where d is the distance of the root from the vertex that the key starts at. It is 0
    /// for a superfluous tree, whose halves are equal.
    int sign;
  };

  [[nodiscard]] Class free_class() const {
    // The centroid is the vertex, or either end of the edge, that leaves no part above half.
    std::vector<Class> centres;
    for (std::size_t v = 0; v < vertices_.size(); ++v) {
      const Vertex& vertex = vertices_[v];
      const bool has_heavy_child = std::ranges::any_of(vertex.neighbours, [&](std::size_t w) {
        return w > v && 2 * vertices_[w].size > vertices_.size();
      });
      if (2 * vertex.size >= vertices_.size() && !has_heavy_child)
        centres.push_back({text_from(v, v), vertex.sign});
    }
    if (centres.size() == 2 && centres[0].key == centres[1].key) return {centres[0].key, 0};
    return std::ranges::min(centres, {}, &Class::key);
  }

  /// The vertices that a symmetry of the free tree can move the root to.
  [[nodiscard]] long orbit_of_root() const {
    const std::string own = text_from(0, 0);
    long count = 0;
    for (std::size_t v = 0; v < vertices_.size(); ++v) count += text_from(v, v) == own ? 1 : 0;
    return count;
  }

 private:
  struct Vertex {
    std::size_t colour;
    /// The vertices of its subtree.
    std::size_t size;
    int sign;
    std::vector<std::size_t> neighbours = {};
  };

  std::size_t add(const Trees& trees, TreeId tree, int sign = 1) {
    const std::size_t own = vertices_.size();
    vertices_.push_back({trees[tree].colour, static_cast<std::size_t>(trees[tree].order), sign});
    for (const TreeId child : trees.children(tree)) {
      const std::size_t other = add(trees, child, -sign);
      vertices_[own].neighbours.push_back(other);
      vertices_[other].neighbours.push_back(own);
    }
    return own;
  }

  [[nodiscard]] std::string text_from(std::size_t v, std::size_t parent) const {
    std::vector<std::string> parts;
    for (const std::size_t w : vertices_[v].neighbours) {
      if (w != parent) parts.push_back(text_from(w, v));
    }
    std::ranges::sort(parts);
    std::string text = std::to_string(vertices_[v].colour);
    for (const std::string& part : parts) text += part;
    return text + ")";
  }

  std::vector<Vertex> vertices_;
};

}  // namespace

std::vector<TreeTerm> field_terms(const BSeries& b, int order) {
  std::vector<TreeTerm> terms;
  for (const TreeId t : b.trees->of_order(order)) {
    if (!b[t].is_zero()) terms.push_back({t, b[t] / (*b.trees)[t].sigma});
  }
  return terms;
}

std::optional<std::vector<TreeTerm>> hamiltonian_terms(const BSeries& b, int order) {
  const Trees& trees = *b.trees;
  // For each free tree: the root with the most children, whose H(t) reads best, and its sign.
  std::map<std::string, std::pair<TreeId, int>> chosen;
  for (const TreeId t : trees.of_order(order)) {
    const auto [key, sign] = UnrootedTree(trees, t).free_class();
    if (sign == 0) {
      if (!b[t].is_zero()) return std::nullopt;
      continue;
    }
    auto& [other, other_sign] = chosen.try_emplace(key, t, sign).first->second;
    if (other != t && !(b[t] * sign - b[other] * other_sign).is_zero()) return std::nullopt;
    if (trees[t].degree > trees[other].degree) chosen[key] = {t, sign};
  }
  std::vector<TreeTerm> terms;
  for (const auto& [key, member] : chosen) {
    const TreeId t = member.first;
    // The divisor is the symmetry of the free tree, which is sigma(t) only for a root at its
    // centre.
    if (!b[t].is_zero())
      terms.push_back({t, b[t] / (trees[t].sigma * UnrootedTree(trees, t).orbit_of_root())});
  }
  std::ranges::sort(terms, {}, &TreeTerm::tree);
  return terms;
}

}  // namespace driftless::detail
