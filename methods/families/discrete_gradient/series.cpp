#include <algorithm>

#include <driftless/methods/detail/formulas/formal_series.hpp>
#include <driftless/methods/families/discrete_gradient/family.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/series/detail/theory.hpp>

namespace driftless::detail {
namespace {

using Series = FormalSeries::Series;
using TermKind = Differentials::Term::Kind;

/// Coloured trees number 10^4 and more at this order.
constexpr int highest_coloured_order = 7;
/// Symmetry needs two images of the whole series at each order.
constexpr int highest_coloured_symmetry = 6;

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

/// A class of problems and gradients.
struct Setting {
  bool varying;
  GradientClass gradients;

  [[nodiscard]] bool is_plain() const { return !varying && gradients == GradientClass::avf; }
  friend bool operator==(const Setting&, const Setting&) = default;
};

GradientClass class_of(Gradient gradient) {
  if (gradient == Gradient::avf) return GradientClass::avf;
  return gradient == Gradient::itoh_abe ? GradientClass::general : GradientClass::symmetric;
}

class SchemeTheory final : public Theory {
 public:
  SchemeTheory(const DiscreteGradient& scheme, Arithmetic& arithmetic)
      : skew_(scheme.skew),
        own_{!scheme.constant_structure, class_of(scheme.gradient)},
        on_trial_(arithmetic.is_on_trial()) {
    for (const auto& operation : skew_.operations)
      constants_.push_back(arithmetic(operation.value));
  }

  std::optional<BSeries> series(const Palette& palette, int order) override {
    if (own_.gradients != GradientClass::avf || palette != one_colour()) return std::nullopt;
    FormalSeries series = series_in({false, GradientClass::avf});
    Series increment;
    for (int n = 1; n <= order; ++n) increment = image(series, increment, n);

    BSeries a(order);
    for (const auto& [term, coefficient] : increment) {
      const auto tree = tree_of(series.differentials(), term.second, *a.trees, order);
      if (tree && (*a.trees)[*tree].order == term.first) {
        a[*tree] = coefficient * (*a.trees)[*tree].sigma;
      } else if (!on_trial_ && !coefficient.is_zero()) {
        return std::nullopt;
      }
    }
    return a;
  }

  /// A step changes H by h DG^T Sbar DG, and each S(z) stands for S(z) - R(z).
  std::optional<Proof> dissipation() override {
    if (!is_positive_sum_of_structures(skew_.operations.size() - 1)) return std::nullopt;
    return Proof{true, "Sbar is a sum of values of S with positive weights"};
  }

  bool is_for_constant_structure() override { return own_.varying; }
  /// Its order conditions are on the differentials of S and H, and are all kept.
  void restrict_to(TreeRestriction /*restriction*/) override {}

  std::vector<Conditions> conditions(int highest_order) override {
    std::vector<Conditions> all{{ConditionKind::structure, 1, [this](int, Judge& judge) {
                                   FormalSeries series = series_in(own_);
                                   series.image({}, 1);
                                   for (const Number& offset : series.offsets())
                                     judge.require("a point is x + O(h)", 0, offset);
                                   judge.passes(1);
                                 }}};
    std::vector<Setting> all_settings = settings();
    std::ranges::stable_partition(all_settings, [this](Setting other) { return other == own_; });
    for (const Setting setting : all_settings) {
      all.push_back({.property = setting == own_ ? ConditionKind::order : ConditionKind::structure,
                     .highest = depth_in(setting, highest_order),
                     .impose = [=, this](int n, Judge& judge) { class_order(setting, n, judge); },
                     .goes_on = setting == own_});
    }
    if (own_.gradients == GradientClass::avf)
      std::ranges::move(geometric_conditions(), std::back_inserter(all));
    return all;
  }

  void analyse(SeriesVerdicts& verdicts) override {
    const bool has_b_series = analyse_b_series(verdicts);
    for (const Setting setting : settings()) {
      Judge judge;
      const int highest = depth_in(setting, verdicts.checked_to);
      const bool only_q = class_order(setting, highest, judge);
      ExactVerdict verdict = judge.verdict();
      verdict.checked_to = highest;
      constexpr std::array names{"avf", "symmetric", "general"};
      verdicts.classes.push_back(
          {setting.varying, names.at(static_cast<std::size_t>(setting.gradients)), verdict});
      if (setting != own_) continue;
      verdicts.order = verdict;
      verdicts.order_checked_to = highest;
      verdicts.order_is_lower_bound = only_q;
    }
    if (own_.varying && verdicts.symmetry) {
      // A varying S can only make the symmetry fail sooner.
      const int highest = std::min(verdicts.symmetry->order.value_or(verdicts.checked_to),
                                   highest_coloured_symmetry);
      const ExactVerdict varying = judged(&SchemeTheory::varying_symmetry, this, highest);
      if (varying.order || highest != verdicts.symmetry->order) verdicts.symmetry = varying;
      verdicts.symmetry->checked_to = highest;
    }
    if (!has_b_series) verdicts.checked_to = verdicts.order_checked_to;
  }

 private:
  [[nodiscard]] bool is_positive_sum_of_structures(std::size_t place) const {
    using enum SchemeFormulas::Kind;
    const SchemeFormulas::Operation& operation = skew_.operations[place];
    if (operation.kind == add)
      return is_positive_sum_of_structures(operation.a) &&
             is_positive_sum_of_structures(operation.b);
    if (operation.kind == scale)
      return skew_.operations[operation.a].kind == constant && constants_[operation.a].sign() > 0 &&
             is_positive_sum_of_structures(operation.b);
    return operation.kind == structure;
  }

  [[nodiscard]] std::vector<Setting> settings() const {
    std::vector<Setting> all;
    for (const bool varying : {false, true}) {
      if (varying && !own_.varying) break;
      for (const auto gradients :
           {GradientClass::avf, GradientClass::symmetric, GradientClass::general})
        all.push_back({varying, gradients});
    }
    return all;
  }

  static int depth_in(Setting setting, int wanted) {
    return setting.is_plain() ? wanted : std::min(wanted, highest_coloured_order);
  }

  [[nodiscard]] FormalSeries series_in(Setting setting) const {
    return {skew_, constants_, setting.varying, setting.gradients};
  }

  Series image(FormalSeries& series, const Series& increment, int order,
               bool reversed = false) const {
    Series result = series.image(increment, order, reversed);
    if (!on_trial_ && !std::ranges::all_of(series.offsets(), &Number::is_zero))
      throw InputError("it evaluates a function at a point that is not x + O(h)");
    return result;
  }

  /// Up to the order that holds, y is the exact solution, so nothing needs solving. Returns whether
  /// conditions fail, and all of them hold Q.
  bool class_order(Setting setting, int highest, Judge& judge) const {
    FormalSeries series = series_in(setting);
    for (int n = 1; n <= highest; ++n) {
      const Series exact = series.exact_increment(n);
      const bool only_q = compare(judge, "the coefficient of the elementary differential", exact,
                                  image(series, exact, n), n, series.differentials());
      if (!judge.passes(n)) return only_q;
    }
    return false;
  }

  void varying_symmetry(int highest, Judge& judge) const {
    FormalSeries series = series_in(own_);
    Series increment;
    for (int n = 1; n <= highest; ++n) {
      increment = image(series, increment, n);
      compare(judge, "the same coefficient with Sbar(y, x, -h)", increment,
              image(series, increment, n, true), n, series.differentials());
      if (!judge.passes(n)) return;
    }
  }

  SchemeFormulas skew_;
  std::vector<Number> constants_;
  Setting own_;
  bool on_trial_;
};

}  // namespace

std::unique_ptr<Theory> DiscreteGradient::theory(Arithmetic& arithmetic) const {
  return std::make_unique<SchemeTheory>(*this, arithmetic);
}

}  // namespace driftless::detail
