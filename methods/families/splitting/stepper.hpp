#pragma once

#include <memory>
#include <vector>

#include <driftless/methods/detail/parts/part_evaluator.hpp>
#include <driftless/methods/families/splitting/family.hpp>
#include <driftless/methods/stepper.hpp>
#include <driftless/numerics/convert.hpp>
#include <driftless/problems/detail/parts.hpp>

namespace driftless::detail {

template <class Real>
class SplittingStepper final : public AnyStepper<Real> {
 public:
  SplittingStepper(const Splitting& splitting, const Problem& problem)
      : parts_(half_tape(problem, 0), half_tape(problem, 1)),
        half_(problem.dimension() / 2),
        autonomous_(problem.is_autonomous()),
        slope_(half_) {
    // Drifts that do not add up to the step are centred in it, so that a palindrome stays
    // symmetric.
    Constant elapsed = fraction(1, 2);
    for (const Constant& drift : splitting.a) elapsed = elapsed - drift / 2;
    for (const auto& [is_kick, weight] : splitting.substeps()) {
      substeps_.push_back({is_kick, to_real<Real>(weight), to_real<Real>(elapsed)});
      if (!is_kick) elapsed = elapsed + weight;
    }
  }

  StepResult step(const Real& t, std::span<const Real> x, const Real& h,
                  std::span<Real> increment) override {
    for (Real& entry : increment) set_zero(entry);
    bool has_slope = is_same_as_last(t, x, h);
    for (const Substep& substep : substeps_) {
      const std::size_t moved = substep.is_kick ? half_ : 0;
      if (!has_slope) evaluate(substep, t, x, h, increment);
      has_slope = false;
      Real length;
      set_product(length, substep.weight, h);
      for (std::size_t i = 0; i < half_; ++i) add_product(increment[moved + i], length, slope_[i]);
    }

    return {};
  }

 private:
  struct Substep {
    bool is_kick;
    Real weight;
    /// The share of the step that the drifts before it have taken.
    Real elapsed;
  };

  void evaluate(const Substep& substep, const Real& t, std::span<const Real> x, const Real& h,
                std::span<const Real> increment) {
    const std::size_t part = substep.is_kick ? 1 : 0;
    const std::size_t read = substep.is_kick ? 0 : half_;
    for (std::size_t i = read; i < read + half_; ++i)
      set_sum(parts_.input(part, i), x[i], increment[i]);
    if (!autonomous_) parts_.input(part, x.size()) = t + substep.elapsed * h;
    parts_.evaluate(part, slope_);
  }

  /// Whether the last substep of the step before has already found the first slope of this one.
  bool is_same_as_last(const Real& t, std::span<const Real> x, const Real& h) {
    if (substeps_.size() % 2 == 0) return false;
    const Substep& first = substeps_.front();
    const std::size_t part = first.is_kick ? 1 : 0;
    if (first.is_kick && !autonomous_ &&
        !parts_.was_at(part, x.size(), t + first.elapsed * h, magnitude(t) + magnitude(h)))
      return false;
    const std::size_t read = first.is_kick ? 0 : half_;
    for (std::size_t i = read; i < read + half_; ++i) {
      if (!parts_.was_at(part, i, x[i], magnitude(x[i]))) return false;
    }
    return true;
  }

  PartEvaluator<Real> parts_;
  std::size_t half_;
  bool autonomous_;
  std::vector<Substep> substeps_;
  std::vector<Real> slope_;
};

template <class Real>
std::unique_ptr<AnyStepper<Real>> family_stepper(const Splitting& family, const Method& /*method*/,
                                                 const Problem& problem) {
  return std::make_unique<SplittingStepper<Real>>(family, problem);
}

}  // namespace driftless::detail
