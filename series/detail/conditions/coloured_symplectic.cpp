#include <driftless/series/detail/conditions/conditions.hpp>

// Hairer, Lubich and Wanner, Geometric Numerical Integration, VI.7.2.

namespace driftless::detail {
namespace {

constexpr TreeId black = 0;
constexpr TreeId white = 1;

void require_same_for_either_root(const BSeries& a, int order, Judge& judge) {
  const Trees& trees = *a.trees;
  for (const TreeId t : trees.of_order(order)) {
    if (trees[t].colour != black) continue;
    TreeId other = white;
    for (const TreeId child : trees.children(t)) other = trees.graft(other, child);
    judge.require("a(t) minus its value for the other colour of the root", 0, a[t] - a[other],
                  [&] { return std::vector{trees.name(t), trees.name(other)}; });
  }
}

/// Where a black vertex has one child at most, the conditions for ([u], v) and ([v], u) share a
/// tree that does not occur. Only their difference is left.
void require_for_nystrom(const BSeries& a, int order, Judge& judge) {
  const Trees& trees = *a.trees;
  for (const Trees::Pair pair : trees.pairs(order - 1)) {
    if (trees[pair.u].colour != white || trees[pair.v].colour != white) continue;
    const auto term = [&](TreeId u, TreeId v) {
      const TreeId stem = trees.graft(black, v);
      return a[trees.graft(u, stem)] - a[u] * a[stem];
    };
    judge.require("a(u*[v]) - a(u) a([v]), minus the same with u and v exchanged", 0,
                  term(pair.u, pair.v) - term(pair.v, pair.u),
                  [&] { return std::vector{trees.name(pair.u), trees.name(pair.v)}; });
  }
}

}  // namespace

void coloured_symplecticity_conditions(const BSeries& a, bool is_additive, Judge& judge) {
  const Trees& trees = *a.trees;
  for (int n = 1; n <= a.order; ++n) {
    for (const Trees::Pair pair : trees.pairs(n)) {
      const bool is_coupled = is_additive || trees[pair.u].colour != trees[pair.v].colour;
      if (!is_coupled || !trees.can_graft(pair.u, pair.v) || !trees.can_graft(pair.v, pair.u))
        continue;
      judge.require("a(u*v) + a(v*u) - a(u) a(v)", 0, symplecticity_defect(a, pair),
                    [&] { return std::vector{trees.name(pair.u), trees.name(pair.v)}; });
    }
    if (trees.palette() == two_colours() && !is_additive) require_same_for_either_root(a, n, judge);
    if (trees.palette() == quadratic_colours() && n > 2) require_for_nystrom(a, n, judge);
    if (!judge.passes(n)) break;
  }
}

}  // namespace driftless::detail
