#pragma once

#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {

/// An edit of a method's file that makes failed claims hold, and leaves the others as they are.
struct Repair {
  struct Change {
    std::string coefficient, found, needed, place;
  };

  std::vector<Change> changes;
  /// "m.toml:9: A[6][3] is 1/3; with 1/4", to be followed by what then holds.
  std::string fault;
  /// The properties whose claims it makes hold.
  std::vector<const Property*> mends;
  /// It only gives a number more digits.
  bool is_rounding = false;
};

/// The verdict on one property of one subject, with all that it rests on.
struct Finding {
  const Property* property;
  std::optional<Level> claimed = std::nullopt;
  Evidence exact = {};
  /// Empty if no steps were taken for it.
  std::optional<Evidence> measured = std::nullopt;
  Status status = Status::not_applicable;
  /// Those that belong to neither route.
  Reasons reasons = {};
  /// Set if a mistyped coefficient was searched for: the repairs, the likeliest first.
  std::optional<std::vector<Repair>> repairs = std::nullopt;

  /// The claim is listed as expected to fail.
  bool is_known_failure = false;

  [[nodiscard]] Level measured_level() const {
    return measured ? measured->level : Level::unknown();
  }
  [[nodiscard]] bool routes_disagree() const { return exact.level.excludes(measured_level()); }

  /// What both routes together show. If they disagree it is the lower, which has found a defect.
  [[nodiscard]] Level found() const {
    if (!routes_disagree()) return exact.level.with(measured_level());
    return exact.level.is_below(measured_level()) ? exact.level : measured_level();
  }

  /// The level to give where no claim is at stake. Routes that disagree give none.
  [[nodiscard]] Level answer() const { return routes_disagree() ? Level::unknown() : found(); }

  [[nodiscard]] bool falls_short() const { return claimed && found().is_below(*claimed); }

  /// The data of the measured route, if it has some of this type.
  template <class Data>
  [[nodiscard]] const Data* measured_as() const {
    return measured ? measured->as<Data>() : nullptr;
  }
};

}  // namespace driftless::detail
