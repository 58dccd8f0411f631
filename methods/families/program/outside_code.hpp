#pragma once

#include <mutex>
#include <optional>

#include <driftless/methods/detail/core/step_traits.hpp>
#include <driftless/methods/scheme_from.hpp>
#include <driftless/problems/detail/problem_class.hpp>
#include <driftless/problems/field.hpp>

namespace driftless::detail {

class OutsideCode {
 public:
  OutsideCode(StepFunction function, ProblemClass of_problems, double solver_tolerance,
              double of_coefficients)
      : step(std::move(function)),
        needs(of_problems),
        tolerance(solver_tolerance),
        coefficient_error(of_coefficients) {}

  /// The first call takes some trial steps, and throws ProgramFailure if they make no sense.
  [[nodiscard]] StepHabits habits() const;

  /// It may be called from any thread.
  const StepFunction step;
  const ProblemClass needs;
  const double tolerance;
  /// The relative error that the key `digits` allows.
  const double coefficient_error;

 private:
  mutable std::mutex mutex_;
  mutable std::optional<StepHabits> habits_;
};

struct SystemData {
  explicit SystemData(const Problem& problem) : field(problem), dimension(problem.dimension()) {}

  Field<double> field;
  std::size_t dimension;
  StepHabits habits;
};

/// Throws ProgramFailure if the answer has another size than x.
System::Vector take_step(const OutsideCode& code, SystemData& data, double t,
                         const System::Vector& x, double h);

}  // namespace driftless::detail
