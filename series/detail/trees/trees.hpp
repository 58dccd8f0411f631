#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <ranges>
#include <string>
#include <unordered_map>
#include <vector>

namespace driftless::detail {

using TreeId = std::uint32_t;

/// A kind of vertex: one part of a split field, or time.
struct Colour {
  /// What stands before a vertex of this colour in the name of a tree.
  std::string mark;
  /// The colours of the variables that this part depends on, which its children may have.
  std::vector<std::size_t> children;
  /// Set where the part is a polynomial, whose higher derivatives vanish.
  std::optional<int> most_children = std::nullopt;

  [[nodiscard]] bool is_time() const { return children.empty(); }
  friend auto operator<=>(const Colour&, const Colour&) = default;
};

/// The colours of a class of problems. They decide which trees have an elementary differential.
using Palette = std::vector<Colour>;

/// Butcher's trees, for autonomous problems.
const Palette& one_colour();
/// A field in two parts, black and white: any two, or the rates of q and of p.
const Palette& two_colours();
/// The same for q' = f(p) and p' = g(q), where the colours alternate.
const Palette& separable_colours();
/// The same with f of degree 1, where a black vertex has one child at most.
const Palette& quadratic_colours();
/// Adds a last colour for the leaf t, which stands for a derivative by time.
Palette with_time(Palette palette);

/// The rooted trees of a palette up to some order, numbered by rising order. Tree k is the single
/// vertex of colour k.
class Trees {
 public:
  /// u and v, joined by an edge between their roots.
  struct Pair {
    TreeId u;
    TreeId v;
  };

  struct Tree {
    int order = 1;
    /// The colour of the root, and how many children it has.
    std::size_t colour = 0;
    int degree = 0;
    /// Unless it is a single vertex, the tree is u*v, where v is its largest child.
    Pair parts{0, 0};
    long sigma = 1;
    long gamma = 1;
    /// For each edge: the trunk u and the branch v that cutting it leaves.
    std::vector<Pair> splits = {};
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

  /// The result is cached, and may go beyond `order`.
  static std::shared_ptr<const Trees> up_to(int order, const Palette& palette = one_colour());
  explicit Trees(int order, Palette palette = one_colour());

  [[nodiscard]] const Palette& palette() const { return palette_; }
  [[nodiscard]] const Tree& operator[](TreeId id) const { return trees_[id]; }
  /// How many have at most this order.
  [[nodiscard]] TreeId count(int order) const { return first_.at(static_cast<std::size_t>(order)); }
  [[nodiscard]] auto of_order(int order) const {
    return std::views::iota(count(order - 1), count(order));
  }

  /// Whether the palette admits v as one more child of the root of u.
  [[nodiscard]] bool can_graft(TreeId u, TreeId v) const;
  /// u*v: v becomes a child of the root of u.
  [[nodiscard]] TreeId graft(TreeId u, TreeId v) const { return grafts_.at(key({u, v})); }
  [[nodiscard]] std::vector<TreeId> children(TreeId id) const;

  /// Whether no vertex has more than one child.
  [[nodiscard]] bool is_tall(TreeId id) const {
    const Tree& tree = trees_[id];
    return tree.degree == 0 || (tree.degree == 1 && is_tall(tree.parts.v));
  }
  /// The unordered pairs with this many vertices in all, with u <= v.
  [[nodiscard]] std::vector<Pair> pairs(int order) const;
  /// This is for one colour.
  [[nodiscard]] std::vector<FreeTree> free_trees(int order) const;
  /// "o", "[o]", "[o,[o]]", ...
  [[nodiscard]] std::string name(TreeId id) const;

  static std::uint64_t key(Pair pair) { return (std::uint64_t{pair.u} << 32U) | pair.v; }

 private:
  void add_order(int order);

  Palette palette_;
  std::vector<Tree> trees_;
  std::vector<TreeId> first_;
  std::unordered_map<std::uint64_t, TreeId> grafts_;
};

}  // namespace driftless::detail
