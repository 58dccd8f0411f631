#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <driftless/methods/solver_from.hpp>

namespace driftless::detail {

/// How to reach a user's program.
struct ProgramAddress {
  std::vector<std::string> command;
  std::filesystem::path folder;
  /// In place of a command: the descriptors from and to the program that started this one.
  std::optional<std::pair<int, int>> descriptors;
  /// The seconds that one step may take, with the start of the program; or the seconds for which a
  /// solver may be silent.
  double timeout;
  /// It is the Python package, and takes the lines of lent_fields.hpp.
  bool evaluates_fields = false;
};

/// Steps that the program takes. It is started when first needed, once for each thread that needs
/// it at the same time, and ends with the last copy of the function.
StepFunction steps_of_program(ProgramAddress address);
/// The same for whole solves. A program that fails in one is started anew for the next.
SolveFunction solves_of_program(ProgramAddress address);

}  // namespace driftless::detail
