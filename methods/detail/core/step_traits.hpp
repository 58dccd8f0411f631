#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include <driftless/numerics/precision.hpp>

namespace driftless::detail {

/// A user's program has hung, crashed or broken the protocol. No measurement goes on after that.
class ProgramFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class ProgramHang : public ProgramFailure {
 public:
  using ProgramFailure::ProgramFailure;
};

/// What trial steps show of a stepper whose formulas are unknown.
struct StepHabits {
  /// On the probes, fixed-point iteration still converges quickly at this step size.
  static constexpr double usual_longest_step = 0.5;

  bool asks_for_field = false;
  bool asks_for_energy = false;
  /// The number of evaluations depends on h, as that of an iteration with a stopping test does.
  bool iterates = false;
  /// That number stops growing before the usual longest step, as at a limit on the iterations.
  bool levels_off = false;
  /// The largest discontinuity of the new state where that number changes. It estimates the
  /// iteration error.
  double largest_jump = 0;
  /// It takes Newton iterations, and ends them while the iterates still change at the leading
  /// order.
  bool stops_newton_early = false;
  /// Why single steps do not characterise the stepper; empty if they do.
  std::string obstacle = {};
};

/// How noisy a step is, what it costs, and how far it can be trusted. The defaults are those of a
/// stepper of the library.
struct StepTraits {
  /// The tolerance of its implicit solves; 0 for rounding level.
  double solver_tolerance = 0;
  /// The unit roundoff of its own arithmetic, if that is coarser than the state it returns.
  double inner_roundoff = 0;
  /// The relative error of its coefficients that is stated, and that no fit can remove.
  double coefficient_error = 0;
  /// It returns the new state and not the increment, so its rounding error does not shrink with h.
  bool rounds_the_state = false;
  /// Set if it runs in one precision, in which its coefficients are rounded too.
  std::optional<Precision> only_precision = std::nullopt;

  /// The cost of one evaluation of the field, relative to that of a stepper of the library.
  double cost = 1;
  /// Its work may be done by another process, and so shows in wall time only.
  bool needs_wall_time = false;

  /// Its files determine its results, so these may be saved and used again.
  bool is_reproducible = true;
  /// Its formulas are unknown, and may treat some dimensions, times or magnitudes specially.
  bool may_branch = false;
  /// The first call may take trial steps, and throws ProgramFailure if they make no sense.
  std::function<StepHabits()> habits = [] { return StepHabits{}; };

  /// Long runs are then made only where something depends on them.
  [[nodiscard]] bool is_costly() const { return cost > 1; }
};

/// An evaluation in multiprecision costs about as much as this many in double.
inline constexpr double cost_of_a_wide_scalar = 25;

/// Once `evaluation_count` of this thread passes this, code gets NaN for the field and its step is
/// refused. That ends an iteration which has no limit of its own.
inline thread_local std::uint64_t evaluation_limit = std::numeric_limits<std::uint64_t>::max();

/// Sets that limit to `last` until the end of the block.
class EvaluationLimit {
 public:
  explicit EvaluationLimit(std::uint64_t last) : outer_(std::exchange(evaluation_limit, last)) {}
  EvaluationLimit(const EvaluationLimit&) = delete;
  EvaluationLimit& operator=(const EvaluationLimit&) = delete;
  ~EvaluationLimit() { evaluation_limit = outer_; }

 private:
  std::uint64_t outer_;
};

/// The reason that code gave when it last refused a step on this thread.
inline std::string& last_refusal() {
  thread_local std::string reason;
  return reason;
}

}  // namespace driftless::detail
