#include <algorithm>
#include <map>
#include <stdexcept>

#include <driftless/series/detail/backward/effective_order.hpp>

// The coefficients X of chi on the trees with n - 1 vertices change psi = chi^-1 . a . chi on those
// with n by the bracket [X, f]. So they solve a sparse linear system with whole coefficients.
namespace driftless::detail {
namespace {

/// The coefficient of [X, f] on one tree, by the trees of X.
std::map<TreeId, long> bracket_row(const Trees& trees, TreeId tree) {
  std::map<TreeId, long> row;
  for (const auto [trunk, branch] : trees[tree].splits) {
    if (trees[branch].order == 1) ++row[trunk];
    if (trees[trunk].order == 1) --row[branch];
  }
  std::erase_if(row, [](const auto& entry) { return entry.second == 0; });
  return row;
}

/// Solves [X, f] = psi - exact flow by substitution, and judges the equations that are left over.
/// The system is triangular: in the equation of u with one more leaf at its root, every other
/// unknown has more such leaves than u.
std::map<TreeId, Number> solve_bracket(const BSeries& psi, int order, Judge& judge) {
  const Trees& trees = *psi.trees;
  std::map<TreeId, Number> x;
  // A multiple of f itself is a shift in time, which changes nothing.
  if (order == 2) x[0] = {};
  std::vector<std::pair<TreeId, std::map<TreeId, long>>> open;
  for (const TreeId t : trees.of_order(order)) open.emplace_back(t, bracket_row(trees, t));
  const auto settles = [&](const auto& equation) {
    const auto& [tree, row] = equation;
    const auto is_unknown = [&](const auto& entry) { return !x.contains(entry.first); };
    if (std::ranges::count_if(row, is_unknown) > 1) return false;
    Number rest = psi[tree] - fraction(1, trees[tree].gamma);
    for (const auto& entry : row) {
      if (!is_unknown(entry)) rest -= x[entry.first] * entry.second;
    }
    if (const auto unknown = std::ranges::find_if(row, is_unknown); unknown != row.end()) {
      x[unknown->first] = rest / unknown->second;
    } else {
      judge.require("the error that no change of coordinates removes", 0, rest,
                    [&, t = tree] { return std::vector{trees.name(t)}; });
    }
    return true;
  };
  while (!open.empty()) {
    if (std::erase_if(open, settles) == 0)
      throw std::logic_error("the equations of a processor are not triangular");
  }
  return x;
}

}  // namespace

BSeries effective_order_conditions(const BSeries& a, Judge& judge) {
  const Trees& trees = *a.trees;
  BSeries chi(a.order, trees.palette());
  order_conditions(truncated(a, 1), judge);
  if (judge.verdict().order) return chi;
  BSeries psi = a;
  Cuts of_chi(chi);
  Cuts of_psi(psi);
  bool is_identity = true;
  // From "chi then a" = "psi then chi". The coefficients of chi of this order cancel.
  const auto conjugate = [&](int order) {
    for (const TreeId t : trees.of_order(order)) {
      if (!is_identity) psi[t] = of_chi.after(a, t) - of_psi.after(chi, t);
    }
  };
  for (int n = 2; n <= a.order; ++n) {
    conjugate(n);
    const std::map<TreeId, Number> x = solve_bracket(psi, n, judge);
    if (!judge.passes(n)) break;
    for (const auto& [tree, value] : x) {
      if (value.is_zero()) continue;
      chi[tree] = value;
      is_identity = false;
    }
    conjugate(n);
  }
  return chi;
}

Processing towards_exact_flow(const std::function<BSeries(int)>& series, int highest) {
  for (int order = std::min(4, highest);; order = std::min(order + (order < 8 ? 2 : 1), highest)) {
    const BSeries a = series(order);
    Judge judge;
    BSeries chi = effective_order_conditions(a, judge);
    ExactVerdict verdict = judge.verdict();
    verdict.checked_to = a.order;
    if (verdict.order || a.order < order || order == highest)
      return {std::move(verdict), std::move(chi)};
  }
}

}  // namespace driftless::detail
