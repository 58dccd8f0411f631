// What is said of a user's code, be it a stepper or a whole solver.
#pragma once

#include <mutex>

#include <driftless/methods/detail/code/conversation.hpp>
#include <driftless/methods/detail/core/family.hpp>

namespace driftless::detail {

struct CodeSettings {
  ProblemClass needs;
  double tolerance = 0;
  /// The relative error that the key `digits` allows.
  double coefficient_error = 0;
  bool steps_backward = true;
  /// The unit roundoff of float if it computes in that, and else 0.
  double inner_roundoff = 0;
};

// These throw InputError for a value that cannot be.

CodeSettings read_code_settings(MethodReader& reader);
CodeSettings code_settings_of(const std::string& name, const CodeOptions& options);
/// `timeout` holds unless the file has that key.
ProgramAddress read_address(MethodReader& reader, double timeout);

/// The keys that those read.
std::vector<std::string> code_keys();

FamilyFacts facts_of_code(const CodeSettings& settings);

/// Code in this process often keeps its scratch space in static variables, which two schemes may
/// even share. So it runs only while it holds this.
std::recursive_mutex& turn_of_code();

}  // namespace driftless::detail
