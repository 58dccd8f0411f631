#pragma once

#include <concepts>
#include <memory>
#include <span>

#include <driftless/methods/method.hpp>
#include <driftless/numerics/step_result.hpp>
#include <driftless/problems/problem.hpp>

namespace driftless {

namespace detail {
class History;
}

/// One step of size h from (t, x). It writes the increment, not the new state, so that the caller
/// can sum with compensation. The step size h may be negative, and calls need not follow one orbit.
template <class S, class Real>
concept Stepper =
    requires(S stepper, const Real& t, std::span<const Real> x, const Real& h, std::span<Real> dx) {
      { stepper.step(t, x, h, dx) } -> std::same_as<StepResult>;
    };

/// A stepper whose family is known only at run time.
template <class Real>
class AnyStepper {
 public:
  AnyStepper() = default;
  AnyStepper(const AnyStepper&) = delete;
  AnyStepper& operator=(const AnyStepper&) = delete;
  virtual ~AnyStepper() = default;

  virtual StepResult step(const Real& t, std::span<const Real> x, const Real& h,
                          std::span<Real> increment) = 0;
  /// A stepper that forms the new state itself keeps it here, where it replaces the caller's sum.
  [[nodiscard]] virtual std::span<const Real> own_state() const { return {}; }
  /// Null unless the method has memory. Such a stepper goes on from its last step if it is called
  /// at the end of that, with the same h, and otherwise starts anew.
  virtual detail::History* history() { return nullptr; }
};

/// Throws InputError if the method does not fit. The library holds this for the built-in scalars;
/// for another, include <driftless/methods/make_stepper.hpp>.
template <class Real>
std::unique_ptr<AnyStepper<Real>> make_stepper(const Method& method, const Problem& problem);

/// The steppers of wider scalars use this one, and need not compile it again.
template <>
std::unique_ptr<AnyStepper<double>> make_stepper(const Method& method, const Problem& problem);

}  // namespace driftless
