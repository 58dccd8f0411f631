#pragma once

#include <algorithm>
#include <optional>

#include <driftless/studies/results.hpp>

namespace driftless::detail {

/// How far a property holds: to some order, to every order, or unknown. Since evidence is often
/// one-sided, a level is the range of orders that it leaves possible. A claim is such a range too.
class Level {
 public:
  static constexpr Level exactly(int order) { return {order, order}; }
  static constexpr Level every() { return exactly(infinite); }
  static constexpr Level unknown() { return {0, infinite}; }
  static constexpr Level at_least(int order) { return {order, infinite}; }
  /// It fails at some order, which is not below `lowest`.
  static constexpr Level not_every(int lowest = 0) { return {lowest, infinite - 1}; }

  /// What this says of a wider class of problems, where the property can only fail sooner.
  [[nodiscard]] constexpr Level or_less() const { return {0, high_}; }

  [[nodiscard]] constexpr bool is_known() const { return low_ == high_; }
  /// Check::unbounded for every order.
  [[nodiscard]] constexpr int lowest() const { return low_; }
  [[nodiscard]] constexpr bool is_below(Level other) const { return high_ < other.low_; }
  [[nodiscard]] constexpr bool excludes(Level other) const {
    return is_below(other) || other.is_below(*this);
  }
  [[nodiscard]] constexpr bool implies(Level other) const {
    return other.low_ <= low_ && high_ <= other.high_;
  }
  /// What follows from two levels that do not exclude each other.
  [[nodiscard]] constexpr Level with(Level other) const {
    return {std::max(low_, other.low_), std::min(high_, other.high_)};
  }

  friend constexpr bool operator==(Level, Level) = default;

 private:
  static constexpr int infinite = Check::unbounded;
  constexpr Level(int low, int high) : low_(low), high_(high) {}

  int low_;
  int high_;
};

/// The one rule for pass and fail; docs/verdicts.md prints its table. `claimed` is empty if nothing
/// is claimed, and `measured` if the run leaves that measurement out.
constexpr Status status_of(std::optional<Level> claimed, Level exact,
                           std::optional<Level> measured) {
  const Level seen = measured.value_or(Level::unknown());
  if (exact.excludes(seen)) {
    // The lower route has found a defect, which is a fact. The other may only have missed it.
    const Level lower = exact.is_below(seen) ? exact : seen;
    return claimed && !claimed->excludes(lower) ? Status::inconclusive : Status::fail;
  }
  if (!claimed) {
    return exact != Level::unknown() && seen.is_known() ? Status::pass : Status::not_applicable;
  }
  const Level found = exact.with(seen);
  if (found.excludes(*claimed)) return Status::fail;
  if (found.implies(*claimed)) return Status::pass;
  return measured ? Status::inconclusive : Status::not_applicable;
}

}  // namespace driftless::detail
