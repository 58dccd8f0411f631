#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <driftless/studies/detail/file/study_reader.hpp>
#include <driftless/verdicts/detail/finding.hpp>

namespace driftless::detail {

/// What a [[check]] computes: some numbers, or a word such as "yes", "every" or "none".
struct Quantity {
  std::vector<Rational> numbers = {};
  /// The numbers are exact fractions, not roundings.
  bool exact = false;
  std::string word = {};
  bool inconclusive = false;
  std::string note = {};
  std::vector<std::string> trees = {};

  std::optional<double> error_constant = std::nullopt;
  /// The one number is an order that holds at least.
  bool is_lower_bound = false;
  /// Set if it is the level of a property.
  std::optional<Verdict> verdict = std::nullopt;
  bool is_at_rounding_level = false;

  static Quantity whole(long number) { return {.numbers = {number}, .exact = true}; }
  static Quantity yes_or_no(bool holds) { return {.word = holds ? "yes" : "no"}; }
  /// `level`, which is what the finding shows, as an order or else as yes or no.
  static Quantity of(const Finding& finding, Level level, Scale scale);
  static Quantity of(const std::vector<BigFloat>& values);
  static Quantity of(long double value) { return of({BigFloat::exactly(value)}); }
};

using Computation = std::function<Quantity(const Progress&)>;

/// Reads a quantity's settings at once, so that a fault in the file shows before any job runs.
struct QuantityKind {
  /// Exactly one is set.
  Computation (*of_method)(Settings&, const Scheme&) = nullptr;
  Computation (*without_method)(Settings&) = nullptr;
  /// It measures time.
  bool timed = false;
};

using QuantityTable = std::map<std::string, QuantityKind>;

/// The verdicts of the judge.
QuantityTable measured_quantities();
/// What comes of one integration, or of one step.
QuantityTable run_quantities();
QuantityTable exact_quantities();

const QuantityKind& quantity_kind(const Entry& name);

/// The key `quantity`, with `over` or `minus`. `method` is null if the kind takes none.
Computation read_quantity(Settings& settings, const Entry* method);

/// The keys `of` and `norm`. Sets the description of the settings.
ErrorMeasure read_error_measure(Settings& settings, const Problem& problem);

}  // namespace driftless::detail
