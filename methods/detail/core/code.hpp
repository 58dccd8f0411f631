#pragma once

#include <stdexcept>
#include <string>

namespace driftless::detail {

/// A user's program has hung, crashed or broken the protocol. No measurement goes on after that.
class ProgramFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// What is known of a stepper that is a user's code in double, and not formulas.
class Code {
 public:
  /// What it asks of a problem in a step.
  struct Habits {
    bool asks_for_field = false;
    bool asks_for_energy = false;
    /// The number of its questions depends on the step, as that of an iteration with a test does.
    bool iterates = false;
    /// That number has stopped growing before the usual longest step, as at a cap on the rounds.
    bool levels_off = false;
    /// The most that the new state jumps where that number changes, which is about what the
    /// iteration leaves undone.
    double largest_jump = 0;
    /// Why single steps cannot tell what it is; empty if they can.
    std::string obstacle = {};
  };

  /// On the probes, fixed-point iteration still converges briskly at this step.
  static constexpr double usual_longest_step = 0.5;

  Code(double solver_tolerance, double doubt)
      : tolerance(solver_tolerance), coefficient_doubt(doubt) {}
  Code(const Code&) = delete;
  Code& operator=(const Code&) = delete;
  virtual ~Code() = default;

  /// The first call takes some trial steps, and throws ProgramFailure if they make no sense.
  [[nodiscard]] virtual Habits habits() const = 0;

  /// How closely it solves its implicit equations; 0 for rounding level.
  const double tolerance;
  /// The share by which the key `digits` lets its coefficients be off.
  const double coefficient_doubt;
};

/// The reason that code gave when it last refused a step on this thread.
inline std::string& last_refusal() {
  thread_local std::string reason;
  return reason;
}

}  // namespace driftless::detail
