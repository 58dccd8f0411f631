#include <algorithm>
#include <set>

#include <driftless/conjugacy/detail/conditions.hpp>
#include <driftless/conjugacy/detail/scheme_series.hpp>
#include <driftless/conjugacy/detail/v_series.hpp>

namespace driftless::detail {
namespace {

using Series = VSeries::Series;
using TermKind = Differentials::Term::Kind;

/// Coloured trees number 10^4 and more at this order.
constexpr int highest_coloured_order = 7;

VSeries series_of(const Coefficients& coefficients, bool varying, GradientClass gradients) {
  const auto constants = [](const DiscreteGradientScheme& scheme) {
    std::vector<Constant> values;
    values.reserve(scheme.skew.operations.size());
    for (const auto& operation : scheme.skew.operations) values.push_back(operation.value);
    return values;
  };
  return {coefficients.family<DiscreteGradientScheme>()->skew,
          coefficients.read<DiscreteGradientScheme>(constants), varying, gradients};
}

std::optional<TreeId> tree_of(const Differentials& terms, TermId id, const Trees& trees,
                              int order) {
  const Differentials::Term& outer = terms[id];
  if (outer.kind != TermKind::structure || terms[outer.operand].kind != TermKind::gradient)
    return {};
  TreeId tree = 0;
  for (const TermId argument : terms[outer.operand].along) {
    const std::optional<TreeId> child = tree_of(terms, argument, trees, order);
    if (!child || trees[tree].order + trees[*child].order > order) return {};
    tree = trees.graft(tree, *child);
  }
  return tree;
}

/// Compares the terms in h^order. Returns whether every one that differs holds Q.
bool compare(Judge& judge, const char* what, Series needed, Series found, int order,
             const Differentials& terms) {
  for (const auto& [term, coefficient] : found) needed[term];
  bool only_q = true;
  for (const auto& [term, coefficient] : needed) {
    if (term.first != order) continue;
    const TermId id = term.second;
    judge.require(what, coefficient, found[term], [&] { return std::vector{terms.name(id)}; });
    only_q = only_q && (terms.holds_q(id) || (coefficient - found[term]).is_zero());
  }
  return only_q;
}

/// Up to the order that holds, y is the exact solution, so nothing needs solving.
std::pair<ExactVerdict, bool> class_order(VSeries series, int highest) {
  Judge judge;
  for (int n = 1; n <= highest; ++n) {
    const Series exact = series.exact_increment(n);
    const bool only_q = compare(judge, "the coefficient of the elementary differential", exact,
                                series.image(exact, n), n, series.differentials());
    if (!judge.passes(n)) return {judge.verdict(), only_q};
  }
  return {judge.verdict(), false};
}

ExactVerdict varying_symmetry(VSeries series, int highest) {
  Judge judge;
  Series increment;
  for (int n = 1; n <= highest; ++n) {
    increment = series.image(increment, n);
    compare(judge, "the same coefficient with Sbar(y, x, -h)", increment,
            series.image(increment, n, true), n, series.differentials());
    if (!judge.passes(n)) break;
  }
  return judge.verdict();
}

}  // namespace

std::optional<BSeries> scheme_b_series(const Coefficients& coefficients, int order) {
  VSeries series = series_of(coefficients, false, GradientClass::avf);
  Series increment;
  for (int n = 1; n <= order; ++n) increment = series.image(increment, n);
  BSeries a(order);
  for (const auto& [term, coefficient] : increment) {
    const auto tree = tree_of(series.differentials(), term.second, *a.trees, order);
    if (tree && (*a.trees)[*tree].order == term.first) {
      a[*tree] = coefficient * (*a.trees)[*tree].sigma;
    } else if (!coefficient.is_zero()) {
      return std::nullopt;
    }
  }
  return a;
}

void analyse_scheme(const Coefficients& coefficients, SeriesVerdicts& verdicts) {
  const DiscreteGradientScheme& scheme = *coefficients.family<DiscreteGradientScheme>();
  GradientClass own = GradientClass::symmetric;
  if (scheme.gradient == Gradient::avf) own = GradientClass::avf;
  if (scheme.gradient == Gradient::itoh_abe) own = GradientClass::general;
  const int coloured = std::min(verdicts.checked_to, highest_coloured_order);
  for (const bool varying : {false, true}) {
    if (varying && scheme.constant_structure) break;
    for (const auto& [gradients, name] : {std::pair{GradientClass::avf, "avf"},
                                          {GradientClass::symmetric, "symmetric"},
                                          {GradientClass::general, "general"}}) {
      const int highest =
          varying || gradients != GradientClass::avf ? coloured : verdicts.checked_to;
      const auto [verdict, only_q] =
          class_order(series_of(coefficients, varying, gradients), highest);
      verdicts.classes.push_back({varying, name, verdict});
      if (gradients != own) continue;
      verdicts.order = verdict;
      verdicts.order_checked_to = highest;
      verdicts.order_is_lower_bound = only_q;
    }
  }
  const bool symmetric_if_constant = verdicts.symmetry && !verdicts.symmetry->order;
  if (own == GradientClass::avf && !scheme.constant_structure && symmetric_if_constant) {
    verdicts.symmetry = varying_symmetry(series_of(coefficients, true, own), std::min(coloured, 6));
  }
}

std::vector<long> bicoloured_tree_counts(int order) {
  std::vector<long> counts(static_cast<std::size_t>(order));
  for (const auto& [term, coefficient] :
       VSeries({}, {}, true, GradientClass::avf).exact_increment(order)) {
    ++counts[static_cast<std::size_t>(term.first - 1)];
  }
  return counts;
}

}  // namespace driftless::detail
