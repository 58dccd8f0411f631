#pragma once

#include <string>
#include <utility>
#include <vector>

#include <driftless/methods/method.hpp>

namespace driftless::detail {

/// An explicit Runge-Kutta method whose increment is scaled so that H is kept, as equations.
struct RelaxedStages {
  static constexpr const char* unknown = "gamma";
  static constexpr const char* constraint = "H(y) = H(x)";

  std::vector<std::string> stages;
  /// The entries of the tableau that are not 0, under their names in the stages.
  std::vector<std::pair<std::string, Constant>> coefficients;
};

RelaxedStages relaxed_stages(const Method& of);

}  // namespace driftless::detail
