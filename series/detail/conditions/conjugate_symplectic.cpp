#include <algorithm>
#include <stdexcept>

#include <driftless/series/detail/conditions/conditions.hpp>

// Order by order, chi is sought such that psi = chi^-1 . a . chi is symplectic. Its coefficients X
// of order n - 1 enter the defects of order n only through Y(u, v) = X(u*v) + X(v*u):
//     a(o) times the sum of Y over the ways to take a leaf from u or v  =  d_psi(u, v).
// What is left free is a Hamiltonian field, which changes no later verdict.
namespace driftless::detail {
namespace {

using Pair = Trees::Pair;

class PairValues {
 public:
  Number& operator[](Pair pair) {
    return values_[Trees::key({std::min(pair.u, pair.v), std::max(pair.u, pair.v)})];
  }

 private:
  std::unordered_map<std::uint64_t, Number> values_;
};

Number leaf_sum(const Trees& trees, PairValues& y, Pair pair) {
  Number sum;
  for (const auto [u, v] : {pair, Pair{pair.v, pair.u}}) {
    for (const auto [trunk, branch] : trees[u].splits) {
      if (branch == 0) sum += y[{trunk, v}];
    }
  }
  return sum;
}

/// The system is triangular. Let u have at least as many leaves at its root as v. In the equation
/// of (u*o, v), every unknown but Y(u, v) has a tree with more leaves at its root than u.
PairValues solve_for_pairs(const BSeries& psi, int order) {
  const Trees& trees = *psi.trees;
  const auto root_leaves = [&](TreeId t) { return std::ranges::count(trees.children(t), 0U); };
  std::vector<std::pair<long, Pair>> unknowns;
  for (Pair pair : trees.pairs(order - 1)) {
    if (root_leaves(pair.u) < root_leaves(pair.v)) std::swap(pair.u, pair.v);
    unknowns.emplace_back(root_leaves(pair.u) + 1, pair);
  }
  std::ranges::stable_sort(unknowns, std::greater{}, [](const auto& entry) { return entry.first; });
  PairValues y;
  for (const auto& [multiplicity, pair] : unknowns) {
    const Pair equation{trees.graft(pair.u, 0), pair.v};
    // With v = u*o the other tree would have more leaves, so Y(u, v) comes only from u*o.
    Number value = (symplecticity_defect(psi, equation) / psi[0] - leaf_sum(trees, y, equation)) /
                   multiplicity;
    y[pair] = std::move(value);
  }
  return y;
}

void set_from_pairs(BSeries& chi, PairValues& y, int order,
                    const std::function<Number()>& free_value) {
  const Trees& trees = *chi.trees;
  for (const Trees::FreeTree& free : trees.free_trees(order)) {
    const TreeId first = free.members.front().tree;
    if (free.superfluous) {
      const TreeId half = trees[first].parts.v;
      chi[first] = y[{half, half}] / 2;
    } else if (free_value) {
      chi[first] = free_value();
    }
    for (const auto& member : std::span(free.members).subspan(1)) {
      chi[member.tree] = y[member.edge] - chi[trees.graft(member.edge.v, member.edge.u)];
    }
  }
}

}  // namespace

BSeries conjugacy_conditions(const BSeries& a, Judge& judge,
                             const std::function<Number()>& free_value) {
  const Trees& trees = *a.trees;
  BSeries chi(a.order);
  if (a[0].is_zero()) {
    symplecticity_conditions(a, judge);
    return chi;
  }
  BSeries psi = a;
  Cuts of_chi(chi);
  Cuts of_psi(psi);
  bool identity = true;
  // From "chi then a" = "psi then chi". The coefficients of chi of this order cancel.
  const auto conjugate = [&](int order) {
    for (const TreeId t : trees.of_order(order)) {
      if (!identity) psi[t] = of_chi.after(a, t) - of_psi.after(chi, t);
    }
  };
  for (int n = 2; n <= a.order; ++n) {
    conjugate(n);
    const std::vector<Pair> equations = trees.pairs(n);
    const auto is_symplectic = [&] {
      return std::ranges::all_of(equations,
                                 [&](Pair p) { return symplecticity_defect(psi, p).is_zero(); });
    };
    if (!free_value && !judge.records() && is_symplectic()) continue;
    PairValues y = solve_for_pairs(psi, n);
    for (const Pair pair : equations) {
      judge.require("the defect of symplecticity that no change of coordinates removes", 0,
                    symplecticity_defect(psi, pair) - psi[0] * leaf_sum(trees, y, pair),
                    [&] { return std::vector{trees.name(pair.u), trees.name(pair.v)}; });
    }
    if (!judge.passes(n)) break;
    set_from_pairs(chi, y, n - 1, free_value);
    identity = false;
    conjugate(n);
    if (!judge.records() && !is_symplectic())
      throw std::logic_error("the conjugated series is not symplectic");
  }
  return chi;
}

}  // namespace driftless::detail
