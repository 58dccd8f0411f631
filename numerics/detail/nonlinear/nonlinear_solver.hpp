#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <vector>

#include <driftless/files/detail/deadline.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/numerics/detail/arithmetic.hpp>
#include <driftless/numerics/detail/nonlinear/fixed_point_map.hpp>
#include <driftless/numerics/detail/nonlinear/newton_matrix.hpp>
#include <driftless/numerics/step_result.hpp>

namespace driftless::detail {

/// Solves z = G(z) to rounding level. There is no tolerance: an iteration ends when its
/// corrections vanish, or stop shrinking at a size that rounding errors are shown to explain.
template <class Real>
class NonlinearSolver {
 public:
  using Map = FixedPointMap<Real>;
  using Size = Magnitude<Real>;

  explicit NonlinearSolver(std::size_t unknowns)
      : state_size_(unknowns),
        residual_(unknowns),
        correction_(unknowns),
        guess_(unknowns),
        trial_(unknowns),
        image_(unknowns),
        twice_(unknowns),
        noise_(unknowns) {}

  /// Sets the state whose increments are sought.
  void begin(std::span<const Real> x) {
    for (std::size_t block = 0; block < state_size_.size(); block += x.size()) {
      for (std::size_t i = 0; i < x.size(); ++i) state_size_[block + i] = magnitude(x[i]);
    }
    smallest_residual_ = infinity;
  }

  /// Fixed-point iteration while it contracts, then Newton's method from the same guess.
  StepResult solve(Map& map, std::span<Real> z) {
    std::ranges::copy(z, guess_.begin());
    if (iterate(map, z, nullptr)) return {};
    if (z.size() > limits::dense_dimension)
      return {StepStatus::too_large, static_cast<double>(smallest_residual_)};
    std::ranges::copy(guess_, z.begin());
    return solve_by_newton(map, z);
  }

  StepResult solve_by_newton(Map& map, std::span<Real> z, SparseNewton* sparse = nullptr) {
    std::ranges::copy(z, guess_.begin());
    if (newton(map, z, sparse)) return {};
    // The equations may have a pole between the guess and the root.
    map.apply(guess_, z);
    if (newton(map, z, sparse)) return {};
    return {std::isfinite(smallest_residual_) ? StepStatus::no_convergence : StepStatus::not_finite,
            static_cast<double>(smallest_residual_)};
  }

  /// Iterates z += P (G(z) - z), where `precondition` applies P in place, or is null for I. Gives
  /// up, with false, when that does not contract briskly.
  template <class Preconditioner>
  bool iterate(Map& map, std::span<Real> z, Preconditioner precondition) {
    History history;
    Size checkpoint = infinity;
    for (int iteration = 1;; ++iteration) {
      map.apply(z, residual_);
      const auto take_residual = [&](std::size_t i) -> const Real& {
        set_difference(residual_[i], residual_[i], z[i]);
        return correction_[i] = residual_[i];
      };
      Verdict verdict{};
      if constexpr (std::is_null_pointer_v<Preconditioner>) {
        // One loop for all, since in double each pass through memory costs as much as the field.
        verdict = advance(z, history, take_residual);
      } else {
        for (std::size_t i = 0; i < z.size(); ++i) take_residual(i);
        precondition(std::span<Real>(correction_));
        verdict = advance(z, history);
      }
      if (verdict == Verdict::converged) return true;
      if (verdict == Verdict::diverged) return false;
      if (verdict == Verdict::stalled) return explained_by_rounding(map, z);
      if (iteration % rounds_per_check == 0) {
        Deadline::check();
        const Size level = history.absolute * std::min(history.relative, Size(1));
        if (level * least_gain > checkpoint) return explained_by_rounding(map, z);
        checkpoint = level;
      }
    }
  }

  /// Factors I - G'(z), in `sparse` unless that is null. Null if the matrix is singular.
  NewtonMatrix<Real>* linearise(Map& map, std::span<const Real> z, SparseNewton* sparse = nullptr) {
    return matrix_.factor(map, z, state_size_, sparse) ? &matrix_ : nullptr;
  }

 private:
  static constexpr Size infinity = std::numeric_limits<Size>::infinity();
  /// An iteration must gain this factor in this many rounds, or Newton's method is cheaper.
  static constexpr int rounds_per_check = 6;
  static constexpr Size least_gain = 4096;
  /// An error of this many roundings is put down to rounding without further proof. Increments are
  /// solved for to this fraction of one, which compensated summation can use.
  static constexpr Size few_roundings = 16;
  /// Above this many roundings, an iteration in double is far from its end.
  static constexpr Size far_from_the_end = 4096;
  /// A rate below this shows a superlinear iteration. Its next correction is then predicted, with
  /// this margin, and need not be computed.
  static constexpr Size superlinear_rate = Size(1e-6);
  static constexpr Size prediction_margin = 1024;
  /// Corrections that have not shrunk for this many rounds never will. One round is enough once
  /// they are within this many roundings.
  static constexpr int most_idle_rounds = 3;
  static constexpr Size at_the_end = 4;
  /// This many shaken evaluations find most of the noise that G has.
  static constexpr std::size_t noise_samples = 12;
  /// So much harder a shake moves a stage whose coefficients are near 1/1000 by a rounding.
  static constexpr Size hard_shake = 256;
  /// Damped iterations that have not converged after these many rarely do.
  static constexpr int most_newton_iterations = 80;
  static constexpr int most_halvings = 24;

  enum class Verdict : std::uint8_t { going, converged, stalled, diverged };

  /// The smallest corrections so far. Two norms, so that neither a small component nor one that
  /// is pure noise decides alone.
  struct History {
    Size absolute = infinity;
    Size relative = infinity;
    Size last_relative = 0;
    int idle = 0;
  };

  [[nodiscard]] Size scale(std::span<const Real> z, std::size_t i) const {
    return state_size_[i] + magnitude(z[i]);
  }

  [[nodiscard]] Size largest_scale(std::span<const Real> z) const {
    return std::ranges::max(state_size_) + max_norm(z);
  }

  /// Applies correction_ and judges it.
  Verdict advance(std::span<Real> z, History& history) {
    return advance(z, history, [this](std::size_t i) -> const Real& { return correction_[i]; });
  }

  template <class Correction>
  Verdict advance(std::span<Real> z, History& history, Correction correction) {
    Size absolute = 0;
    Size increment = 0;
    Size total = 0;
    for (std::size_t i = 0; i < z.size(); ++i) {
      const Real& step = correction(i);
      const Size change = magnitude(step);
      set_sum(z[i], z[i], step);
      total += change;
      absolute = std::max(absolute, change);
      increment = std::max(increment, magnitude(z[i]));
    }
    if (!std::isfinite(total)) return Verdict::diverged;
    if (absolute == 0) return Verdict::converged;
    // Compensated summation can use increments that are more accurate than the state.
    Size relative = absolute / (few_roundings * increment + absolute);
    // While that falls briskly and is far from the end, the components need no look of their own.
    const bool early = std::is_floating_point_v<Real> &&
                       relative > far_from_the_end * epsilon<Real>() &&
                       4 * absolute < history.absolute;
    if (early) {
      history = {.absolute = absolute, .relative = history.relative};
      return Verdict::going;
    }
    for (std::size_t i = 0; i < z.size(); ++i) {
      const Size change = magnitude(correction_[i]);
      relative =
          std::max(relative, change / (scale(z, i) + change + std::numeric_limits<Size>::min()));
    }
    const Size rate = relative / history.last_relative;
    const Size remaining = rate < superlinear_rate ? relative * rate * prediction_margin : relative;
    if (remaining <= epsilon<Real>() / few_roundings) return Verdict::converged;
    history.last_relative = relative;
    const bool improved = absolute < history.absolute || relative < history.relative;
    history.absolute = std::min(history.absolute, absolute);
    history.relative = std::min(history.relative, relative);
    history.idle = improved ? 0 : history.idle + 1;
    const int patience = relative <= at_the_end * epsilon<Real>() ? 1 : most_idle_rounds;
    return history.idle >= patience ? Verdict::stalled : Verdict::going;
  }

  /// Whether the last correction is rounding error. If it is not plainly so, the iterate that it
  /// came from is shaken by a few ulp to see how much noise G has.
  bool explained_by_rounding(Map& map, std::span<const Real> z) {
    const Size eps = epsilon<Real>();
    const Size largest = largest_scale(z);
    smallest_residual_ = std::min(smallest_residual_, max_norm(residual_));
    if (!(max_norm(correction_) <= std::sqrt(eps) * largest)) return false;
    std::ranges::fill(noise_, Size(0));
    const auto explained = [&] {
      for (std::size_t i = 0; i < z.size(); ++i) {
        const Size plain = std::min(few_roundings * eps * largest, std::sqrt(eps) * scale(z, i));
        if (magnitude(correction_[i]) > plain &&
            magnitude(residual_[i]) > few_roundings * noise_[i]) {
          return false;
        }
      }
      return true;
    };
    if (explained()) return true;
    for (std::size_t sample = 0; sample < noise_samples; ++sample) {
      shake_residual(map, z, sample, 1, image_);
      for (std::size_t i = 0; i < z.size(); ++i)
        noise_[i] = std::max(noise_[i], magnitude(image_[i]));
      if (explained()) return true;
    }
    // A stage with small coefficients rounds as before under so slight a shake. Of a harder one,
    // only the part that is not linear is noise.
    for (std::size_t sample = 0; sample < noise_samples; ++sample) {
      shake_residual(map, z, sample, hard_shake, image_);
      shake_residual(map, z, sample, 2 * hard_shake, twice_);
      for (std::size_t i = 0; i < z.size(); ++i)
        noise_[i] = std::max(noise_[i], magnitude(Real(twice_[i] - image_[i] - image_[i])) / 2);
      if (explained()) return true;
    }
    return false;
  }

  /// The change of the last residual, if the iterate that it came from is shaken.
  void shake_residual(Map& map, std::span<const Real> z, std::size_t sample, Size strength,
                      std::span<Real> change) {
    for (std::size_t i = 0; i < z.size(); ++i) {
      trial_[i] = z[i] - correction_[i] +
                  static_cast<Real>(strength * shake<Real>(sample, i) * scale(z, i));
    }
    map.apply(trial_, change);
    for (std::size_t i = 0; i < z.size(); ++i) change[i] = change[i] - trial_[i] - residual_[i];
  }

  /// Newton's method, damped by Deuflhard's natural monotonicity test.
  bool newton(Map& map, std::span<Real> z, SparseNewton* sparse) {
    History history;
    for (int iteration = 0; iteration < most_newton_iterations; ++iteration) {
      Deadline::check();
      map.apply(z, residual_);
      for (std::size_t i = 0; i < z.size(); ++i) residual_[i] -= z[i];
      smallest_residual_ = std::min(smallest_residual_, max_norm(residual_));
      if (linearise(map, z, sparse) == nullptr) return false;
      if (sparse != nullptr) matrix_.complete(map, z);
      correction_ = residual_;
      matrix_.solve(correction_);
      if (max_norm(correction_) > std::sqrt(epsilon<Real>()) * largest_scale(z)) {
        if (!damped_step(map, z)) return false;
        continue;
      }
      const Verdict verdict = advance(z, history);
      if (verdict == Verdict::converged) return true;
      if (verdict != Verdict::going) return explained_by_rounding(map, z);
    }
    return false;
  }

  bool damped_step(Map& map, std::span<Real> z) {
    const Size full = max_norm(correction_);
    for (int halving = 0; halving < most_halvings; ++halving) {
      for (std::size_t i = 0; i < z.size(); ++i) set_sum(trial_[i], z[i], correction_[i]);
      map.apply(trial_, image_);
      for (std::size_t i = 0; i < z.size(); ++i) image_[i] -= trial_[i];
      matrix_.solve(image_);
      if (max_norm(image_) < full - max_norm(correction_) / 8) {
        std::ranges::copy(trial_, z.begin());
        return true;
      }
      for (Real& entry : correction_) entry /= 2;
    }
    return false;
  }

  std::vector<Size> state_size_;
  std::vector<Real> residual_, correction_, guess_, trial_, image_, twice_;
  std::vector<Size> noise_;
  NewtonMatrix<Real> matrix_;
  Size smallest_residual_ = infinity;
};

}  // namespace driftless::detail
