#pragma once

#include <cmath>
#include <concepts>
#include <span>
#include <vector>

#include <driftless/numerics/big_float.hpp>
#include <driftless/numerics/constant.hpp>
#include <driftless/numerics/precision.hpp>

namespace driftless {

namespace detail {

template <class Real>
concept MpfrBacked = requires(Real x) {
  { x.backend().data() } -> std::convertible_to<mpfr_ptr>;
};

}  // namespace detail

/// `value` rounded once, to any scalar type.
template <class Real>
Real to_real(const BigFloat& value) {
  if constexpr (detail::MpfrBacked<Real>) {
    Real result;
    mpfr_set(result.backend().data(), value.get(), MPFR_RNDN);
    return result;
  } else if constexpr (std::same_as<Real, double>) {
    return value.to_double();
  } else {
    using std::ldexp;
    if (!value.is_finite()) return static_cast<Real>(value.to_double());
    // Peels off doubles, whose sum is exact in Real.
    BigFloat rest(value, Precision::of<Real>().bits);
    Real result(0);
    while (!rest.is_zero()) {
      long exponent = 0;
      const double head = mpfr_get_d_2exp(&exponent, rest.get(), MPFR_RNDZ);
      result += ldexp(static_cast<Real>(head), static_cast<int>(exponent));
      rest -= ldexp(BigFloat::exactly(head), exponent);
    }
    return result;
  }
}

template <class Real>
Real to_real(const Constant& value) {
  return to_real<Real>(value.approximate(Precision::of<Real>().bits));
}

template <class Real, class Exact>
std::vector<Real> to_reals(const std::vector<Exact>& values) {
  std::vector<Real> result;
  result.reserve(values.size());
  for (const Exact& value : values) result.push_back(to_real<Real>(value));
  return result;
}

/// `value` with all its bits.
template <class Real>
BigFloat to_big_float(const Real& value) {
  BigFloat result(0, Precision::of<Real>().bits);
  if constexpr (detail::MpfrBacked<Real>) {
    mpfr_set(result.get(), value.backend().data(), MPFR_RNDN);
  } else if constexpr (std::same_as<Real, double>) {
    mpfr_set_d(result.get(), value, MPFR_RNDN);
  } else {
    using std::frexp, std::isfinite, std::ldexp;
    if (!isfinite(value)) return BigFloat::exactly(static_cast<long double>(value));
    int exponent = 0;
    Real rest = frexp(value, &exponent);
    constexpr int piece = 48;
    for (int shift = 0; shift <= result.bits() && rest != 0; shift += piece) {
      rest = ldexp(rest, piece);
      const auto head = static_cast<long long>(rest);
      rest -= static_cast<Real>(head);
      const BigFloat part =
          ldexp(BigFloat::exactly(static_cast<long double>(head)), exponent - shift - piece);
      mpfr_add(result.get(), result.get(), part.get(), MPFR_RNDN);
    }
  }
  return result;
}

}  // namespace driftless
