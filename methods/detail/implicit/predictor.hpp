#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include <driftless/numerics/detail/arithmetic.hpp>

namespace driftless::detail {

/// Extrapolates the unknowns of the last steps along one orbit, as a first iterate for the next.
template <class Real>
class Predictor {
 public:
  Predictor(std::size_t dimension, std::size_t unknowns) : state_(dimension) {
    differences_.fill(std::vector<Real>(unknowns));
  }

  /// Forgets all unless this step goes on from the last one.
  void begin(std::span<const Real> x, const Real& h) {
    Magnitude<Real> moved = 0;
    for (std::size_t i = 0; i < x.size(); ++i)
      moved = std::max(moved, magnitude(Real(x[i] - state_[i])));
    if (h != h_ || moved == 0 || moved > 2 * max_norm(differences_[0]))
      known_ = std::min(known_, 0);
    std::ranges::copy(x, state_.begin());
    h_ = h;
  }

  bool predict(std::span<Real> z) const {
    if (known_ < depth) return false;
    for (std::size_t i = 0; i < z.size(); ++i) {
      Real sum = differences_[0][i];
#pragma GCC unroll 8
      for (int k = 1; k < depth; ++k) sum += differences_[k][i];
      z[i] = sum;
    }
    return true;
  }

  void record(std::span<const Real> z) {
    for (std::size_t i = 0; i < z.size(); ++i) {
      Real difference = z[i];
#pragma GCC unroll 8
      for (std::vector<Real>& level : differences_) {
        std::swap(level[i], difference);
        difference = level[i] - difference;
      }
    }
    known_ = std::min(known_ + 1, depth);
  }

  /// For a while, after a prediction did not lead to the solution.
  void suspend() { known_ = -50; }

 private:
  static constexpr int depth = 6;

  /// The backward differences of the unknowns.
  std::array<std::vector<Real>, depth> differences_;
  std::vector<Real> state_;
  Real h_{0};
  int known_ = 0;
};

}  // namespace driftless::detail
