#include <cmath>

#include <driftless/files/detail/text.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/series/detail/depth.hpp>
#include <driftless/series/detail/stages/stage_algebra.hpp>
#include <driftless/series/detail/theory.hpp>

namespace driftless::detail {

/// Where colours combine freely, the trees are about 4.6 times as many with each order: 19,000 have
/// 8 vertices, and with leaves for time, about as many have 6.
int largest_trees_of(const Palette& palette, int wanted) {
  if (palette == two_colours()) return std::min(wanted, 8);
  if (palette == with_time(two_colours())) return std::min(wanted, 6);
  return wanted;
}

void Theory::add_leading_error(const BSeries& a, int order, SeriesVerdicts& verdicts) const {
  double norm = 0;
  for (const TreeId t : a.trees->of_order(order + 1)) {
    if (!counts(*a.trees, t)) continue;
    const Trees::Tree& tree = (*a.trees)[t];
    const TreeCoefficient& error = verdicts.leading_error.emplace_back(
        tree_coefficient(*a.trees, t, a[t] - fraction(1, tree.gamma)));
    norm = std::hypot(norm, error.value.get_d() / static_cast<double>(tree.sigma));
  }
  verdicts.error_norm = norm;
}

TreeCoefficient tree_coefficient(const Trees& trees, TreeId tree, const Number& value) {
  return {trees.name(tree), trees[tree].order, value.is_zero() ? 0 : value.value(), value.text(),
          value.is_measured() ? static_cast<double>(value.noise()) : 0};
}

void palindrome_conditions(const std::vector<Number>& weights, Judge& judge) {
  for (std::size_t i = 0; 2 * i < weights.size(); ++i)
    judge.require("palindrome", 0, weights[i] - weights[weights.size() - 1 - i]);
  judge.passes(1);
}

bool Theory::counts(const Trees& trees, TreeId tree) const {
  return !restriction_.is_linear || trees.is_tall(tree);
}

std::function<void(const BSeries&, Judge&)> Theory::restricted_order_conditions() const {
  return restriction_.is_linear ? linear_order_conditions : order_conditions;
}

void Theory::set_scope(SeriesVerdicts& verdicts) {
  verdicts.order_is_for_constant_structure = is_for_constant_structure();
  verdicts.order_is_linear = restriction_.is_linear;
  verdicts.is_for_quadratic_kinetic_energy = palette() == quadratic_colours();
  verdicts.is_for_separable_problems =
      verdicts.is_for_quadratic_kinetic_energy || palette() == separable_colours();
  std::vector<std::string> scopes;
  if (is_for_constant_structure()) scopes.emplace_back("constant S");
  if (restriction_.is_linear) scopes.emplace_back("linear problems");
  if (palette() == separable_colours()) scopes.emplace_back("separable problems");
  if (palette() == quadratic_colours()) scopes.emplace_back("quadratic kinetic energy");
  verdicts.order_scope = joined(scopes, " and ");
}

Palette Theory::own_palette() { return needs_time_leaves() ? with_time(palette()) : palette(); }

Conditions Theory::on_trees(ConditionKind property, int highest, const Palette& palette,
                            std::function<void(const BSeries&, Judge&)> impose) {
  return {property, largest_trees_of(palette, highest),
          [this, palette, impose = std::move(impose)](int order, Judge& judge) {
            if (const std::optional<BSeries> a = series(palette, order)) impose(*a, judge);
          },
          [this, property] {
            const std::optional<Proof> known = proof(property);
            return !known || !known->holds;
          },
          true};
}

std::vector<Conditions> Theory::geometric_conditions() {
  const int highest = deepest_usual_series;
  if (palette() != one_colour()) {
    return {on_trees(ConditionKind::symmetry, highest, palette(), symmetry_conditions),
            on_trees(ConditionKind::symplecticity, highest, palette(),
                     [this](const BSeries& a, Judge& judge) {
                       coloured_symplecticity_conditions(a, is_additive(), judge);
                     })};
  }
  return {on_trees(ConditionKind::symmetry, highest, one_colour(), symmetry_conditions),
          on_trees(ConditionKind::symplecticity, highest, one_colour(), symplecticity_conditions),
          on_trees(ConditionKind::energy, highest, one_colour(), energy_conditions),
          on_trees(ConditionKind::conjugacy, highest, one_colour(),
                   [](const BSeries& a, Judge& judge) { conjugacy_conditions(a, judge); })};
}

std::vector<Conditions> Theory::conditions(int highest_order) {
  // Trees with leaves for time are many more, and are needed only by deliberately odd tableaux.
  constexpr int highest_timed_order = 8;
  std::vector<Conditions> all{
      on_trees(ConditionKind::order, highest_order, palette(), restricted_order_conditions())};
  std::ranges::move(finite_conditions(), std::back_inserter(all));
  all.push_back(on_trees(ConditionKind::order, highest_timed_order, with_time(palette()),
                         restricted_order_conditions()));
  all.back().needed = [this] { return needs_time_leaves(); };
  std::ranges::move(geometric_conditions(), std::back_inserter(all));
  if (std::optional<Conditions> stiff = stiff_conditions()) all.push_back(std::move(*stiff));
  return all;
}

ExactVerdict Theory::verdict_on(ConditionKind property, int checked_to,
                                const std::function<void(Judge&)>& impose) {
  const std::optional<Proof> known = proof(property);
  ExactVerdict verdict = known && known->holds ? ExactVerdict{} : judged(impose);
  verdict.checked_to = checked_to;
  if (known && !verdict.order) {
    verdict.every_order = known->holds;
    verdict.criterion = known->reason;
  }
  return verdict;
}

bool Theory::analyse_b_series(SeriesVerdicts& verdicts) {
  const int highest = verdicts.checked_to;
  const std::optional<BSeries> plain = series(one_colour(), highest);
  if (!plain) return false;
  const BSeries& a = *plain;

  verdicts.order = judged(restricted_order_conditions(), a);
  const std::optional<int> autonomous_order = verdicts.order.order;
  verdicts.symmetry = verdict_on(ConditionKind::symmetry, highest,
                                 [&](Judge& judge) { symmetry_conditions(a, judge); });
  if (needs_time_leaves()) {
    // Time can only make a property fail sooner.
    const auto check_with_time = [&](ExactVerdict& verdict, const auto& impose) {
      if (verdict.every_order) return;
      const std::optional<BSeries> timed = series(own_palette(), verdict.order.value_or(highest));
      const ExactVerdict stricter = timed ? judged(impose, *timed) : verdict;
      if (stricter.order) verdict = stricter;
    };
    check_with_time(verdicts.order, restricted_order_conditions());
    check_with_time(*verdicts.symmetry, symmetry_conditions);
  }
  verdicts.order.checked_to = verdicts.symmetry->checked_to = highest;
  if (autonomous_order && verdicts.order.order == autonomous_order && verdicts.order.failure)
    add_leading_error(a, *autonomous_order, verdicts);

  verdicts.energy = verdict_on(ConditionKind::energy, highest,
                               [&](Judge& judge) { energy_conditions(a, judge); });
  verdicts.pseudo_symplectic = verdict_on(ConditionKind::symplecticity, highest, [&](Judge& judge) {
    symplecticity_conditions(a, judge);
  });
  verdicts.conjugate_symplectic = verdict_on(ConditionKind::conjugacy, highest, [&](Judge& judge) {
    const BSeries chi = conjugacy_conditions(a, judge);
    for (TreeId t = 0; t < chi.coefficients.size(); ++t) {
      if (!chi[t].is_zero())
        verdicts.conjugating_series.push_back(tree_coefficient(*a.trees, t, chi[t]));
    }
  });
  return true;
}

void Theory::analyse_coloured(SeriesVerdicts& verdicts) {
  // Coloured trees are many, so larger ones are expanded only while everything holds. Published
  // methods go up to order 10, which takes one order more to tell.
  constexpr int highest_published_order = 10;
  const int highest = verdicts.checked_to;
  const auto deepening = [&](const Palette& colours, int wanted,
                             const std::function<void(const BSeries&, Judge&)>& impose) {
    const int limit = largest_trees_of(colours, wanted);
    for (int order = std::min(3, limit);; order = std::min(order + 2, limit)) {
      const std::optional<BSeries> a = series(colours, order);
      if (!a) throw InputError("the scheme that it repeats has no series");
      ExactVerdict verdict = judged(impose, *a);
      // A series that was read from steps may end sooner.
      verdict.checked_to = a->order < order ? a->order : limit;
      if (verdict.order || a->order < order || order == limit) return verdict;
    }
  };
  verdicts.order =
      deepening(own_palette(), highest == highest_published_order ? highest + 1 : highest,
                restricted_order_conditions());
  verdicts.order_checked_to = verdicts.order.checked_to;
  if (const std::optional<int> order = verdicts.order.order; order && !needs_time_leaves()) {
    if (const std::optional<BSeries> a = series(palette(), *order + 1))
      add_leading_error(*a, *order, verdicts);
  }

  const auto proven = [&](ConditionKind property) -> std::optional<ExactVerdict> {
    const std::optional<Proof> known = proof(property);
    if (!known || !known->holds) return std::nullopt;
    return verdict_on(property, highest, {});
  };
  verdicts.symmetry = proven(ConditionKind::symmetry);
  if (!verdicts.symmetry)
    verdicts.symmetry = deepening(own_palette(), highest, symmetry_conditions);
  verdicts.pseudo_symplectic = proven(ConditionKind::symplecticity);
  if (!verdicts.pseudo_symplectic) {
    verdicts.pseudo_symplectic =
        deepening(palette(), highest, [this](const BSeries& a, Judge& judge) {
          coloured_symplecticity_conditions(a, is_additive(), judge);
        });
  }
  verdicts.conjugate_symplectic = proven(ConditionKind::conjugacy);
}

std::optional<StabilityExtents> Theory::extents(long double /*rounding*/) {
  const std::optional<Amplification> r = amplification();
  return r ? std::optional(extents_of(*r)) : std::nullopt;
}

void Theory::analyse(SeriesVerdicts& verdicts) {
  if (palette() != one_colour()) {
    analyse_coloured(verdicts);
  } else if (!analyse_b_series(verdicts)) {
    throw InputError("the scheme that it repeats is no B-series");
  }
  set_scope(verdicts);
  if (const std::optional<Amplification> r = amplification())
    verdicts.stability = stability_function(*r);
  verdicts.multistep = multistep();
  if (const std::optional<Conditions> stiff = stiff_conditions()) {
    verdicts.stiff_order = judged(stiff->impose, stiff->highest);
    verdicts.stiff_order->checked_to = stiff->highest;
  }
  if (StageAlgebra* algebra = stages()) verdicts.stages = algebra->facts();
}

}  // namespace driftless::detail
