#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <driftless/files/detail/document.hpp>
#include <driftless/numerics/big_float.hpp>

namespace driftless::detail {

/// A number as it was typed, without its sign. A decimal or a long fraction may stand for another.
struct Literal {
  Rational value;
  /// The unit of a decimal's last digit. For a fraction p/q it is 1/q^2, which is how near the best
  /// fractions come to the number that they stand for.
  Rational last_place;
  /// 0 for a fraction or a whole number.
  int significant_digits = 0;

  [[nodiscard]] bool is_fraction() const { return significant_digits == 0; }
};

/// The syntax tree of a formula. Sums and products are flat, however long.
struct Formula {
  enum class Kind : std::uint8_t {
    number,
    name,
    call,
    sum,
    product,
    power,
    element,    ///< `name` is the array, and the operand is the index
    summation,  ///< `name` is the index, and the operands are its two bounds and the term
  };
  /// Bytes from the start of the text.
  struct Extent {
    std::size_t begin = 0;
    std::size_t end = 0;
  };

  Kind kind = Kind::number;
  /// In a sum: subtracted. In a product: a divisor.
  bool inverted = false;
  /// The place that a message points to.
  std::size_t offset = 0;
  /// Its text, with the brackets around it, and without the sign or operator before it.
  Extent extent;
  /// Where a number ends that starts at `offset`; 0 for one that was typed as a symbol.
  std::size_t digits_end = 0;
  /// For a number: the suffix that gives its type in C or Julia, as in 0.5L.
  std::string name;
  /// Null unless it is a number. The `last_place` of a whole number is 0.
  std::shared_ptr<const Literal> number;
  std::vector<Formula> operands;

  [[nodiscard]] bool is_negation() const { return kind == Kind::sum && operands.size() == 1; }
  /// What stands after its minus sign, or else itself.
  [[nodiscard]] const Formula& unsigned_part() const {
    return is_negation() ? operands.front() : *this;
  }
};

/// Calls `visit` on a formula and all its parts.
void visit_parts(const Formula& formula, const std::function<void(const Formula&)>& visit);

/// Set if two neighbouring factors of a product are a fraction so long that it may be rounded.
std::optional<Literal> long_fraction(const Formula& numerator, const Formula& denominator);

Rational power_of_ten(long exponent);

/// A fault at one place of a formula's text.
class FormulaError : public InputError {
 public:
  FormulaError(std::size_t offset, const std::string& cause) : InputError(cause), offset_(offset) {}
  [[nodiscard]] std::size_t offset() const { return offset_; }

 private:
  std::size_t offset_;
};

/// Only an indexed formula has elements of arrays, q[i], and sums over an index.
enum class Notation : std::uint8_t { plain, indexed };

/// Parses `text` from byte `start` on.
Formula parse_formula(std::string_view text, std::size_t start = 0,
                      Notation notation = Notation::plain);
/// "q[1..n]", as a name whose operands are the two bounds.
Formula parse_array_declaration(std::string_view text);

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

inline Formula parse_formula(const Entry& entry, Notation notation = Notation::plain) {
  return in_formula(entry, [&] { return parse_formula(entry.text(), 0, notation); });
}

}  // namespace driftless::detail
