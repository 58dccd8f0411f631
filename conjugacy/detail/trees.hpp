#pragma once

#include <cstdint>
#include <memory>
#include <ranges>
#include <string>
#include <unordered_map>
#include <vector>

namespace driftless::detail {

using TreeId = std::uint32_t;

/// The rooted trees up to some order, numbered by rising order. Tree 0 is the single vertex.
class Trees {
 public:
  /// u and v, joined by an edge between their roots.
  struct Pair {
    TreeId u;
    TreeId v;
  };

  struct Tree {
    int order = 1;
    /// The tree is u*v, where v is its largest child.
    Pair parts{0, 0};
    long sigma = 1;
    long gamma = 1;
    /// For each edge: the trunk u and the branch v that cutting it leaves.
    std::vector<Pair> splits;
  };

  /// A class of rooted trees under moves of the root: u*v ~ v*u.
  struct FreeTree {
    struct Member {
      TreeId tree;
      /// The edge by which it is reached: it is u*v, and v*u comes earlier. Unused for the first.
      Pair edge;
      int sign;
    };
    /// Whether it holds some u*u, which is then its first member.
    bool superfluous;
    std::vector<Member> members;
  };

  /// Cached.
  static std::shared_ptr<const Trees> up_to(int order);
  explicit Trees(int order);

  [[nodiscard]] const Tree& operator[](TreeId id) const { return trees_[id]; }
  /// How many have at most this order.
  [[nodiscard]] TreeId count(int order) const { return first_[static_cast<std::size_t>(order)]; }
  [[nodiscard]] auto of_order(int order) const {
    return std::views::iota(count(order - 1), count(order));
  }

  /// u*v: v becomes a child of the root of u.
  [[nodiscard]] TreeId graft(TreeId u, TreeId v) const { return grafts_.at(key({u, v})); }
  [[nodiscard]] std::vector<TreeId> children(TreeId id) const;
  /// The unordered pairs with this many vertices in all, with u <= v.
  [[nodiscard]] std::vector<Pair> pairs(int order) const;
  [[nodiscard]] std::vector<FreeTree> free_trees(int order) const;
  /// "o", "[o]", "[o,[o]]", ...
  [[nodiscard]] std::string name(TreeId id) const;

  static std::uint64_t key(Pair pair) { return (std::uint64_t{pair.u} << 32U) | pair.v; }

 private:
  void add_order(int order);

  std::vector<Tree> trees_;
  std::vector<TreeId> first_;
  std::unordered_map<std::uint64_t, TreeId> grafts_;
};

}  // namespace driftless::detail
