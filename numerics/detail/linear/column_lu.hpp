#pragma once

#include <algorithm>
#include <functional>
#include <limits>
#include <span>
#include <vector>

#include <driftless/files/detail/deadline.hpp>
#include <driftless/numerics/detail/arithmetic.hpp>
#include <driftless/numerics/detail/linear/sparse_lu.hpp>

namespace driftless::detail {

/// An order of the columns that keeps the factors sparse whichever rows become pivots, by COLAMD.
std::vector<std::size_t> column_order(std::size_t size, const Pattern& pattern);

/// Sparse LU factors with partial pivoting in any scalar, column by column (Gilbert and Peierls
/// 1988). A scheme's own solve is part of its result, so it needs the digits and the range that
/// KLU's doubles lack.
template <class Real>
class ColumnLu {
 public:
  ColumnLu(std::size_t size, const Pattern& pattern)
      : order_(column_order(size, pattern)),
        columns_(size),
        steps_(size),
        step_of_row_(size),
        is_filled_(size),
        work_(size) {
    for (std::size_t e = 0; e < pattern.size(); ++e)
      columns_[pattern[e].second].emplace_back(pattern[e].first, e);
  }

  /// False if the matrix is singular or holds a NaN. Solutions are then not finite.
  bool factor(std::span<const Real> entries) {
    std::ranges::fill(step_of_row_, none);
    is_regular_ = true;
    for (std::size_t k = 0; is_regular_ && k < steps_.size(); ++k) {
      Deadline::poll();
      for (const auto& [row, e] : columns_[order_[k]]) filled(row) = entries[e];
      eliminate(steps_[k]);
      is_regular_ = choose_pivot(k);
    }
    return is_regular_;
  }

  void solve(std::span<const Real> b, std::span<Real> x) {
    if (!is_regular_)
      return static_cast<void>(std::ranges::fill(x, std::numeric_limits<Real>::quiet_NaN()));
    std::ranges::copy(b, work_.begin());
    for (const Step& step : steps_) {
      for (const Term& term : step.lower)
        add_product(work_[term.row], term.negated, work_[step.row]);
    }
    for (std::size_t k = steps_.size(); k-- > 0;) {
      Real& unknown = x[order_[k]];
      set_quotient(unknown, work_[steps_[k].row], steps_[k].pivot);
      for (const Term& term : steps_[k].upper) add_product(work_[term.row], term.negated, unknown);
    }
  }

 private:
  static constexpr std::size_t none = std::numeric_limits<std::size_t>::max();

  struct Term {
    std::size_t row;
    Real negated;
  };
  /// One column of L and of U, by the rows of the matrix.
  struct Step {
    std::size_t row = 0;
    Real pivot{};
    std::vector<Term> lower, upper;
  };

  /// The entry in `row` of the column that is being worked on.
  Real& filled(std::size_t row) {
    if (is_filled_[row]) return work_[row];
    is_filled_[row] = true;
    set_zero(work_[row]);
    if (step_of_row_[row] == none) {
      free_rows_.push_back(row);
    } else {
      pending_.push_back(step_of_row_[row]);
      std::ranges::push_heap(pending_, std::greater{});
    }
    return work_[row];
  }

  /// Applies the earlier steps that touch this column, in their order.
  void eliminate(Step& step) {
    step.upper.clear();
    while (!pending_.empty()) {
      std::ranges::pop_heap(pending_, std::greater{});
      const Step& earlier = steps_[pending_.back()];
      pending_.pop_back();
      const Real& entry = work_[earlier.row];
      for (const Term& term : earlier.lower) add_product(filled(term.row), term.negated, entry);
      step.upper.push_back({earlier.row, -entry});
      is_filled_[earlier.row] = false;
    }
  }

  bool choose_pivot(std::size_t k) {
    Step& step = steps_[k];
    Magnitude<Real> largest = 0;
    for (const std::size_t row : free_rows_) {
      is_filled_[row] = false;
      if (!(magnitude(work_[row]) > largest)) continue;
      largest = magnitude(work_[row]);
      step.row = row;
    }
    if (largest > 0) {
      step_of_row_[step.row] = k;
      step.pivot = work_[step.row];
      step.lower.clear();
      for (const std::size_t row : free_rows_) {
        if (row != step.row) step.lower.push_back({row, -work_[row] / step.pivot});
      }
    }
    free_rows_.clear();
    return largest > 0;
  }

  std::vector<std::size_t> order_;
  /// The row of each entry in a column, and its number in the pattern.
  std::vector<Pattern> columns_;
  std::vector<Step> steps_;
  std::vector<std::size_t> step_of_row_, free_rows_, pending_;
  std::vector<bool> is_filled_;
  std::vector<Real> work_;
  bool is_regular_ = false;
};

}  // namespace driftless::detail
