#include <algorithm>
#include <memory>

#include <driftless/methods/detail/formulas/interpreter.hpp>
#include <driftless/methods/families/stages/tree_algebra.hpp>
#include <driftless/numerics/detail/exact/exact_algebra.hpp>
#include <driftless/numerics/detail/quadrature/legendre.hpp>
#include <driftless/series/detail/trees/past_series.hpp>

namespace driftless::detail {

namespace {

/// Solves for the unknowns one order after the other.
class Expansion {
 public:
  Expansion(const CompiledStages& stages, const std::vector<Number>& constants,
            const TreeTable& table)
      : stages_(stages),
        table_(table),
        algebra_(stages, constants, table),
        values_(stages.formulas.operations.size()),
        unknowns_(stages.implicit) {
    for (std::size_t i = 0; i < values_.size(); ++i) {
      const SchemeFormulas::Operation& operation = stages.formulas.operations[i];
      values_[i].type = operation.type;
      if (operation.kind == SchemeFormulas::Kind::carried)
        unknowns_.push_back({i, stages.carried[operation.detail]});
    }
  }

  StageExpansion run() {
    const auto highest = static_cast<int>(table_.counts.size());
    std::vector<Number> rho;
    if (stages_.has_memory()) {
      rho = solve_with_memory(highest);
    } else {
      for (int order = stages_.implicit.empty() ? highest : 1; order <= highest; ++order)
        solve_order(order);
    }
    const TreeVector& increment = *values_[stages_.increment].vector;
    if (!increment.a.empty() && (increment.power != 0 || increment.lowered != 0)) throw NoBSeries();
    StageExpansion result{increment.a, std::move(algebra_.offsets), std::move(rho)};
    result.coefficients.resize(algebra_.size());
    result.offsets.push_back(increment.anchor);
    return result;
  }

 private:
  using Value = TreeAlgebra::Value;

  [[nodiscard]] Number new_coefficient(TreeId tree) const {
    const TreeVector& increment = *values_[stages_.increment].vector;
    return increment.a.empty() ? Number() : increment.a[tree];
  }

  /// Solves an order, where x[-j] - x has the coefficients that `past` gives for j and a tree.
  void solve_from(int order, const std::function<Number(std::size_t, TreeId)>& past) {
    for (std::size_t i = 0; i < values_.size(); ++i) {
      const SchemeFormulas::Operation& operation = stages_.formulas.operations[i];
      if (operation.kind != SchemeFormulas::Kind::past) continue;
      TreeVector offset{std::vector<Number>(table_.counts[order - 1])};
      for (TreeId t = 0; t < offset.a.size(); ++t) offset.a[t] = past(operation.detail, t);
      TreeAlgebra::set(values_[i], std::move(offset));
    }
    solve_order(order);
  }

  /// Finds the underlying one-step method. On each order, the scheme gives y = y0 + mu Phi with one
  /// number mu, where y must be Phi. Returns rho, unless stages are carried.
  std::vector<Number> solve_with_memory(int highest) {
    if (table_.is_tall || !table_.colours.empty()) throw NoBSeries();
    PastSeries& phi = phi_.emplace(highest, std::max<std::size_t>(stages_.depth, 1));
    const auto solve = [&](int order) {
      solve_from(order, [&](std::size_t j, TreeId t) { return phi.past(j)[t]; });
    };
    solve(1);
    const Number at_rest = new_coefficient(0);
    std::vector<Number> rho(stages_.carried.empty() ? stages_.depth + 2 : 0);
    if (!rho.empty()) {
      rho.back() = 1;
      rho[stages_.depth] = -1;
      for (std::size_t back = 1; back <= stages_.depth; ++back) {
        solve_from(1, [&](std::size_t j, TreeId) { return Number(j == back ? 1 : 0); });
        rho[stages_.depth - back] = at_rest - new_coefficient(0);
        rho[stages_.depth] -= rho[stages_.depth - back];
      }
    }
    phi.set(0, 1);
    solve(1);
    const Number slope = Number(1) - (new_coefficient(0) - at_rest);
    if (slope.is_zero()) throw NoBSeries();
    phi.set(0, at_rest / slope);
    solve(1);
    for (int order = 2; order <= highest; ++order) {
      phi.begin_order(order);
      solve(order);
      for (const TreeId t : phi.step().trees->of_order(order))
        phi.set(t, new_coefficient(t) / slope);
      solve(order);
    }
    return rho;
  }

  /// The value that a stage had in the step before is that stage at Phi^-1(x).
  [[nodiscard]] TreeVector one_step_earlier(TreeVector stage) const {
    if (stage.a.empty() || !phi_) return stage;
    const BSeries& back = phi_->past(1);
    BSeries series(back.order);
    std::ranges::copy(stage.a, series.coefficients.begin());
    Cuts cuts(back);
    for (TreeId t = 0; t < stage.a.size(); ++t)
      stage.a[t] = stage.anchor * back[t] + cuts.after(series, t);
    return stage;
  }

  void solve_order(int order) {
    algebra_.order = order;
    choose_rule(order);
    for (const CompiledStages::Implicit& stage : unknowns_) {
      if (values_[stage.unknown].type != SchemeFormulas::Type::vector) throw NoBSeries();
      TreeVector longer = *values_[stage.unknown].vector;
      if (!longer.a.empty()) longer.a.resize(algebra_.size());
      TreeAlgebra::set(values_[stage.unknown], std::move(longer));
    }
    // Each cycle must pass through the field. Then an order is final once it has gone round all
    // stages.
    for (std::size_t round = 0; round <= unknowns_.size() + 1; ++round) {
      sweep();
      if (!update_unknowns()) return;
    }
    throw NoBSeries();
  }

  /// Each term of order n holds n - 1 factors that come from the point.
  void choose_rule(int order) {
    using enum SchemeFormulas::Kind;
    const auto others = static_cast<std::size_t>(order - 1);
    const auto degree =
        stages_.integrand_degree([&](const SchemeFormulas::Operation& operation, std::size_t a,
                                     std::size_t b) -> std::optional<std::size_t> {
          const SchemeFormulas::Kind kind = operation.kind;
          if (kind == field || kind == part || kind == gradient)
            return table_.is_tall ? a : others * a;
          if (kind == jacobian || kind == part_jacobian || kind == hessian)
            return table_.is_tall ? 0 : others * a;
          if (kind == second_derivative) return table_.is_tall ? 0 : others * a + b;
          if (kind == structure || kind == q) return 0;
          // The multiple of I in the matrix of a solve may depend on tau too, and that is no
          // polynomial.
          return kind == phi ? std::optional(others * a) : std::nullopt;
        });
    if (!degree) throw NoBSeries();
    if (weights_.size() != *degree + 1)
      weights_ = newton_cotes_weights(static_cast<long>(*degree) + 1);
  }

  void sweep() {
    algebra_.offsets.clear();
    for (std::size_t i = 0; i < values_.size(); ++i) {
      if (!stages_.formulas.operations[i].implicit)
        interpret_operation(stages_.formulas, i, algebra_, values_);
    }
    for (const CompiledStages::Segment& segment : stages_.schedule) {
      for (const std::size_t i : segment.integrals) values_[i] = {values_[i].type};
      for (std::size_t node = 0; node < (segment.integrals.empty() ? 1 : weights_.size()); ++node) {
        if (const std::optional<std::size_t> tau = stages_.tau())
          values_[*tau].number = fraction(static_cast<long>(node) + 1, std::ssize(weights_) + 1);
        for (const std::size_t i : segment.operations)
          interpret_operation(stages_.formulas, i, algebra_, values_);
        for (const std::size_t i : segment.integrals) {
          Value term{values_[i].type};
          TreeAlgebra::scale(term, {SchemeFormulas::Type::scalar, weights_[node]},
                             values_[stages_.formulas.operations[i].a]);
          TreeAlgebra::combine(values_[i], Value(values_[i]), 1, term);
        }
      }
    }
  }

  /// False if none has changed.
  bool update_unknowns() {
    const auto are_equal = [](const Number& a, const Number& b) { return (a - b).is_zero(); };
    bool has_changed = false;
    for (const CompiledStages::Implicit& stage : unknowns_) {
      const TreeVector& old = *values_[stage.unknown].vector;
      std::shared_ptr<const TreeVector> next = values_[stage.update].vector;
      if (stages_.formulas.operations[stage.unknown].kind == SchemeFormulas::Kind::carried)
        next = std::make_shared<const TreeVector>(one_step_earlier(*next));
      has_changed = has_changed || !std::ranges::equal(old.a, next->a, are_equal) ||
                    !are_equal(old.anchor, next->anchor);
      values_[stage.unknown].vector = next;
    }
    return has_changed;
  }

  const CompiledStages& stages_;
  const TreeTable& table_;
  TreeAlgebra algebra_;
  std::vector<Value> values_;
  /// The implicit stages, and the carried ones.
  std::vector<CompiledStages::Implicit> unknowns_;
  std::optional<PastSeries> phi_;
  std::vector<Rational> weights_;
};

}  // namespace

TreeTable TreeTable::all(int order, const Palette& palette) {
  const std::shared_ptr<const Trees> trees = Trees::up_to(order, palette);
  TreeTable table;
  if (palette != one_colour()) table.colours = {0, 1};
  for (TreeId t = 0; t < trees->count(order); ++t) table.parts.push_back((*trees)[t].parts);
  for (int n = 1; n <= order; ++n) table.counts.push_back(trees->count(n));
  return table;
}

TreeTable TreeTable::tall(int order, std::optional<std::size_t> part) {
  TreeTable table{{{0, 0}}, {1}, true};
  if (part) table.colours = {*part};
  for (TreeId t = 1; t < static_cast<TreeId>(order); ++t) {
    table.parts.push_back({0, t - 1});
    table.counts.push_back(t + 1);
  }
  return table;
}

std::optional<StageExpansion> expand_stages(const CompiledStages& stages,
                                            const std::vector<Number>& constants,
                                            const TreeTable& table) {
  if (!stages.constrained.empty()) return std::nullopt;
  try {
    return Expansion(stages, constants, table).run();
  } catch (const NoBSeries&) {
    return std::nullopt;
  }
}

}  // namespace driftless::detail
