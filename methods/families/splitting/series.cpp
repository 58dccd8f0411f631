#include <functional>

#include <driftless/methods/detail/core/stage_series.hpp>
#include <driftless/methods/families/splitting/family.hpp>

// On a separable problem, a splitting is a partitioned Runge-Kutta method, and its series runs over
// trees whose colours alternate (Hairer, Lubich and Wanner, Geometric Numerical Integration,
// III.2).

namespace driftless::detail {
namespace {

constexpr std::size_t kick_colour = 1;

class SplittingTheory final : public Theory {
 public:
  SplittingTheory(const Splitting& splitting, Arithmetic& arithmetic) : needs_(splitting.needs) {
    for (const Splitting::Substep& substep : splitting.substeps()) {
      if (weights_.empty()) starts_with_kick_ = substep.is_kick;
      weights_.push_back(arithmetic(substep.weight));
    }
  }

  const Palette& palette() override { return colours_of(needs_); }

  std::optional<BSeries> series(const Palette& wanted, int order) override {
    if (wanted != palette()) return std::nullopt;
    BSeries a(order, wanted);
    // For each tree: what each substep of its root's kind adds to its coefficient, and the sum of
    // that so far at each substep of the other kind. Substep k has the place k/2 in both.
    std::vector<std::vector<Number>> terms;
    std::vector<std::vector<Number>> sums;
    for (TreeId t = 0; t < a.coefficients.size(); ++t) {
      const Trees::Tree& tree = (*a.trees)[t];
      const auto [u, v] = tree.parts;
      const std::size_t own = (tree.colour == kick_colour) == starts_with_kick_ ? 0 : 1;
      if (tree.order == order && order > 1) {
        // Most trees are of the last order, and no other is built from them.
        for (std::size_t k = 0; k < terms[u].size(); ++k) a[t].add_product(terms[u][k], sums[v][k]);
        continue;
      }
      terms.emplace_back().reserve(weights_.size() / 2 + 1);
      sums.emplace_back().reserve(weights_.size() / 2 + 1);
      for (std::size_t k = 0; k < weights_.size(); ++k) {
        if (k % 2 == own) {
          a[t] += terms[t].emplace_back(tree.order == 1 ? weights_[k]
                                                        : terms[u][k / 2] * sums[v][k / 2]);
        } else {
          sums[t].push_back(a[t]);
        }
      }
    }
    return a;
  }

  std::optional<Proof> proof(ConditionKind property) override {
    if (property == ConditionKind::symplecticity || property == ConditionKind::conjugacy)
      return Proof{true, "each drift and each kick is the flow of a Hamiltonian"};
    if (property != ConditionKind::symmetry || weights_.size() % 2 == 0 ||
        judged(&SplittingTheory::palindrome, this, 1).order)
      return std::nullopt;
    return Proof{true, "its drifts and kicks are a palindrome"};
  }

 private:
  void palindrome(int /*highest*/, Judge& judge) const { palindrome_conditions(weights_, judge); }

  std::vector<Conditions> finite_conditions() override {
    // With an even number of substeps, the first and the last are of different kinds.
    if (weights_.size() % 2 == 0) return {};
    return {{ConditionKind::symmetry, 1, std::bind_front(&SplittingTheory::palindrome, this)}};
  }

  ProblemClass needs_;
  /// Drifts and kicks take turns.
  std::vector<Number> weights_;
  bool starts_with_kick_ = false;
};

}  // namespace

std::unique_ptr<Theory> Splitting::theory(Arithmetic& arithmetic) const {
  return std::make_unique<SplittingTheory>(*this, arithmetic);
}

}  // namespace driftless::detail
