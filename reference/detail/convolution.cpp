#include <algorithm>
#include <array>
#include <bit>
#include <limits>

#include <driftless/reference/detail/convolution.hpp>

namespace driftless::detail {
namespace {

static_assert(GMP_NUMB_BITS == 64 && GMP_NAIL_BITS == 0);
using Limb = mp_limb_t;
__extension__ using DoubleLimb = unsigned __int128;

std::size_t limb_count(mpfr_srcptr x) {
  return static_cast<std::size_t>(mpfr_get_prec(x) + 63) / 64;
}

/// The `count` leading limbs of the significand, the least significant first.
const Limb* leading_limbs(mpfr_srcptr x, std::size_t count) {
  return static_cast<const Limb*>(mpfr_custom_get_significand(x)) + (limb_count(x) - count);
}

struct Terms {
  const BigFloat* u;
  const BigFloat* v;
  std::size_t count;
  long weight;
  long increment;

  /// Calls visit(a, b, size of the weight, whether the term is negative, its exponent).
  template <class Visit>
  void each(Visit visit) const {
    long w = weight;
    for (std::size_t j = 0; j < count; ++j, w += increment) {
      mpfr_srcptr a = u[j].get();
      mpfr_srcptr b = (v - j)->get();
      if (mpfr_zero_p(a) || mpfr_zero_p(b)) continue;
      visit(a, b, static_cast<Limb>(std::abs(w)), (mpfr_signbit(a) != mpfr_signbit(b)) != (w < 0),
            mpfr_custom_get_exp(a) + mpfr_custom_get_exp(b));
    }
  }
};

/// The Size + 1 leading limbs of a b, less some carries from below.
template <std::size_t Size>
std::array<Limb, Size + 1> leading_product(const Limb* a, const Limb* b) {
  std::array<Limb, Size + 1> product{};
  DoubleLimb column = 0;
#pragma GCC unroll 8
  for (std::size_t k = 0; k < Size; ++k) {
    Limb overflow = 0;
#pragma GCC unroll 8
    for (std::size_t i = k; i < Size; ++i) {
      overflow +=
          __builtin_add_overflow(column, DoubleLimb{a[i]} * b[Size - 1 + k - i], &column) ? 1 : 0;
    }
    product[k] = static_cast<Limb>(column);
    column = (column >> 64U) | (DoubleLimb{overflow} << 64U);
  }
  product[Size] = static_cast<Limb>(column);
  return product;
}

/// For few limbs, in registers. Each column is a signed double limb, so no carry runs until the
/// end.
template <std::size_t Size>
void add_short(const Terms& terms, long top, Limb* sum) {
  __extension__ using Column = __int128;
  std::array<Column, Size + 1> columns{};
  terms.each([&](mpfr_srcptr a, mpfr_srcptr b, Limb weight, bool negative, long exponent) {
    auto shift = static_cast<unsigned long>(top - exponent);
    if (shift >= 64 * (Size + 1)) return;
    std::array<Limb, Size + 1> p =
        leading_product<Size>(leading_limbs(a, Size), leading_limbs(b, Size));
    for (; shift >= 64; shift -= 64) {
#pragma GCC unroll 8
      for (std::size_t i = 0; i <= Size; ++i) p[i] = i < Size ? p[i + 1] : 0;
    }
    const long factor = negative ? -static_cast<long>(weight) : static_cast<long>(weight);
#pragma GCC unroll 8
    for (std::size_t i = 0; i <= Size; ++i) {
      const Limb above = i < Size ? p[i + 1] : 0;
      const Limb limb = (p[i] >> shift) | ((above << 1U) << (63 - shift));
      columns[i] += static_cast<Column>(limb) * factor;
    }
  });
  Column carry = 0;
  for (std::size_t i = 0; i <= Size; ++i) {
    carry += columns[i];
    sum[i] = static_cast<Limb>(carry);
    carry >>= 64;
  }
  sum[Size + 1] = static_cast<Limb>(carry);
}

void add_long(const Terms& terms, long top, std::size_t size, Limb* sum, Limb* product) {
  std::fill_n(sum, size + 2, 0);
  terms.each([&](mpfr_srcptr a, mpfr_srcptr b, Limb weight, bool negative, long exponent) {
    const auto shift = static_cast<unsigned long>(top - exponent);
    if (shift >= 64 * size) return;
    // A smaller term needs fewer limbs.
    const std::size_t used = size - shift / 64;
    const auto length = static_cast<mp_size_t>(used + 1);
    const auto rest = static_cast<mp_size_t>(size + 2) - length;
    mpn_mul_n(product, leading_limbs(a, used), leading_limbs(b, used), length - 1);
    Limb* head = product + used - 1;
    if (shift % 64 != 0) mpn_rshift(head, head, length, shift % 64);
    if (negative) {
      mpn_sub_1(sum + length, sum + length, rest, mpn_submul_1(sum, head, length, weight));
    } else {
      mpn_add_1(sum + length, sum + length, rest, mpn_addmul_1(sum, head, length, weight));
    }
  });
}

}  // namespace

void Convolution::operator()(mpfr_ptr result, const BigFloat* u, const BigFloat* v,
                             std::size_t count, long weight, long increment) {
  const Terms terms{u, v, count, weight, increment};
  constexpr long none = std::numeric_limits<long>::min();
  long top = none;
  terms.each(
      [&](mpfr_srcptr, mpfr_srcptr, Limb, bool, long exponent) { top = std::max(top, exponent); });
  if (top == none) return mpfr_set_zero(result, 1);

  // In two's complement, with a limb below the result for truncation and one above for growth.
  const std::size_t size = limb_count(result);
  sum_.resize(size + 2);
  if (size <= 4) {
    constexpr std::array routines{add_short<1>, add_short<2>, add_short<3>, add_short<4>};
    routines[size - 1](terms, top, sum_.data());
  } else {
    product_.resize(2 * size);
    add_long(terms, top, size, sum_.data(), product_.data());
  }
  auto length = static_cast<mp_size_t>(size + 2);
  const bool negative = (sum_.back() >> 63U) != 0;
  if (negative) mpn_neg(sum_.data(), sum_.data(), length);
  while (length > 0 && sum_[length - 1] == 0) --length;
  if (length == 0) return mpfr_set_zero(result, 1);
  const int zeros = std::countl_zero(sum_[length - 1]);
  if (zeros > 0) mpn_lshift(sum_.data(), sum_.data(), length, zeros);
  const long exponent = top + 64 * (length - static_cast<long>(size) - 1) - zeros;
  mpfr_t unrounded;
  mpfr_custom_init_set(unrounded, negative ? -MPFR_REGULAR_KIND : MPFR_REGULAR_KIND, 0, 64 * length,
                       sum_.data());
  mpfr_mul_2si(result, unrounded, exponent, MPFR_RNDN);
}

}  // namespace driftless::detail
