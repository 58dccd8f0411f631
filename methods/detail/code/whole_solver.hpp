// A user's solver as its users call it, with a record of what it does in one solve.
#pragma once

#include <array>
#include <string_view>

#include <driftless/methods/detail/code/code_settings.hpp>
#include <driftless/methods/solver_from.hpp>

namespace driftless::detail {

/// The options of a solve, under the words of the key `takes`.
inline constexpr std::array<std::pair<std::string_view, std::optional<double> SolveOptions::*>, 5>
    solve_options{{{"rtol", &SolveOptions::rtol},
                   {"atol", &SolveOptions::atol},
                   {"first_step", &SolveOptions::first_step},
                   {"max_step", &SolveOptions::max_step},
                   {"step", &SolveOptions::step}}};

struct SolveCall {
  std::vector<double> times;
  System::Vector start;
  SolveOptions options;
  /// The most questions that the solver may ask. A faulty one may never end.
  std::uint64_t budget = 0;
};

struct SolveRun {
  enum class Outcome : std::uint8_t {
    finished,
    /// It has told its caller of an error.
    gave_up,
    over_budget,
    /// It has returned another number of states than it was asked for.
    wrong_count,
    /// It has crashed, or broken the protocol.
    broke,
    /// It has stopped calling the field, and not returned.
    hung,
  };

  Outcome outcome = Outcome::finished;
  /// What the solver or its process has said, unless it has finished.
  std::string message = {};
  std::vector<System::Vector> states = {};
  double calls = 0;
  /// The time of each call of the field, in turn.
  std::vector<double> call_times = {};
  /// The same without the calls that form a difference quotient in the state.
  std::vector<double> stage_times = {};
  /// It has asked for the Jacobian, or formed one from differences.
  bool uses_jacobian = false;
  bool has_asked_for_jacobian = false;
  /// Two successive calls differ as little as those of a difference quotient do.
  bool has_close_calls = false;
  /// Some value of the field was not finite.
  bool has_met_nan = false;
  /// The state was still growing when the budget was spent, and the solver gave up on the NaN that
  /// it then got.
  bool would_give_up_on_overflow = false;

  [[nodiscard]] bool has_finished() const { return outcome == Outcome::finished; }
};

class WholeSolver {
 public:
  using Option = std::optional<double> SolveOptions::*;

  /// `taken` has a value for each option that it takes.
  WholeSolver(SolveFunction solve, SolveOptions taken, CodeSettings given)
      : settings(given), solve_(std::move(solve)), taken_(taken) {}

  [[nodiscard]] bool takes(Option option) const { return (taken_.*option).has_value(); }
  [[nodiscard]] bool has_fixed_step() const { return takes(&SolveOptions::step); }
  [[nodiscard]] SolveOptions without_others(SolveOptions options) const;

  /// It is given only the options that it takes. It may be called from any thread.
  [[nodiscard]] SolveRun run(const Problem& problem, const SolveCall& call) const;

  const CodeSettings settings;

 private:
  SolveFunction solve_;
  SolveOptions taken_;
};

}  // namespace driftless::detail
