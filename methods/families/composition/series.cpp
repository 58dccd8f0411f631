#include <algorithm>
#include <numeric>

#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/methods/families/composition/family.hpp>

namespace driftless::detail {
namespace {

class CompositionTheory final : public Theory {
 public:
  CompositionTheory(std::unique_ptr<Theory> inner, std::unique_ptr<Theory> adjoint,
                    std::vector<Number> weights)
      : inner_(std::move(inner)), adjoint_(std::move(adjoint)), weights_(std::move(weights)) {}

  std::optional<BSeries> series(const Palette& colours, int order) override {
    const std::optional<BSeries> step = inner_->series(colours, order);
    if (!step) return std::nullopt;
    const BSeries second = adjoint_ ? adjoint(*step) : *step;
    BSeries result = scaled(*step, weights_.front());
    for (std::size_t k = 1; k < weights_.size(); ++k)
      result = compose(result, scaled(k % 2 == 1 ? second : *step, weights_[k]));
    return result;
  }

  const Palette& palette() override { return inner_->palette(); }
  bool has_own_stage_times() override { return inner_->has_own_stage_times(); }
  bool is_additive() override { return inner_->is_additive(); }
  bool is_for_constant_structure() override { return inner_->is_for_constant_structure(); }

  std::optional<Proof> proof(ConditionKind property) override {
    if (weights_.size() == 1 && !weights_.front().is_zero()) return inner_->proof(property);
    if (property == ConditionKind::symmetry && adjoint_ && weights_.size() % 2 == 0) {
      if (judged(&CompositionTheory::palindrome, this, 1).order) return std::nullopt;
      return Proof{true, "it is a palindrome of steps and their adjoints"};
    }
    const std::optional<Proof> inner = inner_->proof(
        property == ConditionKind::conjugacy ? ConditionKind::symplecticity : property);
    if (!inner) return std::nullopt;
    if (!inner->holds) {
      // A composition of Runge-Kutta steps is a Runge-Kutta method, unless it goes nowhere.
      const bool moves = !std::accumulate(weights_.begin(), weights_.end(), Number()).is_zero();
      return property == ConditionKind::energy && moves ? inner : std::nullopt;
    }
    if (property != ConditionKind::symmetry)
      return Proof{true, "in each substep, " + inner->reason};
    if (judged(&CompositionTheory::palindrome, this, 1).order) return std::nullopt;
    return Proof{true, "it is a palindrome of symmetric steps"};
  }

  /// The adjoint of such a method has the matrix M reflected, or the points of S exchanged.
  std::optional<Proof> dissipation() override {
    const std::optional<Proof> inner = inner_->dissipation();
    if (!inner || !inner->holds ||
        std::ranges::any_of(weights_, [](const Number& w) { return w.sign() < 0; }))
      return std::nullopt;
    return Proof{true, "no substep goes backward, and in each, " + inner->reason};
  }

  std::optional<Amplification> amplification() override {
    // Sturm's sequences take too long beyond this.
    constexpr std::size_t highest_degree = 80;
    const std::optional<Amplification> step = inner_->amplification();
    const std::optional<Amplification> second = adjoint_ ? adjoint_->amplification() : step;
    if (!step || !second) return std::nullopt;
    Amplification r{{1}, {1}};
    for (std::size_t k = 0; k < weights_.size(); ++k) {
      r = r.then(k % 2 == 1 ? *second : *step, weights_[k]);
      if (r.numerator.size() > highest_degree) return std::nullopt;
    }
    return r;
  }

 private:
  void palindrome(int /*highest*/, Judge& judge) const { palindrome_conditions(weights_, judge); }

  std::vector<Conditions> finite_conditions() override {
    return {{ConditionKind::symmetry, 1, std::bind_front(&CompositionTheory::palindrome, this)}};
  }

  std::unique_ptr<Theory> inner_;
  /// Null unless every second substep is the adjoint.
  std::unique_ptr<Theory> adjoint_;
  std::vector<Number> weights_;
};

}  // namespace

std::unique_ptr<Theory> Composition::theory(Arithmetic& arithmetic) const {
  std::unique_ptr<Theory> inner = theory_of(of, arithmetic);
  if (!inner || !inner->series(inner->palette(), 1)) return nullptr;
  return std::make_unique<CompositionTheory>(
      std::move(inner), adjoint ? theory_of(*adjoint, arithmetic) : nullptr, arithmetic(weights));
}

}  // namespace driftless::detail
