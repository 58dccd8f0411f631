// What stands behind the System that a user's code is given.
#pragma once

#include <array>
#include <cstdint>
#include <functional>

#include <driftless/methods/detail/core/step_traits.hpp>
#include <driftless/methods/scheme_from.hpp>
#include <driftless/problems/field.hpp>

namespace driftless::detail {

/// Thrown through a user's code that has gone on long past its budget of calls. It is no
/// std::exception, so that the code's own handlers let it pass.
struct CallsExhausted {};

struct SystemData {
  explicit SystemData(const Problem& given)
      : problem(given), field(given), dimension(given.dimension()) {}

  Problem problem;
  Field<double> field;
  std::array<Evaluator<double>, 2> parts;
  std::size_t dimension;
  StepHabits habits;
  bool has_asked_for_jacobian = false;
  /// If set, it gets the time and the state of each evaluation of the field.
  std::function<void(double, std::span<const double>)> on_evaluation;

  /// The calls of the field and of its parts. Each part counts as half a call.
  double calls = 0;
  /// The questions of every kind, and how many the code may ask. After those the field is NaN,
  /// which makes most code give up.
  std::uint64_t questions = 0;
  std::uint64_t budget = std::numeric_limits<std::uint64_t>::max();

  /// Some value of the field was not finite.
  bool has_met_nan = false;

  /// Throws CallsExhausted soon after the budget is spent.
  void count_question();
  [[nodiscard]] bool is_over_budget() const { return questions > budget; }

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

}  // namespace driftless::detail
