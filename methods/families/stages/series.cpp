#include <algorithm>

#include <driftless/methods/families/stages/expansion.hpp>
#include <driftless/methods/families/stages/family.hpp>
#include <driftless/series/detail/stability/multistep.hpp>
#include <driftless/series/detail/theory.hpp>

namespace driftless::detail {

namespace {

std::vector<Number> constants_of(const CompiledStages& equations, Arithmetic& arithmetic) {
  std::vector<Number> constants;
  constants.reserve(equations.formulas.operations.size());
  for (const SchemeFormulas::Operation& operation : equations.formulas.operations)
    constants.push_back(arithmetic(operation.value));
  return constants;
}

const Palette& colours_of(const CompiledStages& equations) {
  return equations.uses_parts() ? two_colours() : one_colour();
}

class StagesTheory final : public Theory {
 public:
  StagesTheory(const Stages& family, Arithmetic& arithmetic)
      : equations_(family.equations),
        constants_(constants_of(*equations_, arithmetic)),
        on_trial_(arithmetic.is_on_trial()),
        is_for_constant_structure_(equations_->uses_energy() && !family.needs_constant_structure) {}

  std::optional<BSeries> series(const Palette& colours, int order) override {
    std::optional<StageExpansion> expansion =
        colours == palette() ? expand(TreeTable::all(order, colours)) : std::nullopt;
    if (!expansion) return std::nullopt;
    BSeries a(order, colours);
    a.coefficients = std::move(expansion->coefficients);
    return a;
  }

  const Palette& palette() override { return colours_of(*equations_); }
  bool is_additive() override { return equations_->uses_parts(); }
  bool is_for_constant_structure() override { return is_for_constant_structure_; }

  std::optional<MultistepFacts> multistep() override {
    const std::optional<StageExpansion> expansion =
        equations_->depth > 0 ? expand(TreeTable::all(1)) : std::nullopt;
    if (!expansion || expansion->rho.empty()) return std::nullopt;
    return MultistepFacts{meets_root_condition(expansion->rho)};
  }

  /// With parts, it is that of the implicit one, as for an additive method.
  std::optional<Amplification> amplification() override {
    if (!equations_->uses_parts()) return amplification_on(std::nullopt);
    const std::optional<Amplification> first = amplification_on(0);
    const std::optional<Amplification> second = amplification_on(1);
    if (!first || !second || (first->denominator.size() > 1) == (second->denominator.size() > 1))
      return std::nullopt;
    return first->denominator.size() > 1 ? first : second;
  }

  std::vector<Conditions> conditions(int highest_order) override {
    std::vector<Conditions> all = Theory::conditions(highest_order);
    all.insert(all.begin(),
               {ConditionKind::structure, 1, [this](int, Judge& judge) {
                  for (const Number& offset :
                       expand_stages(*equations_, constants_, TreeTable::all(1, palette()))
                           .value_or(StageExpansion{})
                           .offsets)
                    judge.require("a point is x + O(h)", 0, offset);
                  judge.passes(1);
                }});
    // L-stability holds with no margin, so rounded constants must be fitted to it.
    all.push_back({ConditionKind::structure, 1, [this](int, Judge& judge) {
                     Amplification r = amplification().value_or(Amplification{{1}, {1}});
                     r.numerator.resize(r.denominator.size());
                     vanishing_at_infinity(r, 1, judge);
                   }});
    return all;
  }

 private:
  /// On a linear problem only the tall trees are left, and their coefficients are those of R(z).
  [[nodiscard]] std::optional<Amplification> amplification_on(
      std::optional<std::size_t> part) const {
    constexpr int most_terms = 96;
    if (equations_->formulas.has(SchemeFormulas::Kind::phi)) return std::nullopt;
    for (int terms = 24; terms <= most_terms; terms *= 2) {
      std::optional<StageExpansion> expansion = expand(TreeTable::tall(terms, part));
      if (!expansion) break;
      expansion->coefficients.insert(expansion->coefficients.begin(), 1);
      if (std::optional<Amplification> r = rational_function(expansion->coefficients)) return r;
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<StageExpansion> expand(const TreeTable& table) const {
    std::optional<StageExpansion> expansion = expand_stages(*equations_, constants_, table);
    return on_trial_ || (expansion && std::ranges::all_of(expansion->offsets, &Number::is_zero))
               ? expansion
               : std::nullopt;
  }

  std::shared_ptr<const CompiledStages> equations_;
  std::vector<Number> constants_;
  bool on_trial_;
  bool is_for_constant_structure_;
};

}  // namespace

bool has_b_series(const CompiledStages& equations) {
  // The rounding of constants can leave an offset of this size, and a fit then removes it.
  constexpr long double rounding = 1e-2L;
  constexpr long bits = 192;
  Arithmetic arithmetic(bits);
  const std::optional<StageExpansion> expansion = expand_stages(
      equations, constants_of(equations, arithmetic), TreeTable::all(3, colours_of(equations)));
  return expansion && std::ranges::all_of(expansion->offsets, [](const Number& offset) {
           return offset.size() < rounding;
         });
}

std::unique_ptr<Theory> Stages::theory(Arithmetic& arithmetic) const {
  return is_b_series ? std::make_unique<StagesTheory>(*this, arithmetic) : nullptr;
}

}  // namespace driftless::detail
