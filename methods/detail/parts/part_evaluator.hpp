#pragma once

#include <array>

#include <driftless/problems/detail/tape/evaluator.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless::detail {

/// Evaluates the two parts of a field. Each counts as half an evaluation.
template <class Real>
class PartEvaluator {
 public:
  PartEvaluator(const TapePointer& first, const TapePointer& second)
      : parts_{Evaluator<Real>(first), Evaluator<Real>(second)} {}

  /// The inputs keep their values from one evaluation to the next.
  Real& input(std::size_t part, std::size_t i) { return parts_[part].input(i); }

  /// Whether a part was last evaluated with this input, up to the rounding of a number of this
  /// size. A caller who sums with compensation gets a state that differs from a stepper's by that
  /// much.
  bool was_at(std::size_t part, std::size_t i, const Real& value, Magnitude<Real> size) {
    Real difference;
    set_difference(difference, input(part, i), value);
    return was_evaluated_[part] && magnitude(difference) <= 2 * epsilon<Real>() * size;
  }

  void evaluate(std::size_t part, std::span<Real> values) {
    parts_[part].evaluate(values);
    was_evaluated_[part] = true;
    if constexpr (!std::same_as<Real, Traced>) {
      --evaluation_count;
      count(1);
    }
  }

  /// Adds evaluations of parts to the work of this thread.
  void count(std::size_t parts) {
    evaluation_count += (parts + (is_paid_for_ ? 0 : 1)) / 2;
    is_paid_for_ = is_paid_for_ != (parts % 2 == 1);
  }

  [[nodiscard]] std::size_t operations(std::size_t part) const {
    return parts_[part].tape().code.size();
  }

 private:
  std::array<Evaluator<Real>, 2> parts_;
  std::array<bool, 2> was_evaluated_{};

  bool is_paid_for_ = false;
};

}  // namespace driftless::detail
