#include <algorithm>

#include <fmt/format.h>

#include <driftless/series/detail/stages/dense_theory.hpp>
#include <driftless/series/detail/stages/stage_theory.hpp>

namespace driftless::detail {

DenseTheory::DenseTheory(std::vector<StageAlgebra> powers, StageAlgebra sample)
    : powers_(std::move(powers)), sample_(std::move(sample)) {}

bool DenseTheory::has_own_stage_times() { return StageTheory(sample_).has_own_stage_times(); }

void DenseTheory::impose(const Palette& palette, int order, Judge& judge) {
  std::vector<BSeries> terms;
  terms.reserve(powers_.size());
  for (StageAlgebra& power : powers_) terms.push_back(power.series(palette, order));
  const Trees& trees = *terms.front().trees;
  const auto degree = static_cast<int>(terms.size());
  for (int n = 1; n <= order; ++n) {
    for (int k = 1; k <= std::max(degree, n); ++k) {
      const std::string what = fmt::format("the term in theta^{} of a(t) = theta^|t|/gamma(t)", k);
      for (const TreeId t : trees.of_order(n)) {
        if (palette[trees[t].colour].is_time() || !counts(trees, t)) continue;
        judge.require(what.c_str(), k == n ? fraction(1, trees[t].gamma) : 0,
                      k <= degree ? terms[k - 1][t] : 0,
                      [&] { return std::vector{trees.name(t)}; });
      }
    }
    if (!judge.passes(n)) break;
  }
}

std::vector<Conditions> DenseTheory::conditions(int highest_order) {
  // A polynomial of degree d cannot meet the conditions of order d + 1.
  const int highest = std::min(highest_order, static_cast<int>(powers_.size()) + 1);
  const auto on = [&](const Palette& palette, std::function<bool()> needed) {
    return Conditions{ConditionKind::order, highest,
                      [this, palette](int order, Judge& judge) { impose(palette, order, judge); },
                      std::move(needed), true};
  };
  const auto row_sums = [this](int order, Judge& judge) {
    sample_.assumption_conditions(StageAlgebra::Assumption::c, order, judge);
  };
  return {on(one_colour(), [] { return true; }),
          {ConditionKind::structure, 1, row_sums},
          on(with_time(one_colour()), [this] { return needs_time_leaves(); })};
}

void DenseTheory::analyse(SeriesVerdicts& verdicts) {
  const Palette palette = needs_time_leaves() ? with_time(one_colour()) : one_colour();
  const int highest = std::min(verdicts.checked_to, static_cast<int>(powers_.size()) + 1);
  verdicts.order = judged(&DenseTheory::impose, this, palette, highest);
  verdicts.order.checked_to = highest;
  set_scope(verdicts);
}

}  // namespace driftless::detail
