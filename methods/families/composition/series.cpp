#include <numeric>

#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/methods/families/composition/family.hpp>

namespace driftless::detail {
namespace {

class CompositionTheory final : public Theory {
 public:
  CompositionTheory(std::unique_ptr<Theory> inner, std::vector<Number> weights)
      : inner_(std::move(inner)), weights_(std::move(weights)) {}

  std::optional<BSeries> series(const Palette& palette, int order) override {
    const std::optional<BSeries> step = inner_->series(palette, order);
    if (!step) return std::nullopt;
    BSeries result = scaled(*step, weights_.front());
    for (const Number& weight : std::span(weights_).subspan(1))
      result = compose(result, scaled(*step, weight));
    return result;
  }

  bool has_own_stage_times() override { return inner_->has_own_stage_times(); }
  std::string scope() override { return inner_->scope(); }

  std::optional<Proof> proof(Property property) override {
    if (weights_.size() == 1 && !weights_.front().is_zero()) return inner_->proof(property);
    const std::optional<Proof> inner =
        inner_->proof(property == Property::conjugacy ? Property::symplecticity : property);
    if (!inner) return std::nullopt;
    if (!inner->holds) {
      // A composition of Runge-Kutta steps is a Runge-Kutta method, unless it goes nowhere.
      const bool moves = !std::accumulate(weights_.begin(), weights_.end(), Number()).is_zero();
      return property == Property::energy && moves ? inner : std::nullopt;
    }
    if (property != Property::symmetry) return Proof{true, "in each substep, " + inner->reason};
    if (judged(&CompositionTheory::palindrome, this, 1).order) return std::nullopt;
    return Proof{true, "it is a palindrome of symmetric steps"};
  }

  std::optional<Amplification> amplification() override {
    // Sturm's sequences take too long beyond this.
    constexpr std::size_t highest_degree = 80;
    const std::optional<Amplification> step = inner_->amplification();
    if (!step) return std::nullopt;
    Amplification r{{1}, {1}};
    for (const Number& weight : weights_) {
      r = r.then(*step, weight);
      if (r.numerator.size() > highest_degree) return std::nullopt;
    }
    return r;
  }

 private:
  void palindrome(int /*highest*/, Judge& judge) const {
    for (std::size_t i = 0; 2 * i < weights_.size(); ++i)
      judge.require("palindrome", 0, weights_[i] - weights_[weights_.size() - 1 - i]);
    judge.passes(1);
  }

  std::vector<Conditions> finite_conditions() override {
    return {{Property::symmetry, 1, std::bind_front(&CompositionTheory::palindrome, this)}};
  }

  std::unique_ptr<Theory> inner_;
  std::vector<Number> weights_;
};

}  // namespace

std::unique_ptr<Theory> Composition::theory(Arithmetic& arithmetic) const {
  std::unique_ptr<Theory> inner = theory_of(of, arithmetic);
  if (!inner || !inner->series(one_colour(), 1)) return nullptr;
  return std::make_unique<CompositionTheory>(std::move(inner), arithmetic(weights));
}

}  // namespace driftless::detail
