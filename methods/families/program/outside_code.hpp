#pragma once

#include <mutex>
#include <optional>

#include <driftless/methods/detail/core/step_traits.hpp>
#include <driftless/methods/scheme_from.hpp>
#include <driftless/problems/detail/problem_class.hpp>
#include <driftless/problems/field.hpp>

namespace driftless::detail {

/// What the keys of its file say of code.
struct CodeSettings {
  ProblemClass needs;
  double tolerance = 0;
  /// The relative error that the key `digits` allows.
  double coefficient_error = 0;
  bool steps_backward = true;
  /// The unit roundoff of float if it computes in that, and else 0.
  double inner_roundoff = 0;
};

class OutsideCode {
 public:
  OutsideCode(StepFunction function, CodeSettings given)
      : step(std::move(function)), settings(given) {}

  /// The first call takes some trial steps, and throws ProgramFailure if they make no sense.
  [[nodiscard]] StepHabits habits() const;

  /// It may be called from any thread.
  const StepFunction step;
  const CodeSettings settings;

 private:
  mutable std::mutex mutex_;
  mutable std::optional<StepHabits> habits_;
};

struct SystemData {
  explicit SystemData(const Problem& problem) : field(problem), dimension(problem.dimension()) {}

  Field<double> field;
  std::size_t dimension;
  StepHabits habits;
  bool has_asked_for_jacobian = false;
  /// If set, it gets the time and the state of each evaluation of the field.
  std::function<void(double, std::span<const double>)> on_evaluation;

  /// A step h < 0 of x' = f(t, x) is a step -h of z' = -R f(-s, R z), where s = -t and z = R x.
  /// R is diagonal. It reverses the momenta of a partitioned problem, so that q' = p stays so.
  bool is_mirrored = false;
  std::size_t first_reversed = dimension;

  [[nodiscard]] double time(double s) const { return is_mirrored ? -s : s; }
  /// Entry i of R.
  [[nodiscard]] double sign(std::size_t i) const {
    return is_mirrored && i >= first_reversed ? -1 : 1;
  }
  /// Multiplies by `factor` R.
  void reflect(std::span<double> x, double factor = 1) const;
  [[nodiscard]] System::Vector reflected(std::span<const double> x) const;
  /// The mirrored problem has the Hamiltonian H(R z) times this.
  [[nodiscard]] double energy_sign() const {
    return is_mirrored && first_reversed == dimension ? -1 : 1;
  }
};

/// Throws ProgramFailure if the answer has another size than x.
System::Vector take_step(const OutsideCode& code, SystemData& data, double t,
                         const System::Vector& x, double h);

}  // namespace driftless::detail
