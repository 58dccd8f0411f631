#pragma once

#include <optional>
#include <string>
#include <vector>

#include <driftless/verdicts/level.hpp>

namespace driftless {

/// What a check has found, for programs. docs/verdicts.md lists the values.
struct Verdict {
  /// What the levels of a property mean.
  enum class Scale : std::uint8_t {
    order,       ///< the level is the answer
    holding,     ///< it should hold to every order, and the order to which it does is of interest
    yes_or_no,   ///< only whether it holds is of interest
    inequality,  ///< a measured quantity stays within a bound, or does not
  };

  enum class Source : std::uint8_t {
    none,
    trees,
    criterion,
    series_from_steps,
    slope,
    fit,
    vanishing_defect,
    secular_drift,
    long_run,
    runs_on_trees,
    trials,
    recurrence,
    search,
  };

  struct Route {
    /// What it implies for the problems that the claim is about.
    Level level = Level::unknown();
    Source source = Source::none;
    /// The class of problems that its evidence is about, in the words of the key `needs`.
    std::vector<std::string> scope = {};

    friend bool operator==(const Route&, const Route&) = default;
  };

  struct Remark {
    /// Such as "failed-condition" or "near-miss". Programs test this, and never the text.
    std::string code;
    std::string text;

    friend bool operator==(const Remark&, const Remark&) = default;
  };

  Scale scale = Scale::order;
  std::optional<Level> claimed = std::nullopt;
  /// What both routes together show; the lower of them if they disagree.
  Level found = Level::unknown();
  std::optional<Route> exact = std::nullopt;
  std::optional<Route> measured = std::nullopt;
  std::vector<Remark> reasons = {};
  /// It was inferred from the words of older results, and is not written back.
  bool is_migrated = false;

  friend bool operator==(const Verdict&, const Verdict&) = default;
};

}  // namespace driftless
