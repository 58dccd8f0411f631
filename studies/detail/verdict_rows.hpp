#pragma once

#include <optional>
#include <string>

#include <driftless/conjugacy/conjugacy.hpp>
#include <driftless/conjugacy/series.hpp>
#include <driftless/studies/results.hpp>

/// Puts a claim, an exact verdict and a measurement side by side, and decides the row.
namespace driftless::detail {

/// A property that holds up to some order, or to every order.
struct Evidence {
  /// Its words for a property that holds to every order, such as "yes".
  std::string always;
  /// Its words before a finite order, such as "only to order ".
  std::string up_to;

  /// An order, or Check::unbounded.
  std::optional<int> claimed = std::nullopt;
  /// The claim is that it holds to some finite order.
  bool denied = false;

  std::optional<ExactVerdict> exact = std::nullopt;
  int checked_to = 0;
  /// A measurement may lie above the exact order, or below it, without contradiction.
  bool may_exceed = false;
  bool may_fall_short = false;

  bool measured = false;
  /// Empty if the measurement was inconclusive.
  std::optional<int> measured_level = std::nullopt;
  /// The measurement on only those problems that the exact verdict is for.
  std::optional<int> comparable_level = std::nullopt;
  /// The exact verdict is for fewer problems than the claim, so it can refute it but not prove it.
  bool exact_is_partial = false;
  /// The exact verdict decides where the measurement does not.
  bool exact_suffices = false;
  /// Only whether it holds is compared, not up to which order.
  bool yes_or_no = false;
  std::string measured_text = {};
  std::string note = {};
  std::optional<int> digits_given = std::nullopt;

  void claim(std::optional<bool> holds);
  void add(const Measurement& measurement);
  void add(const SecularDrift& drift);
};

/// An order, Check::unbounded, or empty if inconclusive.
std::optional<int> level_of(const Convergence& convergence);

Check decide(const std::string& subject, const std::string& property, const Evidence& evidence);

/// "a(t) = 1/gamma(t) fails on [o,o]: needed 1/3, found 1/4"
std::string describe(const ExactVerdict::Condition& failure);

}  // namespace driftless::detail
