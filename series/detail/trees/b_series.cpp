#include <algorithm>
#include <cassert>
#include <map>

#include <driftless/numerics/error.hpp>
#include <driftless/series/detail/trees/b_series.hpp>

namespace driftless::detail {

BSeries::BSeries(int highest_order, const Palette& palette)
    : order(highest_order),
      trees(Trees::up_to(palette.size() == 1 ? order + 1 : order, palette)),
      coefficients(trees->count(order)) {}

BSeries BSeries::exact_flow(int order) {
  BSeries e(order);
  for (TreeId t = 0; t < e.coefficients.size(); ++t) e[t] = fraction(1, (*e.trees)[t].gamma);
  return e;
}

const Cuts::Weights& Cuts::weights(TreeId tree) {
  Weights& result = weights_[tree];
  if (!result.empty()) return result;
  const Trees& trees = *forest_.trees;
  if (trees[tree].order == 1) return result = {{tree, 1}};
  const auto [u, v] = trees[tree].parts;
  std::map<TreeId, Number> sums;
  for (const auto& [left, p] : weights(u)) {
    if (!forest_[v].is_trivial()) sums[left].add_product(p, forest_[v]);
    for (const auto& [right, q] : weights(v)) sums[trees.graft(left, right)].add_product(p, q);
  }
  for (auto& [trunk, weight] : sums) result.emplace_back(trunk, std::move(weight));
  return result;
}

Number Cuts::after(const BSeries& z, TreeId tree) {
  if ((*forest_.trees)[tree].order == 1) return z[tree];
  // From the weights of the two parts: those of the tree itself are needed only by larger trees,
  // and may rest on coefficients that are not final yet.
  const Trees& trees = *forest_.trees;
  const auto [u, v] = trees[tree].parts;
  Number sum;
  for (const auto& [left, p] : weights(u)) {
    Number inner;
    inner.add_product(forest_[v], z[left]);
    for (const auto& [right, q] : weights(v)) inner.add_product(q, z[trees.graft(left, right)]);
    sum.add_product(p, inner);
  }
  return sum;
}

BSeries truncated(const BSeries& series, int order) {
  BSeries result(std::min(order, series.order), series.trees->palette());
  std::copy_n(series.coefficients.begin(), result.coefficients.size(), result.coefficients.begin());
  return result;
}

BSeries scaled(BSeries a, const Number& factor) {
  Number power = 1;
  for (int n = 1; n <= a.order; ++n) {
    power *= factor;
    for (const TreeId t : a.trees->of_order(n)) a[t] *= power;
  }
  return a;
}

BSeries compose(const BSeries& first, const BSeries& second) {
  // Both must number their trees alike, and the second must have every trunk that the first needs.
  assert(first.trees->palette() == second.trees->palette() && first.order <= second.order);
  BSeries result = first;
  Cuts cuts(first);
  for (TreeId t = 0; t < result.coefficients.size(); ++t) result[t] += cuts.after(second, t);
  return result;
}

BSeries inverse(const BSeries& a) {
  BSeries result(a.order, a.trees->palette());
  Cuts cuts(a);
  for (TreeId t = 0; t < a.coefficients.size(); ++t) result[t] = -(a[t] + cuts.after(result, t));
  return result;
}

BSeries adjoint(const BSeries& a) { return inverse(scaled(a, -1)); }

BSeries modified_equation(const BSeries& a) {
  // a is the sum over j of L^(j-1) b/j!, with L the Lie derivative along b (Hairer, Lubich and
  // Wanner, Geometric Numerical Integration, IX.9). terms[j - 1] holds term j.
  const Trees& trees = *a.trees;
  std::vector<BSeries> terms(static_cast<std::size_t>(a.order), BSeries(a.order, trees.palette()));
  BSeries& b = terms.front();
  for (TreeId t = 0; t < a.coefficients.size(); ++t) {
    Number rest = a[t];
    for (std::size_t j = 1; j < static_cast<std::size_t>(trees[t].order); ++j) {
      Number& term = terms[j][t];
      for (const auto [trunk, branch] : trees[t].splits)
        term.add_product(terms[j - 1][trunk], b[branch]);
      rest -= term /= static_cast<long>(j + 1);
    }
    b[t] = std::move(rest);
  }
  return std::move(b);
}

BSeries modifying_integrator(const BSeries& a) {
  if (a[0].is_zero()) throw InputError("a method with a(o) = 0 has no modifying integrator");
  // The substitution law sums over the partitions of a tree. They are kept by the part that holds
  // the root and by their skeleton, weighted by the product of b over the other parts.
  using Partitions = std::map<std::pair<TreeId, TreeId>, Number>;
  const Trees& trees = *a.trees;
  std::vector<Partitions> partitions(a.coefficients.size());
  partitions[0][{0, 0}] = 1;
  BSeries b(a.order);
  b[0] = Number(1) / a[0];
  for (TreeId t = 1; t < a.coefficients.size(); ++t) {
    Partitions own;
    for (const auto& [left, p] : partitions[trees[t].parts.u]) {
      for (const auto& [right, q] : partitions[trees[t].parts.v]) {
        TreeId merged = left.second;
        for (const TreeId child : trees.children(right.second)) merged = trees.graft(merged, child);
        own[{trees.graft(left.first, right.first), merged}].add_product(p, q);
        own[{left.first, trees.graft(left.second, right.second)}].add_product(p * q,
                                                                              b[right.first]);
      }
    }
    Number rest = fraction(1, trees[t].gamma);
    for (const auto& [shape, weight] : own) rest -= weight * b[shape.first] * a[shape.second];
    b[t] = rest / a[0];
    if (trees[t].order < a.order) partitions[t] = std::move(own);
  }
  return b;
}

BSeries error_series(BSeries a) {
  const BSeries exact = BSeries::exact_flow(a.order);
  for (TreeId t = 0; t < a.coefficients.size(); ++t) a[t] -= exact[t];
  return a;
}

BSeries bracket_with_field(const BSeries& g) {
  BSeries result(g.order);
  for (TreeId t = 0; t < g.coefficients.size(); ++t) {
    for (const auto [trunk, branch] : (*g.trees)[t].splits) {
      if (branch == 0) result[t] += g[trunk];
      if (trunk == 0) result[t] -= g[branch];
    }
  }
  return result;
}

std::array<Number, 3> least_squares(const BSeries& e, const BSeries& a, const BSeries& b,
                                    int order) {
  const auto dot = [order](const BSeries& u, const BSeries& v) {
    Number sum;
    for (const TreeId t : u.trees->of_order(order)) sum.add_product(u[t], v[t]);
    return sum;
  };
  const Number determinant = dot(a, a) * dot(b, b) - dot(a, b) * dot(a, b);
  if (determinant.is_zero()) throw InputError("the two error terms are not independent");
  const Number alpha = (dot(e, a) * dot(b, b) - dot(e, b) * dot(a, b)) / determinant;
  const Number beta = (dot(e, b) * dot(a, a) - dot(e, a) * dot(a, b)) / determinant;
  return {alpha, beta, dot(e, e) - alpha * dot(e, a) - beta * dot(e, b)};
}

}  // namespace driftless::detail
