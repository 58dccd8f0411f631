#pragma once

#include <utility>

#include <driftless/series/detail/trees/b_series.hpp>

namespace driftless::detail {

/// The underlying one-step method Phi of a method with memory, and the powers of its inverse, which
/// give the earlier states. They are found together, order by order. On a tree of the present
/// order, the coefficient of Phi^-j is what smaller trees give, less j times that of Phi.
class PastSeries {
 public:
  PastSeries(int order, std::size_t depth) : step_(order), past_(depth, step_), cuts_(step_) {}
  PastSeries(const PastSeries&) = delete;
  PastSeries& operator=(const PastSeries&) = delete;
  ~PastSeries() = default;

  /// Phi must be final on all smaller trees. On those of this order it is 0 until it is set.
  void begin_order(int order) {
    for (const TreeId t : step_.trees->of_order(order)) {
      for (std::size_t j = 0; j < past_.size(); ++j)
        past_[j][t] = (j > 0 ? past_[j - 1][t] : Number()) - cuts_.after(past_[j], t);
    }
  }

  void set(TreeId tree, const Number& value) {
    const Number change = value - std::exchange(step_[tree], value);
    for (std::size_t j = 0; j < past_.size(); ++j)
      past_[j][tree] -= change * static_cast<long>(j + 1);
  }

  [[nodiscard]] const BSeries& step() const { return step_; }
  /// Phi^-back, from back = 1 on.
  [[nodiscard]] const BSeries& past(std::size_t back) const { return past_[back - 1]; }

 private:
  BSeries step_;
  std::vector<BSeries> past_;
  Cuts cuts_;
};

}  // namespace driftless::detail
