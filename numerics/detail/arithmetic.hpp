#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <span>

#include <driftless/numerics/convert.hpp>
#include <driftless/numerics/detail/exact/elementary.hpp>

/// Arithmetic that writes into its first argument. For MPFR this saves the temporary and the copy
/// of every operator, a third of the time at 50 digits.
namespace driftless::detail {

/// IEEE quadruple precision in software, where even a comparison is a call. Its bits are read
/// directly instead.
template <class Real>
concept SoftwareQuad =
    !std::is_floating_point_v<Real> && std::numeric_limits<Real>::is_iec559 &&
    std::numeric_limits<Real>::digits == 113 && std::endian::native == std::endian::little &&
    requires(const Real& x) { x.backend().value(); };

/// The low word, and the high one with the sign and 15 bits of exponent.
template <SoftwareQuad Real>
std::array<std::uint64_t, 2> words_of(const Real& x) {
  return std::bit_cast<std::array<std::uint64_t, 2>>(x.backend().value());
}

template <MpfrBacked Real>
mpfr_ptr raw(Real& x) {
  return x.backend().data();
}

template <MpfrBacked Real>
mpfr_srcptr raw(const Real& x) {
  return x.backend().data();
}

template <class Real>
void set_sum(Real& r, const Real& a, const Real& b) {
  if constexpr (MpfrBacked<Real>) {
    mpfr_add(raw(r), raw(a), raw(b), MPFR_RNDN);
  } else {
    r = a + b;
  }
}

template <class Real>
void set_difference(Real& r, const Real& a, const Real& b) {
  if constexpr (MpfrBacked<Real>) {
    mpfr_sub(raw(r), raw(a), raw(b), MPFR_RNDN);
  } else {
    r = a - b;
  }
}

template <class Real>
void set_product(Real& r, const Real& a, const Real& b) {
  if constexpr (MpfrBacked<Real>) {
    mpfr_mul(raw(r), raw(a), raw(b), MPFR_RNDN);
  } else {
    r = a * b;
  }
}

template <class Real>
void set_quotient(Real& r, const Real& a, const Real& b) {
  if constexpr (MpfrBacked<Real>) {
    mpfr_div(raw(r), raw(a), raw(b), MPFR_RNDN);
  } else {
    r = a / b;
  }
}

template <class Real>
void set_negative(Real& r, const Real& a) {
  if constexpr (MpfrBacked<Real>) {
    mpfr_neg(raw(r), raw(a), MPFR_RNDN);
  } else {
    r = -a;
  }
}

template <class Real>
void set_square_root(Real& r, const Real& a) {
  if constexpr (MpfrBacked<Real>) {
    mpfr_sqrt(raw(r), raw(a), MPFR_RNDN);
  } else {
    using std::sqrt;
    r = sqrt(a);
  }
}

template <class Real>
void set_zero(Real& r) {
  if constexpr (MpfrBacked<Real>) {
    mpfr_set_zero(raw(r), 1);
  } else {
    r = Real(0);
  }
}

template <class Real>
bool is_zero(const Real& a) {
  if constexpr (MpfrBacked<Real>) {
    return mpfr_zero_p(raw(a)) != 0;
  } else if constexpr (SoftwareQuad<Real>) {
    const auto [low, high] = words_of(a);
    return (low | high << 1U) == 0;
  } else {
    return a == Real{};
  }
}

/// r += a b
template <class Real>
void add_product(Real& r, const Real& a, const Real& b) {
  if constexpr (MpfrBacked<Real>) {
    Real product;
    mpfr_mul(raw(product), raw(a), raw(b), MPFR_RNDN);
    mpfr_add(raw(r), raw(r), raw(product), MPFR_RNDN);
  } else {
    r += a * b;
  }
}

template <class Real>
void set_function(Real& r, Function function, const Real& a) {
  if constexpr (MpfrBacked<Real>) {
    evaluate(function, raw(r), raw(a));
  } else {
    using std::atan, std::cbrt, std::cos, std::cosh, std::exp, std::log, std::sin, std::sinh,
        std::tan, std::tanh;
    switch (function) {
        // clang-format off
      case Function::cbrt: r = cbrt(a); break;
      case Function::exp: r = exp(a); break;
      case Function::log: r = log(a); break;
      case Function::sin: r = sin(a); break;
      case Function::cos: r = cos(a); break;
      case Function::tan: r = tan(a); break;
      case Function::atan: r = atan(a); break;
      case Function::sinh: r = sinh(a); break;
      case Function::cosh: r = cosh(a); break;
      case Function::tanh: r = tanh(a); break;
        // clang-format on
    }
  }
}

/// Holds norms and tolerances: few digits, but the range of the rounding errors of Real.
template <class Real>
using Magnitude = std::conditional_t<std::same_as<Real, double>, double, long double>;

/// 2^exponent, or 0 or infinity beyond the range. ldexpl would take longer than an MPFR product.
inline long double power_of_two(long exponent) {
  constexpr long reach = 1000;
  if (std::abs(exponent) > 20 * reach) return exponent < 0 ? 0 : HUGE_VALL;
  long double result = 1;
  for (; exponent < -reach; exponent += reach) result *= 0x1p-1000;
  for (; exponent > reach; exponent -= reach) result *= 0x1p1000;
  return result * std::bit_cast<double>(static_cast<std::uint64_t>(exponent + 1023) << 52U);
}

template <class Real>
Magnitude<Real> roughly(const Real& a) {
  if constexpr (MpfrBacked<Real>) {
    mpfr_srcptr x = raw(a);
    // Only a number that holds its own limbs was made through MPFR's custom interface.
    if constexpr (sizeof(Real) <= sizeof(mpfr_t)) return mpfr_get_ld(x, MPFR_RNDN);
    if (mpfr_regular_p(x) == 0) return mpfr_get_d(x, MPFR_RNDN);
    const auto* limbs = static_cast<const mp_limb_t*>(mpfr_custom_get_significand(x));
    const auto head = static_cast<long>(limbs[(mpfr_get_prec(x) - 1) / GMP_NUMB_BITS] >> 1U);
    return static_cast<long double>(mpfr_signbit(x) ? -head : head) *
           power_of_two(mpfr_get_exp(x) + 1 - GMP_NUMB_BITS);
  } else if constexpr (SoftwareQuad<Real>) {
    const auto [low, high] = words_of(a);
    const auto exponent = static_cast<long>(high << 1U >> 49U) - 16383;
    if (std::abs(exponent) > 16000) return is_zero(a) ? 0 : static_cast<long double>(a);
    const auto head = static_cast<long>(std::uint64_t{1} << 62U | high << 16U >> 2U | low >> 50U);
    return static_cast<long double>(high >> 63U != 0 ? -head : head) * power_of_two(exponent - 62);
  } else {
    return static_cast<Magnitude<Real>>(a);
  }
}

/// a 2^exponent
template <class Real>
double scaled_to_double(const Real& a, int exponent) {
  return static_cast<double>(roughly(a) * power_of_two(exponent));
}

template <class Real>
Magnitude<Real> magnitude(const Real& a) {
  return std::abs(roughly(a));
}

/// Beyond the range of long double, a state counts as blown up.
template <class Real>
bool is_finite(const Real& a) {
  if constexpr (MpfrBacked<Real>) {
    return mpfr_regular_p(raw(a)) != 0
               ? mpfr_get_exp(raw(a)) < std::numeric_limits<long double>::max_exponent
               : is_zero(a);
  } else {
    return std::isfinite(roughly(a));
  }
}

/// The largest magnitude; infinite if an entry is not a number.
template <class Range>
auto max_norm(const Range& values) {
  using Size = Magnitude<std::ranges::range_value_t<Range>>;
  Size norm = 0;
  for (const auto& value : values) {
    const Size size = magnitude(value);
    if (std::isnan(size)) return std::numeric_limits<Size>::infinity();
    norm = std::max(norm, size);
  }
  return norm;
}

template <class Real>
Magnitude<Real> epsilon() {
  if constexpr (std::is_floating_point_v<Real>) return std::numeric_limits<Real>::epsilon();
  static const auto value = static_cast<Magnitude<Real>>(Precision::of<Real>().epsilon());
  return value;
}

/// A relative shift of up to six roundings, to find how much noise a function has. The shifts
/// follow no pattern that the function could cancel.
template <class Real>
Magnitude<Real> shake(std::size_t sample, std::size_t i) {
  const std::size_t draw = (7 * sample + 5 * i + sample * i * i) % 13;
  return (static_cast<Magnitude<Real>>(draw) - 6) * epsilon<Real>();
}

/// r = value 2^exponent
template <class Real>
void set_scaled(Real& r, double value, int exponent) {
  if constexpr (MpfrBacked<Real>) {
    if (!std::isfinite(value)) return mpfr_set_nan(raw(r));
    int own = 0;
    const auto whole = static_cast<long>(std::frexp(value, &own) * 0x1p53);
    mpfr_set_si_2exp(raw(r), whole, exponent + own - 53, MPFR_RNDN);
  } else {
    using std::ldexp;
    r = ldexp(static_cast<Real>(value), exponent);
  }
}

template <class Real>
Real dot(std::span<const Real> a, std::span<const Real> b) {
  Real sum(0);
  for (std::size_t i = 0; i < a.size(); ++i) add_product(sum, a[i], b[i]);
  return sum;
}

}  // namespace driftless::detail
