#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include <driftless/numerics/constant.hpp>
#include <driftless/problems/detail/formula/formula.hpp>

namespace driftless::detail {

struct Entry;

/// Shorter decimals are far more often exact, as 0.161 is, than rounded.
inline constexpr int shortest_rounded_decimal = 6;

/// A decimal or a long fraction in the text of a method. A number that is typed twice is one.
struct TypedNumber {
  Literal literal;
  /// What the key `digits` of its file says.
  std::optional<int> trusted_digits;

  friend bool operator<(const TypedNumber& a, const TypedNumber& b) {
    return std::tie(a.literal.value, a.literal.last_place, a.trusted_digits) <
           std::tie(b.literal.value, b.literal.last_place, b.trusted_digits);
  }
};

/// One way to take the typed numbers as roundings of the true ones.
struct Reading {
  /// Long decimals are prints of doubles, whose last digits mean nothing.
  bool as_doubles = false;
  /// Trusts every number to this many digits, whatever its file says.
  std::optional<int> digits = std::nullopt;
  /// The median of 1/q^2 over the long fractions.
  Rational typical_fraction = 0;
  /// Every uncertainty is multiplied by this.
  Rational widening = 1;
  /// Numbers with fewer significant digits than this are exact, whatever else is said.
  int shortest = 0;
  /// No number that is rounded at all has a smaller uncertainty.
  Rational least = 0;

  /// How far the true value may lie from the typed one; 0 for a number that is exact.
  [[nodiscard]] Rational uncertainty(const TypedNumber& number) const;
  [[nodiscard]] std::vector<Rational> uncertainties(const std::vector<TypedNumber>& numbers) const;

  /// The significant digits of the least accurate number; empty if all are exact.
  [[nodiscard]] std::optional<int> fewest_digits(const std::vector<TypedNumber>& numbers) const;
  /// "decimals of 8 digits or more", "doubles", ...
  [[nodiscard]] std::string describe(const std::vector<TypedNumber>& numbers) const;
};

/// The readings that the numbers suggest, the tighter first; none if they can only be exact.
std::vector<Reading> readings_of(const std::vector<TypedNumber>& numbers);

/// The median of the significant digits of the rounded numbers; 0 if there are none.
int typical_digits(const std::vector<TypedNumber>& numbers);

/// A number with fewer digits than this is so much shorter than the rest that it is likely to be
/// exact. It is 0 if there is no such number.
int short_number_limit(const std::vector<TypedNumber>& numbers);

/// If the numbers have the digits of doubles: the unit roundoff of the largest, and else 0. A
/// computation in double errs by multiples of this in every number, however small.
Rational roundoff_of_largest(const std::vector<TypedNumber>& numbers);

/// Whether a number is what a computation has left of a 0, as 3.6e-16 is among doubles of size 1.
std::vector<bool> noise_for_zero(const std::vector<TypedNumber>& numbers);

/// A fit finds the least moves in the 2-norm, which can be several times one number's uncertainty
/// even where a solution within the uncertainties exists. Numbers computed in double are also off
/// by a few.
inline constexpr double largest_move_factor = 10;

/// What a parameter, or a real option of a generator, is given in place of its own value.
struct FreeValue {
  /// A formula, if `exact` is empty.
  std::string text;
  std::optional<Constant> exact = std::nullopt;
};
using FreeValues = std::map<std::string, FreeValue>;

/// Collects a method's typed numbers while it is read, and can move them.
class Rounding {
 public:
  /// `moves` go by the order in which the numbers are first read. `digits` overrides every file's.
  explicit Rounding(std::vector<Rational> moves = {}, std::optional<int> digits = {})
      : moves_(std::move(moves)), digits_(digits) {}

  Rational read(const Literal& literal, std::optional<int> trusted_digits);

  /// If set, it is read in place of the document that has the same file, line and key.
  std::shared_ptr<const Entry> edited;
  /// These are for the outermost method.
  FreeValues values;
  [[nodiscard]] const std::vector<TypedNumber>& numbers() const { return numbers_; }
  [[nodiscard]] std::optional<int> digits_for_all() const { return digits_; }
  /// The relative error that sums of the numbers read so far may have.
  [[nodiscard]] long double relative_doubt() const { return doubt_since(0); }
  /// The same for the numbers that were read since a call of mark().
  [[nodiscard]] long double doubt_since(std::size_t mark) const;
  [[nodiscard]] std::size_t mark() const { return history_.size(); }
  /// Whether this is a trial of a fit, and not the method as typed.
  [[nodiscard]] bool is_moved() const { return !moves_.empty(); }

 private:
  std::vector<Rational> moves_;
  std::optional<int> digits_;
  std::vector<TypedNumber> numbers_;
  std::map<TypedNumber, std::size_t> places_;
  /// The place of each number that was read, in turn.
  std::vector<std::size_t> history_;
};

/// How far a method's coefficients may be from meeting the conditions that they were fitted to. All
/// is 0 for a method as it was typed.
struct CoefficientNoise {
  /// A condition holds if it is met to within this.
  long double tolerance = 0;
  /// Conditions of higher order than this were not fitted, and may be off by `rounding`.
  std::optional<int> fitted_to = std::nullopt;
  long double rounding = 0;
};

}  // namespace driftless::detail
