#pragma once

#include <limits>
#include <memory>
#include <span>
#include <vector>

#include <driftless/numerics/detail/linear/solve_in_double.hpp>
#include <driftless/numerics/detail/linear/sparse_lu.hpp>

namespace driftless::detail {

/// Solves with a sparse matrix in any scalar, by iterative refinement with its factors in double.
template <class Real>
class RefinedLu {
 public:
  /// `pattern` must outlive this.
  RefinedLu(std::size_t size, const Pattern& pattern)
      : pattern_(&pattern), lu_(size, pattern), narrow_(pattern.size()), residual_(size) {}

  /// False if the matrix is singular. `entries` must stay as they are for solve().
  bool factor(std::span<const Real> entries) {
    entries_ = entries;
    for (std::size_t e = 0; e < entries.size(); ++e)
      narrow_[e] = static_cast<double>(roughly(entries[e]));
    return lu_.factor(narrow_, 0);
  }

  /// If the matrix is too nearly singular for its factors in double, the solution is not finite.
  void solve(std::span<const Real> b, std::span<Real> x) {
    for (Real& entry : x) set_zero(entry);
    for (Magnitude<Real> last = std::numeric_limits<Magnitude<Real>>::infinity();;) {
      for (std::size_t i = 0; i < b.size(); ++i) set_negative(residual_[i], b[i]);
      for (std::size_t e = 0; e < entries_.size(); ++e)
        add_product(residual_[(*pattern_)[e].first], entries_[e], x[(*pattern_)[e].second]);
      solve_in_double<Real>(lu_, residual_, scratch_);
      for (std::size_t i = 0; i < b.size(); ++i) set_difference(x[i], x[i], residual_[i]);
      const Magnitude<Real> change = max_norm(residual_);
      if (change <= epsilon<Real>() * max_norm(x)) return;
      if (!(2 * change < last)) {
        // Corrections stop shrinking at the rounding error times the condition number.
        constexpr Magnitude<Real> worst_condition = 1e12;
        if (!(change <= worst_condition * epsilon<Real>() * max_norm(x)))
          std::ranges::fill(x, std::numeric_limits<Real>::quiet_NaN());
        return;
      }
      last = change;
    }
  }

 private:
  const Pattern* pattern_;
  SparseLu<double> lu_;
  std::span<const Real> entries_;
  std::vector<double> narrow_, scratch_;
  std::vector<Real> residual_;
};

}  // namespace driftless::detail
