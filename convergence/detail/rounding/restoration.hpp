#pragma once

#include <map>
#include <set>
#include <string>

#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/progress.hpp>
#include <driftless/series/detail/theory.hpp>

// Published coefficients are rounded, and a verdict must excuse that and nothing more. So every
// verdict is that of the best method whose coefficients lie within the uncertainties of the typed
// ones.

namespace driftless::detail {

struct Restoration {
  /// By how much the typed numbers miss the conditions that the restored ones meet.
  struct Closeness {
    /// At the lowest order that is missed at all.
    long double first = 0;
    long double largest = 0;
  };

  /// The restored method, which is not restored again.
  Method method;
  /// Empty if the numbers are best taken exactly as they stand.
  std::optional<int> digits = std::nullopt;
  /// How the numbers were read and how far they moved, as a sentence without its stop.
  std::string reading = {};
  std::map<ConditionKind, Closeness> closeness = {};
  /// For these, a fit of the next order neither succeeded nor failed.
  std::set<ConditionKind> undecided = {};
  /// A number moved to a value that is shorter than it was typed, as 0.499999 to 0.5.
  bool moved_to_a_short_value = false;
  /// Set if the numbers are right to `digits` only, and no rounding explains that: the digits that
  /// they are typed with.
  std::optional<int> printed_digits = std::nullopt;
};

/// It is computed once for each method. Claims play no part in it.
std::shared_ptr<const Restoration> restoration_of(const Method& method,
                                                  const Progress& heartbeat = {});

/// The scheme on which measurements are made.
struct RestoredScheme {
  RestoredScheme(const Scheme& typed, const Progress& heartbeat);

  Scheme scheme;
  /// Null unless coefficients were moved.
  std::shared_ptr<const Restoration> restoration;
};

/// The restored scheme, or the typed one if restoring it fails. A measurement then says why.
Scheme restored_or_typed(const Scheme& typed, const Progress& heartbeat);

}  // namespace driftless::detail
