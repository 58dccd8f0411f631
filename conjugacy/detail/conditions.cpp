#include <cmath>

#include <driftless/conjugacy/detail/conditions.hpp>
#include <driftless/methods/detail/perturbations.hpp>

namespace driftless::detail {

void Judge::require(const char* what, const Number& needed, const Number& found,
                    const std::function<std::vector<std::string>()>& trees) {
  const Number defect = found - needed;
  const long double significance = defect.significance();
  if (significance <= 1) {
    pending_residual_ = std::max(pending_residual_, defect.residual());
  } else if (significance > 4 * clearest_ || !verdict_.failure) {
    clearest_ = significance;
    verdict_.failure = {what, trees(), needed.text(), found.text()};
    verdict_.uncertain = significance < Perturbations::clear_margin;
  } else if (significance >= Perturbations::clear_margin) {
    verdict_.uncertain = false;
  }
}

bool Judge::passes(int order) {
  if (verdict_.failure) {
    verdict_.order = order - 1;
    return false;
  }
  if (verdict_.residual == 0) verdict_.residual = pending_residual_;
  return true;
}

ExactVerdict order_verdict(const BSeries& a) {
  Judge judge;
  for (int n = 1; n <= a.order; ++n) {
    for (const TreeId t : a.trees->of_order(n)) {
      judge.require("a(t) = 1/gamma(t)", fraction(1, (*a.trees)[t].gamma), a[t],
                    [&] { return std::vector{a.trees->name(t)}; });
    }
    if (!judge.passes(n)) break;
  }
  return judge.verdict();
}

ExactVerdict symmetry_verdict(const BSeries& a) {
  const BSeries b = modified_equation(a);
  Judge judge;
  for (int n = 2; n <= a.order; n += 2) {
    for (const TreeId t : a.trees->of_order(n)) {
      judge.require("no tree of even order in the modified equation", 0, b[t],
                    [&] { return std::vector{a.trees->name(t)}; });
    }
    if (!judge.passes(n)) break;
  }
  return judge.verdict();
}

/// Miyatake and Butcher 2016, Theorem 3.2, without the superfluous trees.
ExactVerdict energy_verdict(const BSeries& a) {
  const Trees& trees = *a.trees;
  Judge judge;
  for (int n = 1; n <= a.order; ++n) {
    for (const Trees::FreeTree& free : trees.free_trees(n + 1)) {
      if (free.superfluous) continue;
      Number sum;
      for (const auto& member : free.members) {
        Number term = fraction(member.sign, trees[member.tree].sigma);
        for (const TreeId child : trees.children(member.tree)) term *= a[child];
        sum += term;
      }
      judge.require("the term of a free tree in the change of H", 0, sum,
                    [&] { return std::vector{trees.name(free.members.front().tree)}; });
    }
    if (!judge.passes(n)) break;
  }
  return judge.verdict();
}

Number symplecticity_defect(const BSeries& a, Trees::Pair pair) {
  const auto [u, v] = pair;
  return a[a.trees->graft(u, v)] + a[a.trees->graft(v, u)] - a[u] * a[v];
}

ExactVerdict pseudo_symplectic_verdict(const BSeries& a) {
  Judge judge;
  for (int n = 2; n <= a.order; ++n) {
    for (const Trees::Pair pair : a.trees->pairs(n)) {
      judge.require("a(u*v) + a(v*u) - a(u) a(v)", 0, symplecticity_defect(a, pair),
                    [&] { return std::vector{a.trees->name(pair.u), a.trees->name(pair.v)}; });
    }
    if (!judge.passes(n)) break;
  }
  return judge.verdict();
}

}  // namespace driftless::detail
