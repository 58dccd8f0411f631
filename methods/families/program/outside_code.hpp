#pragma once

#include <mutex>
#include <optional>

#include <driftless/methods/detail/core/code.hpp>
#include <driftless/methods/scheme_from.hpp>
#include <driftless/problems/detail/problem_class.hpp>
#include <driftless/problems/field.hpp>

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

struct SystemData {
  explicit SystemData(const Problem& problem) : field(problem), dimension(problem.dimension()) {}

  Field<double> field;
  std::size_t dimension;
  Code::Habits habits;
};

/// Throws ProgramFailure if the answer has another size than x.
System::Vector take_step(const OutsideCode& code, SystemData& data, double t,
                         const System::Vector& x, double h);

}  // namespace driftless::detail
