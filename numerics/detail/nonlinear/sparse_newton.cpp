#include <algorithm>
#include <cmath>

#include <driftless/files/detail/deadline.hpp>
#include <driftless/numerics/detail/nonlinear/sparse_newton.hpp>

namespace driftless::detail {
namespace {

using IndexLists = std::vector<std::vector<std::size_t>>;

void sort_uniquely(std::vector<std::size_t>& list) {
  std::ranges::sort(list);
  list.erase(std::ranges::unique(list).begin(), list.end());
}

/// Each column joins the first group in which none shares a row with it.
IndexLists groups_without_common_rows(const IndexLists& rows_of) {
  IndexLists groups;
  std::vector<std::vector<bool>> is_taken;
  for (std::size_t column = 0; column < rows_of.size(); ++column) {
    const auto fits = [&](const std::vector<bool>& taken) {
      return std::ranges::none_of(rows_of[column], [&](std::size_t row) { return taken[row]; });
    };
    const auto group =
        static_cast<std::size_t>(std::ranges::find_if(is_taken, fits) - is_taken.begin());
    if (group == groups.size()) {
      groups.emplace_back();
      is_taken.emplace_back(rows_of.size());
    }
    groups[group].push_back(column);
    for (const std::size_t row : rows_of[column]) is_taken[group][row] = true;
  }
  return groups;
}

}  // namespace

SparseNewton::SparseNewton(const Pattern& jacobian, std::size_t dimension, std::size_t blocks)
    : blocks_(blocks), change_(dimension * blocks) {
  Lists reach(dimension);
  for (const auto& [row, column] : jacobian) reach[column].push_back(row);
  for (std::size_t i = 0; i < dimension; ++i) {
    reach[i].push_back(i);
    sort_uniquely(reach[i]);
  }
  adopt(std::move(reach));
}

bool SparseNewton::widen() {
  // A scheme that reaches further than this many components is dense in all but name.
  constexpr std::size_t longest_reach = 64;
  Lists reach(reach_.size());
  for (std::size_t i = 0; i < reach.size(); ++i) {
    for (const std::size_t j : reach_[i])
      reach[i].insert(reach[i].end(), reach_[j].begin(), reach_[j].end());
    sort_uniquely(reach[i]);
    if (reach[i].size() > longest_reach) return false;
  }
  return reach != reach_ && adopt(std::move(reach));
}

bool SparseNewton::adopt(Lists reach) {
  const std::size_t n = reach.size();
  std::size_t entries = 0;
  for (const std::vector<std::size_t>& rows : reach) entries += rows.size();
  if (!is_sparse(n * blocks_, entries * blocks_ * blocks_)) return false;
  reach_ = std::move(reach);
  groups_.clear();
  Pattern pattern;
  for (const std::vector<std::size_t>& components : groups_without_common_rows(reach_)) {
    for (std::size_t block = 0; block < blocks_; ++block) {
      std::vector<std::size_t>& group = groups_.emplace_back();
      for (const std::size_t i : components) {
        group.push_back(block * n + i);
        for (std::size_t k = 0; k < blocks_; ++k) {
          for (const std::size_t row : reach_[i]) pattern.emplace_back(k * n + row, group.back());
        }
      }
    }
  }
  lu_ = std::make_unique<SparseLu<double>>(n * blocks_, pattern);
  return true;
}

void SparseNewton::widen_to_hold(std::size_t column, double step, const Difference& difference) {
  // An entry of G' below this costs an iteration little if it is missed.
  constexpr double negligible = 1e-3;
  const std::size_t n = reach_.size();
  difference({&column, 1}, change_);
  for (std::size_t row = 0; row < change_.size(); ++row) {
    while (std::abs(change_[row]) > negligible * std::abs(step) &&
           !std::ranges::binary_search(reach_[column % n], row % n)) {
      if (!widen()) return;
    }
  }
}

bool SparseNewton::factor(std::span<const double> steps, const Difference& difference) {
  const std::size_t n = reach_.size();
  exact_ = nullptr;
  for (std::size_t column = n / 4; column < steps.size(); column += n / 2)
    widen_to_hold(column, steps[column], difference);
  entries_.clear();
  for (const std::vector<std::size_t>& group : groups_) {
    Deadline::check();
    difference(group, change_);
    for (const std::size_t column : group) {
      for (std::size_t k = 0; k < blocks_; ++k) {
        for (const std::size_t row : reach_[column % n])
          entries_.push_back(-change_[k * n + row] / steps[column]);
      }
    }
  }
  const bool is_regular = lu_->factor(entries_, 1);
  has_stalled = has_stalled || !is_regular;
  return is_regular;
}

void SparseNewton::solve(std::span<double> r) {
  // Products by central differences have about ten digits.
  constexpr double tolerance = 1e-7;
  // Each number that couples all unknowns takes a few.
  constexpr int most_products = 60;
  const auto preconditioned = [&](std::span<double> v) {
    Deadline::check();
    lu_->solve(v);
    exact_(v);
  };
  if (exact_ && !solve_by_gmres(preconditioned, r, tolerance, most_products)) has_stalled = true;
  lu_->solve(r);
}

}  // namespace driftless::detail
