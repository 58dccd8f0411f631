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

  void evaluate(std::size_t part, std::span<Real> values) {
    parts_[part].evaluate(values);
    if (is_paid_for_) --evaluation_count;
    is_paid_for_ = !is_paid_for_;
  }

 private:
  std::array<Evaluator<Real>, 2> parts_;
  bool is_paid_for_ = false;
};

}  // namespace driftless::detail
