#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <driftless/files/detail/document.hpp>
#include <driftless/numerics/big_float.hpp>

namespace driftless::detail {

/// The syntax tree of a formula. Sums and products are flat, however long.
struct Formula {
  enum class Kind : std::uint8_t { number, name, call, sum, product, power };

  Kind kind = Kind::number;
  /// In a sum: subtracted. In a product: a divisor.
  bool inverted = false;
  /// Bytes from the start of the text.
  std::size_t offset = 0;
  std::string name;
  Rational value;
  /// For a decimal, the unit of its last digit; else 0.
  Rational last_place;
  int significant_digits = 0;
  std::vector<Formula> operands;
};

/// A positive number of a formula that may stand for another: a decimal, or a long fraction.
struct Literal {
  Rational value;
  /// The unit of a decimal's last digit. For a fraction p/q it is 1/q^2, which is how near the best
  /// fractions come to the number that they stand for.
  Rational last_place;
  /// 0 for a fraction.
  int significant_digits = 0;

  [[nodiscard]] bool is_fraction() const { return significant_digits == 0; }
};

Rational power_of_ten(long exponent);

/// A fault at one place of a formula's text.
class FormulaError : public InputError {
 public:
  FormulaError(std::size_t offset, const std::string& cause) : InputError(cause), offset_(offset) {}
  [[nodiscard]] std::size_t offset() const { return offset_; }

 private:
  std::size_t offset_;
};

/// Parses `text` from byte `start` on.
Formula parse_formula(std::string_view text, std::size_t start = 0);

/// Whether `text` is a name that a formula can refer to.
bool is_identifier(std::string_view text);

/// Throws the error with file, line, the text of `entry` and a mark under the place.
[[noreturn]] void fail_at(const Entry& entry, const FormulaError& error);

/// Runs `action`, whose FormulaErrors are about the text of `entry`.
template <class Action>
decltype(auto) in_formula(const Entry& entry, Action action) {
  return entry.locate([&] {
    try {
      return action();
    } catch (const FormulaError& error) {
      fail_at(entry, error);
    }
  });
}

inline Formula parse_formula(const Entry& entry) {
  return in_formula(entry, [&] { return parse_formula(entry.text()); });
}

}  // namespace driftless::detail
