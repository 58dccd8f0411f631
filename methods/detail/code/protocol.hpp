#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <driftless/methods/solver_from.hpp>

namespace driftless::detail {

/// One line that a program has written, in the protocol of docs/your-code.md.
struct ProgramLine {
  enum class Kind : std::uint8_t {
    f,
    jacobian,
    dfdt,
    energy,
    gradient,
    part,
    done,
    failed,
    crashed,
    aborted,
    log,
    nonsense
  };

  Kind kind = Kind::log;
  /// The time and the state of a question, after the number of a part; or the new states.
  std::vector<double> numbers = {};
  /// Why the step failed, or what is wrong with the line.
  std::string reason = {};
};

/// `dimension` is that of the present problem. The answer to a solve may have any length, since a
/// wrong one is a fault of the solver and not of the protocol.
ProgramLine parse_program_line(std::string_view line, std::size_t dimension, bool is_solve = false);
std::string solve_line(std::span<const double> times, std::span<const double> x,
                       const SolveOptions& options);
std::string step_line(double t, double h, std::span<const double> x);
/// The line that answers a question.
std::string answer_line(const ProgramLine& question, const System& f);

}  // namespace driftless::detail
