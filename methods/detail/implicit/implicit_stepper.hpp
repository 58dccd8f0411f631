#pragma once

#include <memory>
#include <vector>

#include <driftless/methods/detail/implicit/step_solver.hpp>
#include <driftless/methods/stepper.hpp>

namespace driftless::detail {

/// The stepper of every implicit family. In a wide scalar it first solves the step in double and
/// factors Newton's matrix there; each wide iteration then gains 10 to 15 digits. Where double
/// cannot resolve the step, the wide solver does all the work.
template <class Real>
class ImplicitStepper final : public AnyStepper<Real> {
 public:
  ImplicitStepper(std::unique_ptr<StepEquations<Real>> equations,
                  std::unique_ptr<StepEquations<double>> in_double, const Problem& problem)
      : wide_(std::move(equations), problem),
        narrow_(std::move(in_double), problem),
        narrow_state_(problem.dimension()) {}

  StepResult step(const Real& t, std::span<const Real> x, const Real& h,
                  std::span<Real> increment) override {
    if (const StepResult result = wide_.begin(t, x, h); !result) return result;
    if constexpr (!std::is_floating_point_v<Real>) {
      is_refined_ =
          narrow_.equations && !wide_.equations->is_direct() && refine_from_double(t, x, h);
    }
    if (!is_refined_) {
      if (const StepResult result = wide_.solve(); !result) return result;
    }
    return wide_.equations->finish(wide_.z, increment);
  }

  /// Leaves the stepper unusable.
  std::unique_ptr<StepEquations<Real>> release_equations() { return std::move(wide_.equations); }

 private:
  static double narrowed(const Real& value) { return static_cast<double>(roughly(value)); }

  /// Whether double cannot tell this step from the last, as in the differences of a Jacobian.
  [[nodiscard]] bool repeats_last_step(const Real& t, std::span<const Real> x,
                                       const Real& h) const {
    const auto is_near = [](const Real& a, double b) {
      return std::abs(narrowed(a) - b) <= 16 * epsilon<double>() * std::abs(b);
    };
    return is_refined_ && narrowed(t) == narrow_t_ && narrowed(h) == narrow_h_ &&
           std::ranges::equal(x, narrow_state_, is_near);
  }

  bool refine_from_double(const Real& t, std::span<const Real> x, const Real& h) {
    constexpr std::size_t most_factored = 600;
    // The last solution, its quadrature and its matrix then serve again.
    if (repeats_last_step(t, x, h) && refine()) return true;
    narrow_t_ = narrowed(t);
    narrow_h_ = narrowed(h);
    std::ranges::transform(x, narrow_state_.begin(), narrowed);
    std::ranges::transform(wide_.equations->memory, narrow_.equations->memory.begin(), narrowed);
    if (!narrow_.begin(narrow_t_, narrow_state_, narrow_h_) || !narrow_.solve()) return false;
    for (std::size_t i = 0; i < wide_.z.size(); ++i) set_scaled(wide_.z[i], narrow_.z[i], 0);
    if (wide_.equations->adapt(wide_.z) == Adaptation::failed) return false;
    const bool needs_matrix = narrow_.sparse_newton == nullptr &&
                              narrow_.simplified_newton == nullptr &&
                              wide_.z.size() <= most_factored;
    matrix_ = needs_matrix ? narrow_.solver.linearise(*narrow_.equations, narrow_.z) : nullptr;
    // The test of the quadrature has paid for the first correction.
    if (matrix_ != nullptr) wide_.correct(wide_.equations->adapted_image(), *matrix_);
    return refine();
  }

  bool refine() {
    if (narrow_.sparse_newton != nullptr) return wide_.iterate_with(narrow_.sparse_newton);
    if (narrow_.simplified_newton != nullptr) return wide_.iterate_with(narrow_.simplified_newton);
    return wide_.iterate_with(matrix_);
  }

  StepSolver<Real> wide_;
  StepSolver<double> narrow_;
  std::vector<double> narrow_state_;
  double narrow_t_ = 0, narrow_h_ = 0;
  NewtonMatrix<double>* matrix_ = nullptr;
  /// The last step was refined from the one in double.
  bool is_refined_ = false;
};

/// The stepper for `equations`, which are those of `method` on `problem`.
template <class Real>
std::unique_ptr<AnyStepper<Real>> implicit_stepper(std::unique_ptr<StepEquations<Real>> equations,
                                                   const Method& method, const Problem& problem) {
  std::unique_ptr<StepEquations<double>> in_double;
  if constexpr (!std::is_floating_point_v<Real>) {
    // They come from the library's stepper, so that no other scalar has to compile them again.
    const std::unique_ptr<AnyStepper<double>> narrow = make_stepper<double>(method, problem);
    in_double = dynamic_cast<ImplicitStepper<double>&>(*narrow).release_equations();
  }
  return std::make_unique<ImplicitStepper<Real>>(std::move(equations), std::move(in_double),
                                                 problem);
}

}  // namespace driftless::detail
