#pragma once

#include <driftless/studies/detail/quantities/quantity.hpp>

namespace driftless::detail {

/// One quantity for each value of what has the braces, and for each method.
struct Sweep {
  struct Value {
    std::string text;
    /// Empty for a name.
    std::optional<Constant> number;
  };
  struct Series {
    std::string label;
    /// The same for the same method throughout the study.
    std::string method;
    /// One for each value.
    std::vector<Computation> computations = {};
    std::string inputs = {};
  };

  /// h, the name of an option, or else `problem` or `method`.
  std::string parameter;
  std::vector<Value> values = {};
  std::vector<Series> series = {};
  Settings::Description description = {};
  std::string caption = {};
  bool is_timed = false;
};

/// Throws FaultOfEntry unless exactly one of `h`, `problem` and `method` has braces.
Sweep read_sweep(Settings& settings);

}  // namespace driftless::detail
