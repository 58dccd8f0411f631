#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include <driftless/numerics/convert.hpp>
#include <driftless/numerics/detail/elementary.hpp>

/// Arithmetic that writes into its first argument. For MPFR this saves the temporary and the copy
/// of every operator, a third of the time at 50 digits.
namespace driftless::detail {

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

template <class Real>
Magnitude<Real> roughly(const Real& a) {
  if constexpr (MpfrBacked<Real>) {
    long exponent = 0;
    const long double head = mpfr_get_d_2exp(&exponent, raw(a), MPFR_RNDZ);
    return std::scalbln(head, exponent);
  } else {
    return static_cast<Magnitude<Real>>(a);
  }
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
  static const auto value = static_cast<Magnitude<Real>>(Precision::of<Real>().epsilon());
  return value;
}

/// r = value 2^exponent
template <class Real>
void set_scaled(Real& r, double value, int exponent) {
  if constexpr (MpfrBacked<Real>) {
    mpfr_set_d(raw(r), value, MPFR_RNDN);
    mpfr_mul_2si(raw(r), raw(r), exponent, MPFR_RNDN);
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
