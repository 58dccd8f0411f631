#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <set>
#include <string>

namespace driftless {

enum class Conservation : std::uint8_t {
  energy,      ///< H, or else the first invariant
  quadratic,   ///< every declared invariant of degree 2 at most
  invariants,  ///< every declared invariant
};

/// What is said of a method. Measurements never read it; `verify` compares it with them.
struct Claims {
  static constexpr int every_order = std::numeric_limits<int>::max();

  std::optional<int> order = std::nullopt;
  std::optional<bool> symmetric = std::nullopt;
  std::optional<bool> symplectic = std::nullopt;
  std::optional<Conservation> conserves = std::nullopt;
  std::optional<int> conjugate_symplectic_order = std::nullopt;
  std::optional<int> embedded_order = std::nullopt;
  /// Dense output has order p if its local error is O(h^(p+1)) all through the step.
  std::optional<int> dense_order = std::nullopt;
  /// The largest q for which the simplifying assumptions B(q) and C(q) hold.
  std::optional<int> stage_order = std::nullopt;
  std::optional<bool> a_stable = std::nullopt;
  std::optional<bool> l_stable = std::nullopt;
  /// Of a whole solver: its cost does not grow with the stiffness.
  std::optional<bool> stiff = std::nullopt;
  /// Of a whole solver: it never calls the field outside the interval of integration.
  std::optional<bool> stays_inside = std::nullopt;
  /// Any other claim, by its key in a method file. True is 1, and false is 0.
  std::map<std::string, int> further = {};
  /// The keys of the whole numbers that are meant as "at least".
  std::set<std::string> lower_bounds = {};
  /// The keys of the claims that are expected to fail.
  std::set<std::string> known_failures = {};
};

}  // namespace driftless
