#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

namespace driftless {

enum class Status : std::uint8_t { pass, fail, inconclusive, not_applicable, erratum };

/// How far a property holds: to some order, or to every order. Evidence is often one-sided, so a
/// level is the interval of orders that it leaves possible. A claim is such an interval too. A
/// property without orders, such as an inequality, is `every()` if it holds and else `not_every()`.
class Level {
 public:
  /// It stands for "every order" among the bounds.
  static constexpr int infinite = 1000;

  static constexpr Level between(int lowest, int highest) { return {lowest, highest}; }
  static constexpr Level exactly(int order) { return {order, order}; }
  static constexpr Level every() { return exactly(infinite); }
  static constexpr Level unknown() { return {0, infinite}; }
  static constexpr Level at_least(int order) { return {order, infinite}; }
  /// It fails at some finite order, and holds at least to `lowest`.
  static constexpr Level not_every(int lowest = 0) { return {lowest, infinite - 1}; }
  static constexpr Level of(bool holds) { return holds ? every() : not_every(); }

  /// What follows for a wider class of problems, on which the property can only fail sooner.
  [[nodiscard]] constexpr Level or_less() const { return {0, high_}; }
  /// What follows for a narrower class.
  [[nodiscard]] constexpr Level or_more() const { return {low_, infinite}; }

  [[nodiscard]] constexpr int lowest() const { return low_; }
  [[nodiscard]] constexpr int highest() const { return high_; }
  [[nodiscard]] constexpr bool is_known() const { return low_ == high_; }
  /// Set if it is one finite order.
  [[nodiscard]] constexpr std::optional<int> order() const {
    return is_known() && low_ != infinite ? std::optional(low_) : std::nullopt;
  }
  /// Whether it holds to every order; empty if that is open.
  [[nodiscard]] constexpr std::optional<bool> holds() const {
    if (high_ != infinite) return false;
    return is_known() ? std::optional(true) : std::nullopt;
  }

  [[nodiscard]] constexpr bool is_below(Level other) const { return high_ < other.low_; }
  [[nodiscard]] constexpr bool excludes(Level other) const {
    return is_below(other) || other.is_below(*this);
  }
  [[nodiscard]] constexpr bool implies(Level other) const {
    return other.low_ <= low_ && high_ <= other.high_;
  }
  /// The intersection of two levels that do not exclude each other.
  [[nodiscard]] constexpr Level with(Level other) const {
    return {std::max(low_, other.low_), std::min(high_, other.high_)};
  }

  friend constexpr bool operator==(Level, Level) = default;

 private:
  constexpr Level(int low, int high) : low_(low), high_(high) {}

  int low_;
  int high_;
};

namespace detail {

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

}  // namespace detail
}  // namespace driftless
