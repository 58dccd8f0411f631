#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <driftless/methods/scheme_from.hpp>

namespace driftless::detail {

/// One line that a program has written, in the protocol of docs/your-code.md.
struct ProgramLine {
  enum class Kind : std::uint8_t {
    f,
    jacobian,
    dfdt,
    energy,
    gradient,
    done,
    failed,
    log,
    nonsense
  };

  Kind kind = Kind::log;
  /// The time and the state of a question, or the new state.
  std::vector<double> numbers = {};
  /// Why the step failed, or what is wrong with the line.
  std::string reason = {};
};

/// `dimension` is that of the present step.
ProgramLine parse_program_line(std::string_view line, std::size_t dimension);
std::string step_line(double t, double h, std::span<const double> x);
/// The line that answers a question.
std::string answer_line(const ProgramLine& question, const System& f);

}  // namespace driftless::detail
