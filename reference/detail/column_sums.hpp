#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace driftless::detail {

/// A number of a Convolution. It is below 2^exponent, and at least half of that.
struct Factor {
  /// The sum of this and any exponent is below those of all products that are not zero.
  static constexpr long exponent_of_zero = -(1L << 60U);

  /// Where its digits start, and how many there are.
  std::size_t start = 0;
  long length = 0;
  long exponent = exponent_of_zero;
  /// The exponent of the unit of its first digit, in digits, if those have 52 bits.
  long place = 0;
  long sign = 0;
};

/// The terms (weight + j increment) u[j] v[-j], for j < count.
struct ProductTerms {
  const std::uint64_t* digits;
  const Factor* u;
  const Factor* v;
  std::size_t count;
  long weight;
  long increment;
  /// The last weight is less by this much.
  long last_less = 0;

  [[nodiscard]] long weight_of(std::size_t j) const {
    return weight + static_cast<long>(j) * increment - (j + 1 == count ? last_less : 0);
  }

  /// Calls visit(a, b, the weight with the sign of the term) for each term that is not zero.
  template <class Visit>
  [[gnu::always_inline]] void each(Visit visit) const {
    for (std::size_t j = 0; j < count; ++j) {
      const long factor = u[j].sign * (v - j)->sign * weight_of(j);
      if (factor != 0) visit(u[j], *(v - j), factor);
    }
  }
};

inline constexpr long vector_digit_bits = 52;
/// The digits in a vector. So many zeros must stand before and after the digits of each factor.
inline constexpr long vector_lanes = 8;

bool has_vector_products();

/// Sums the products of digits, the most significant first, by columns with no carries. Column c
/// has the unit of place `top` - c. Its sum is left in two parts, as columns[c] + 2^32
/// columns[width + c], where `width` is `wanted` rounded up to whole vectors.
void sum_columns(const ProductTerms& terms, long top, long wanted, std::span<std::int64_t> columns);

}  // namespace driftless::detail
