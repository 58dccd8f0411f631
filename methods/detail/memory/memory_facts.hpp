#pragma once

#include <functional>
#include <optional>
#include <vector>

#include <driftless/methods/method.hpp>
#include <driftless/problems/problem.hpp>

namespace driftless::detail {

class MethodReader;

/// What a step takes from earlier ones, and what it is claimed to keep from one to the next.
struct MemoryFacts {
  /// The states that a step starts from, x among them.
  std::size_t states = 1;
  /// It also takes the values that some stages had in the step before.
  bool carries_stages = false;
  /// It takes the first `states - 1` steps. Without one, they are those of the exact flow.
  std::optional<Method> starter = std::nullopt;

  /// Set if there is a formula `conserved`. It tells whether a problem has all that this needs.
  std::function<bool(const Problem&)> has_conserved_on = nullptr;
  /// The problems for which that is claimed; empty for all.
  std::vector<Problem> conserved_on = {};

  [[nodiscard]] bool has_memory() const { return states > 1 || carries_stages; }
  [[nodiscard]] bool has_conserved(const Problem& problem) const {
    return has_conserved_on && has_conserved_on(problem);
  }
};

/// Reads the keys `starter` and `conserved_on` into `facts`, whose other members are set.
void read_memory_keys(MethodReader& reader, MemoryFacts& facts);

/// A name such as "x[-2]" as ("x", 2). Any other has the second member 0.
std::pair<std::string, std::size_t> split_earlier_name(const std::string& name);

}  // namespace driftless::detail
