#pragma once

#include <driftless/methods/scheme_from.hpp>

namespace driftless {

/// What one solve is asked for. Only those that the solver takes are ever set. The step sizes are
/// positive, also where the times decrease.
struct SolveOptions {
  std::optional<double> rtol = std::nullopt;
  std::optional<double> atol = std::nullopt;
  std::optional<double> first_step = std::nullopt;
  std::optional<double> max_step = std::nullopt;
  /// The fixed step size. The times are then whole numbers of steps apart.
  std::optional<double> step = std::nullopt;
};

/// (f, times, x, options) -> the state at each time after the first. It throws to give up.
using SolveFunction = std::function<std::vector<System::Vector>(
    const System&, const std::vector<double>&, const System::Vector&, const SolveOptions&)>;

/// Makes a whole solve ready for `verify_study`, `compare_study` and the matchers. `takes` names
/// the members of SolveOptions that it reads. Throws InputError for what a file could not say.
Scheme solver_from(const std::string& name, SolveFunction solve, const Claims& claims = {},
                   const std::vector<std::string>& takes = {"rtol", "atol"},
                   const CodeOptions& options = {});

}  // namespace driftless
