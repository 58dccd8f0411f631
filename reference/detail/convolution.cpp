#include <algorithm>
#include <array>
#include <bit>

#include <driftless/reference/detail/convolution.hpp>

namespace driftless::detail {
namespace {

static_assert(GMP_NUMB_BITS == 64 && GMP_NAIL_BITS == 0);
using Limb = mp_limb_t;
__extension__ using DoubleLimb = unsigned __int128;

__extension__ using SignedDoubleLimb = __int128;

constexpr long digit_bits = vector_digit_bits;
constexpr Limb digit_mask = (Limb{1} << digit_bits) - 1;

long floor_quotient(long a, long b) { return (a >= 0 ? a : a - b + 1) / b; }

/// The `count` leading limbs of a factor, the least significant first.
const Limb* leading_limbs(const ProductTerms& terms, const Factor& x, std::size_t count) {
  return terms.digits + x.start + (x.length - count);
}

/// The digits of a significand, the most significant first. The first starts with `zeros` bits.
void split_into_digits(std::span<const Limb> limbs, long zeros, std::span<Limb> digits) {
  DoubleLimb pending = 0;
  long filled = zeros;
  for (Limb& digit : digits) {
    if (filled < digit_bits) {
      pending = pending << 64U | (limbs.empty() ? 0 : limbs.back());
      limbs = limbs.first(limbs.empty() ? 0 : limbs.size() - 1);
      filled += 64;
    }
    filled -= digit_bits;
    digit = static_cast<Limb>(pending >> filled) & digit_mask;
  }
}

/// The Size + 1 leading limbs of a b, less some carries from below.
template <std::size_t Size>
std::array<Limb, Size + 1> leading_product(const Limb* a, const Limb* b) {
  std::array<Limb, Size + 1> product{};
  DoubleLimb column = 0;
#pragma GCC unroll 9
  for (std::size_t k = 0; k < Size; ++k) {
    Limb overflow = 0;
#pragma GCC unroll 9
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
void add_short(const ProductTerms& terms, long top, Limb* sum) {
  std::array<SignedDoubleLimb, Size + 1> columns{};
  terms.each([&](const Factor& a, const Factor& b, long factor) {
    auto shift = static_cast<unsigned long>(top - a.exponent - b.exponent);
    if (shift >= 64 * (Size + 1)) return;
    std::array<Limb, Size + 1> p =
        leading_product<Size>(leading_limbs(terms, a, Size), leading_limbs(terms, b, Size));
    for (; shift >= 64; shift -= 64) {
#pragma GCC unroll 9
      for (std::size_t i = 0; i <= Size; ++i) p[i] = i < Size ? p[i + 1] : 0;
    }
#pragma GCC unroll 9
    for (std::size_t i = 0; i <= Size; ++i) {
      const Limb above = i < Size ? p[i + 1] : 0;
      const Limb limb = (p[i] >> shift) | ((above << 1U) << (63 - shift));
      columns[i] += static_cast<SignedDoubleLimb>(limb) * factor;
    }
  });
  SignedDoubleLimb carry = 0;
  for (std::size_t i = 0; i <= Size; ++i) {
    carry += columns[i];
    sum[i] = static_cast<Limb>(carry);
    carry >>= 64;
  }
  sum[Size + 1] = static_cast<Limb>(carry);
}

void add_long(const ProductTerms& terms, long top, std::size_t size, Limb* sum, Limb* product) {
  std::fill_n(sum, size + 2, 0);
  terms.each([&](const Factor& a, const Factor& b, long factor) {
    const auto shift = static_cast<unsigned long>(top - a.exponent - b.exponent);
    if (shift >= 64 * size) return;
    // A smaller term needs fewer limbs.
    const std::size_t used = size - shift / 64;
    const auto length = static_cast<mp_size_t>(used + 1);
    const auto rest = static_cast<mp_size_t>(size + 2) - length;
    mpn_mul_n(product, leading_limbs(terms, a, used), leading_limbs(terms, b, used), length - 1);
    Limb* head = product + used - 1;
    if (shift % 64 != 0) mpn_rshift(head, head, length, shift % 64);
    const auto weight = static_cast<Limb>(std::abs(factor));
    if (factor < 0) {
      mpn_sub_1(sum + length, sum + length, rest, mpn_submul_1(sum, head, length, weight));
    } else {
      mpn_add_1(sum + length, sum + length, rest, mpn_addmul_1(sum, head, length, weight));
    }
  });
}

}  // namespace

Convolution::Convolution(std::span<const long> bits, bool in_vectors)
    : in_vectors_(in_vectors && has_vector_products()), factors_(bits.size()) {
  const std::size_t gap = in_vectors_ ? vector_lanes : 0;
  std::size_t end = gap;
  for (std::size_t i = 0; i < bits.size(); ++i) {
    if (bits[i] == 0) continue;
    // The first digit of 52 bits may hold a single one of the number's.
    factors_[i] = {
        .start = end,
        .length = in_vectors_ ? (bits[i] + 2 * digit_bits - 2) / digit_bits : (bits[i] + 63) / 64};
    end += factors_[i].length + gap;
  }
  digits_.resize(end);
}

void Convolution::set(std::size_t factor, const BigFloat& value) {
  Factor& f = factors_[factor];
  if (f.length == 0) return;
  f.sign = mpfr_sgn(value.get());
  f.exponent = Factor::exponent_of_zero;
  if (f.sign == 0) return;
  // Only a number of MPFR's custom interface shows its limbs.
  product_.resize(static_cast<std::size_t>(value.bits() + 63) / 64);
  mpfr_t copy;
  mpfr_custom_init_set(copy, MPFR_ZERO_KIND, 0, value.bits(), product_.data());
  mpfr_set(copy, value.get(), MPFR_RNDN);
  f.exponent = mpfr_get_exp(value.get());
  f.place = floor_quotient(f.exponent - 1, digit_bits);

  const std::span<Limb> digits(&digits_[f.start], static_cast<std::size_t>(f.length));
  if (in_vectors_)
    return split_into_digits(product_, (f.place + 1) * digit_bits - f.exponent, digits);
  const long missing = f.length - std::ssize(product_);
  for (long i = 0; i < f.length; ++i) digits[i] = i < missing ? 0 : product_[i - missing];
}

long Convolution::add_in_limbs(const ProductTerms& terms, long top, long bits) {
  // There is a limb below the result for truncation, and one above for growth.
  const auto size = static_cast<std::size_t>(bits + 63) / 64;
  sum_.resize(size + 2);
  constexpr std::array routines{add_short<1>, add_short<2>, add_short<3>, add_short<4>,
                                add_short<5>, add_short<6>, add_short<7>};
  if (size <= routines.size()) {
    routines[size - 1](terms, top, sum_.data());
  } else {
    product_.resize(2 * size);
    add_long(terms, top, size, sum_.data(), product_.data());
  }
  return top - 64 * static_cast<long>(size + 1);
}

long Convolution::add_in_vectors(const ProductTerms& terms, long top, long bits) {
  // What is cut off is at most two units of the last column for each digit of a factor.
  const long guard_bits = std::bit_width(static_cast<Limb>(bits / digit_bits)) + 2;
  const long first_place = floor_quotient(top - 1, digit_bits);
  const long last_place = floor_quotient(top - bits - guard_bits, digit_bits);
  const long wanted = first_place - last_place + 1;
  const long width = (wanted + vector_lanes - 1) / vector_lanes * vector_lanes;
  columns_.resize(2 * width);
  sum_columns(terms, first_place, wanted, columns_);
  // The carries run on through three more digits, so that the last whole limb ends in the sign.
  sum_.clear();
  SignedDoubleLimb carry = 0;
  DoubleLimb pending = 0;
  long filled = 0;
  for (long c = wanted - 1; c >= -3; --c) {
    if (c >= 0) carry += columns_[c] + SignedDoubleLimb{columns_[width + c]} * (1L << 32U);
    pending |= DoubleLimb{static_cast<Limb>(carry) & digit_mask} << filled;
    carry >>= digit_bits;
    filled += digit_bits;
    if (filled < 64) continue;
    sum_.push_back(static_cast<Limb>(pending));
    pending >>= 64U;
    filled -= 64;
  }
  return last_place * digit_bits;
}

void Convolution::operator()(mpfr_ptr result, std::size_t u, std::size_t v, std::size_t count,
                             long weight, long increment) {
  add(result, {digits_.data(), &factors_[u], &factors_[v], count, weight, increment});
}

void Convolution::square(mpfr_ptr result, std::size_t u, std::size_t k) {
  // Each product but the middle one comes twice.
  add(result,
      {digits_.data(), &factors_[u], &factors_[u + k], k / 2 + 1, 2, 0, k % 2 == 0 ? 1 : 0});
}

void Convolution::add(mpfr_ptr result, const ProductTerms& terms) {
  long top = Factor::exponent_of_zero;
  for (std::size_t j = 0; j < terms.count; ++j)
    top = std::max(top, terms.u[j].exponent + (terms.v - j)->exponent);
  if (top < Factor::exponent_of_zero / 2) return mpfr_set_zero(result, 1);

  const long bits = mpfr_get_prec(result);
  const long lowest =
      in_vectors_ ? add_in_vectors(terms, top, bits) : add_in_limbs(terms, top, bits);
  auto length = static_cast<mp_size_t>(sum_.size());
  const bool negative = (sum_.back() >> 63U) != 0;
  if (negative) mpn_neg(sum_.data(), sum_.data(), length);
  while (length > 0 && sum_[length - 1] == 0) --length;
  if (length == 0) return mpfr_set_zero(result, 1);
  const int zeros = std::countl_zero(sum_[length - 1]);
  if (zeros > 0) mpn_lshift(sum_.data(), sum_.data(), length, zeros);
  const long exponent = lowest + 64 * length - zeros;
  mpfr_t unrounded;
  // A product that tests for overflow takes longer than a copy.
  const bool is_ordinary = std::abs(exponent) < MPFR_EMAX_DEFAULT / 2;
  mpfr_custom_init_set(unrounded, negative ? -MPFR_REGULAR_KIND : MPFR_REGULAR_KIND,
                       is_ordinary ? exponent : 0, 64 * length, sum_.data());
  if (is_ordinary) {
    mpfr_set(result, unrounded, MPFR_RNDN);
  } else {
    mpfr_mul_2si(result, unrounded, exponent, MPFR_RNDN);
  }
}

}  // namespace driftless::detail
