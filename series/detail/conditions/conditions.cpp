#include <algorithm>
#include <cmath>

#include <driftless/files/detail/text.hpp>
#include <driftless/series/detail/conditions/conditions.hpp>

namespace driftless::detail {

namespace {

/// A measured defect is a fault beyond doubt from this many times its bound.
constexpr long double beyond_doubt = 10;
/// A condition whose error bound is wider than this could hide a true defect. The largest defect of
/// order n is above 10^(-n/2 - 3/2) for every published method, and always above 1e-6.
long double widest_bound(int order) {
  return std::max(1e-7L, std::pow(10.0L, -(order + 5) / 2.0L));
}

/// Enough digits to show how the two differ.
int digits_to_tell(const Number& needed, const Number& defect) {
  constexpr int usual = 12;
  if (needed.is_zero()) return usual;
  return std::max(usual, 3 + static_cast<int>(std::log10(needed.size() / defect.size())));
}

void order_conditions_on(const BSeries& a, bool tall_only, Judge& judge) {
  for (int n = 1; n <= a.order; ++n) {
    for (const TreeId t : a.trees->of_order(n)) {
      if (tall_only && !a.trees->is_tall(t)) continue;
      judge.require("a(t) = 1/gamma(t)", fraction(1, (*a.trees)[t].gamma), a[t],
                    [&] { return std::vector{a.trees->name(t)}; });
    }
    if (!judge.passes(n)) break;
  }
}

}  // namespace

void Judge::require(const char* what, const Number& needed, const Number& found,
                    const std::function<std::vector<std::string>()>& trees) {
  Number defect = found - needed;
  if (names_ != nullptr) {
    names_->push_back(trees ? joined(trees(), " and ") : what);
    record_->push_back({0, std::move(defect), 0});
    return;
  }
  if (records()) {
    const long double absolute = defect.size();
    if (needed.is_exact() && !needed.is_trivial()) defect /= needed;
    record_->push_back({0, std::move(defect), absolute});
    return;
  }
  // A later failure replaces an earlier one only if it is plainly clearer, so that the choice does
  // not hang on rounding.
  const long double significance = defect.significance();
  if (defect.is_measured()) widest_noise_ = std::max(widest_noise_, defect.noise());
  if (significance <= (verdict_.failure ? 4 * clearest_ : 1)) return;
  clearest_ = significance;
  verdict_.uncertain = defect.is_measured() && significance < beyond_doubt;
  const int digits = digits_to_tell(needed, defect);
  verdict_.failure = {what, trees ? trees() : std::vector<std::string>{}, needed.text(digits),
                      found.text(digits), defect.size()};
}

bool Judge::passes(int order) {
  if (records()) {
    for (Residual& residual : std::views::reverse(*record_)) {
      if (residual.order != 0) break;
      residual.order = order;
    }
  }
  if (std::exchange(widest_noise_, 0) <= widest_bound(order) && !verdict_.failure) return true;
  verdict_.order = order - 1;
  verdict_.uncertain = verdict_.uncertain || !verdict_.failure;
  return false;
}

void order_conditions(const BSeries& a, Judge& judge) { order_conditions_on(a, false, judge); }

void linear_order_conditions(const BSeries& a, Judge& judge) {
  order_conditions_on(a, true, judge);
}

void symmetry_conditions(const BSeries& a, Judge& judge) {
  const BSeries b = modified_equation(a);
  for (int n = 2; n <= a.order; n += 2) {
    for (const TreeId t : a.trees->of_order(n)) {
      judge.require("no tree of even order in the modified equation", 0, b[t],
                    [&] { return std::vector{a.trees->name(t)}; });
    }
    if (!judge.passes(n)) break;
  }
}

/// Miyatake and Butcher 2016, Theorem 3.2, without the superfluous trees.
void energy_conditions(const BSeries& a, Judge& judge) {
  const Trees& trees = *a.trees;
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
}

Number symplecticity_defect(const BSeries& a, Trees::Pair pair) {
  const auto [u, v] = pair;
  return a[a.trees->graft(u, v)] + a[a.trees->graft(v, u)] - a[u] * a[v];
}

void symplecticity_conditions(const BSeries& a, Judge& judge) {
  for (int n = 2; n <= a.order; ++n) {
    for (const Trees::Pair pair : a.trees->pairs(n)) {
      judge.require("a(u*v) + a(v*u) - a(u) a(v)", 0, symplecticity_defect(a, pair),
                    [&] { return std::vector{a.trees->name(pair.u), a.trees->name(pair.v)}; });
    }
    if (!judge.passes(n)) break;
  }
}

}  // namespace driftless::detail
