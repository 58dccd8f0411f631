#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include <driftless/numerics/constant.hpp>
#include <driftless/numerics/precision.hpp>
#include <driftless/numerics/step_result.hpp>
#include <driftless/problems/problem.hpp>

namespace driftless {

namespace detail {
class History;
struct Tape;
}  // namespace detail

/// A stepper at work on a problem, with its scalar type hidden, so that each measurement is
/// written and compiled once. Time is t0 + n h, and the state is summed with compensation,
/// unless the stepper is a user's code that forms the state itself.
class Orbit {
 public:
  Orbit() = default;
  Orbit(const Orbit&) = delete;
  Orbit& operator=(const Orbit&) = delete;
  virtual ~Orbit() = default;

  [[nodiscard]] virtual Precision precision() const = 0;

  virtual void start(const BigFloat& t, std::span<const BigFloat> x, const BigFloat& h) = 0;
  /// From the problem's own start.
  void start(const Problem& problem, const Constant& h);
  /// Goes on from the present state at time `t`, with another step size. A method with memory
  /// starts anew there.
  virtual void resize_step(const BigFloat& t, const BigFloat& h) = 0;

  /// Stops at the first failure, and then holds the last good state.
  virtual StepResult advance(long steps) = 0;

  /// Since start().
  [[nodiscard]] virtual long steps_taken() const = 0;
  [[nodiscard]] virtual BigFloat time() const = 0;
  [[nodiscard]] virtual std::vector<BigFloat> state() const = 0;
  /// That of the last step, which has more digits than the change of the state.
  [[nodiscard]] virtual std::vector<BigFloat> increment() const = 0;

  /// Each invariant's change since start(). One more place takes that of a dissipative problem's H.
  virtual void invariant_errors(std::span<long double> errors) = 0;
  /// |psi| + sum of |x_i dpsi/dx_i| + |t dpsi/dt|: times epsilon, what rounding does to each.
  virtual void invariant_scales(std::span<long double> scales) = 0;

  /// The outputs of `formulas`, whose inputs are the state and the time, rounded to double.
  virtual void observe(const std::shared_ptr<const detail::Tape>& formulas,
                       std::span<double> values);
  /// advance(), with a row of such values for each step.
  virtual StepResult advance_observing(long steps,
                                       const std::shared_ptr<const detail::Tape>& formulas,
                                       std::span<double> rows);

  /// Null unless the method has memory, or a formula `conserved`.
  [[nodiscard]] virtual detail::History* history() const { return nullptr; }

  /// Names the step that failed, its time, the cause and the residual.
  [[nodiscard]] std::string describe(const StepResult& failure) const;
};

/// The largest difference of two components.
long double distance(std::span<const BigFloat> a, std::span<const BigFloat> b);

}  // namespace driftless
