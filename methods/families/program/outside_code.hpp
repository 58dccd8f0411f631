#pragma once

#include <mutex>
#include <optional>

#include <driftless/methods/detail/core/code.hpp>
#include <driftless/methods/scheme_from.hpp>
#include <driftless/problems/detail/problem_class.hpp>

namespace driftless::detail {

/// What code needs of a problem.
struct CodeNeeds {
  ProblemClass problem_class = ProblemClass::general;
  /// q' = p
  bool unit_mass = false;
  bool canonical = false;
  bool autonomous = false;

  /// Throws InputError, with the reason, if the problem is outside the class.
  void require_of(const Problem& problem) const;
};

class OutsideCode final : public Code {
 public:
  OutsideCode(StepFunction function, CodeNeeds of_problems, double solver_tolerance, double doubt)
      : Code(solver_tolerance, doubt), step(std::move(function)), needs(of_problems) {}

  [[nodiscard]] Habits habits() const override;

  /// It may be called from any thread.
  const StepFunction step;
  const CodeNeeds needs;

 private:
  mutable std::mutex mutex_;
  mutable std::optional<Habits> habits_;
};

}  // namespace driftless::detail
