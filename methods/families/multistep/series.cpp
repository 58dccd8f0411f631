#include <driftless/methods/families/multistep/family.hpp>
#include <driftless/series/detail/stability/multistep.hpp>
#include <driftless/series/detail/theory.hpp>
#include <driftless/series/detail/trees/past_series.hpp>

namespace driftless::detail {
namespace {

class MultistepTheory final : public Theory {
 public:
  MultistepTheory(const Multistep& family, Arithmetic& arithmetic)
      : alpha_(arithmetic(family.alpha)),
        beta_(arithmetic(family.beta)),
        on_trial_(arithmetic.is_on_trial()) {
    for (std::size_t j = 0; j < alpha_.size(); ++j) {
      rho_at_one_ += alpha_[j];
      rho_slope_ += alpha_[j] * (static_cast<long>(j) - std::ssize(alpha_) + 2);
    }
  }

  /// Whether 1 is a simple root of rho, without which there is no underlying one-step method.
  [[nodiscard]] bool has_one_step_method() const {
    return on_trial_ || (rho_at_one_.is_zero() && !rho_slope_.is_zero());
  }

  /// State j is Phi^(j + 1 - k) of x. A tree enters its own equation with the factor rho'(1).
  std::optional<BSeries> series(const Palette& colours, int order) override {
    if (colours != one_colour() || !has_one_step_method() || rho_slope_.is_zero())
      return std::nullopt;
    const std::size_t k = alpha_.size() - 1;
    PastSeries phi(order, k - 1);
    const BSeries identity(order);
    const auto state = [&](std::size_t j) -> const BSeries& {
      return j == k ? phi.step() : (j + 1 == k ? identity : phi.past(k - 1 - j));
    };
    std::vector<BSeries> slopes(k + 1, identity);
    for (int n = 1; n <= order; ++n) {
      phi.begin_order(n);
      for (const TreeId t : identity.trees->of_order(n)) {
        const auto [trunk, branch] = (*identity.trees)[t].parts;
        Number residual;
        for (std::size_t j = 0; j <= k; ++j) {
          slopes[j][t] = n == 1 ? Number(1) : slopes[j][trunk] * state(j)[branch];
          residual += beta_[j] * slopes[j][t] - alpha_[j] * state(j)[t];
        }
        phi.set(t, residual / rho_slope_);
      }
    }
    return phi.step();
  }

  std::optional<Proof> proof(ConditionKind property) override {
    if (property != ConditionKind::symmetry || judged([&](Judge& judge) { reflect(judge); }).order)
      return std::nullopt;
    return Proof{true, "alpha changes its sign when it is read backwards, and beta does not"};
  }

  void analyse(SeriesVerdicts& verdicts) override {
    if (has_one_step_method()) return Theory::analyse(verdicts);
    verdicts.order = {
        .order = 0,
        .failure = std::nullopt,
        .criterion = "1 is no simple root of rho, so there is no underlying one-step method"};
    verdicts.multistep = multistep();
  }

  std::optional<MultistepFacts> multistep() override {
    return linear_multistep_facts(alpha_, beta_);
  }

  std::optional<StabilityExtents> extents(long double /*rounding*/) override {
    return linear_multistep_extents(alpha_, beta_);
  }

  std::vector<Conditions> conditions(int highest_order) override {
    std::vector<Conditions> all = Theory::conditions(highest_order);
    all.insert(all.begin(), {ConditionKind::structure, 1, [this](int, Judge& judge) {
                               judge.require("rho(1) = 0", 0, rho_at_one_);
                               judge.passes(1);
                             }});
    return all;
  }

 private:
  std::vector<Conditions> finite_conditions() override {
    return {{ConditionKind::symmetry, 1, [this](int, Judge& judge) { reflect(judge); }}};
  }

  void reflect(Judge& judge) const {
    for (std::size_t j = 0; j < alpha_.size(); ++j)
      judge.require("alpha is skew", 0, alpha_[j] + alpha_[alpha_.size() - 1 - j]);
    palindrome_conditions(beta_, judge);
  }

  std::vector<Number> alpha_, beta_;
  bool on_trial_;
  Number rho_at_one_, rho_slope_;
};

}  // namespace

std::unique_ptr<Theory> Multistep::theory(Arithmetic& arithmetic) const {
  return std::make_unique<MultistepTheory>(*this, arithmetic);
}

}  // namespace driftless::detail
