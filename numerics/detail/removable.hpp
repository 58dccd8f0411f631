#pragma once

#include <cmath>
#include <cstdint>

#include <driftless/numerics/detail/arithmetic.hpp>

namespace driftless::detail {

/// The quotients F(u)/u with F = exp - 1, log(1 + .), sin, sinh and atan, continued to 1 at u = 0.
/// Every divided difference of an elementary function is a product with one of them.
enum class Removable : std::uint8_t { exprel, logrel, sinc, sinhc, atanrel };

template <class Real>
Real removable_series(Removable kind, bool derivative, const Real& u) {
  const bool even = kind != Removable::exprel && kind != Removable::logrel;
  const bool factorial = kind != Removable::logrel && kind != Removable::atanrel;
  const bool alternating = kind != Removable::exprel && kind != Removable::sinhc;
  const int stride = even ? 2 : 1;
  Real ratio = even ? Real(u * u) : u;
  if (alternating) ratio = -ratio;
  // `monomial` is +-u^(k-1), over (k+1)! where the series has factorials.
  Real monomial = even ? u : Real(1);
  if (alternating) monomial = -monomial;
  Real sum(0);
  Real term(0);
  Magnitude<Real> negligible = 0;
  for (int k = stride;; k += stride) {
    if (factorial) monomial /= even ? k * (k + 1) : k + 1;
    term = monomial;
    if (!factorial) term /= k + 1;
    if (derivative) term *= k;
    sum += term;
    if (k == stride) negligible = magnitude(term) * epsilon<Real>() / 4;
    if (magnitude(term) <= negligible) break;
    monomial *= ratio;
  }
  return derivative ? sum : Real(1 + u * sum);
}

/// The quotient or its derivative, to a few ulp for every u.
template <class Real>
Real removable(Removable kind, bool derivative, const Real& u) {
  using std::atan, std::cos, std::cosh, std::exp, std::log, std::sin, std::sinh;
  if (is_zero(u) && !derivative) return Real(1);
  const bool entire = kind != Removable::logrel && kind != Removable::atanrel;
  const bool cancels = derivative || kind == Removable::exprel || kind == Removable::logrel;
  const float reach = entire ? 1.0F : (kind == Removable::logrel ? 0.5F : 0.8F);
  if (cancels && magnitude(u) < reach) return removable_series(kind, derivative, u);
  const auto finish = [&](const Real& numerator, auto slope) {
    const Real quotient = numerator / u;
    return derivative ? Real((slope() - quotient) / u) : quotient;
  };
  switch (kind) {
    case Removable::exprel:
      return finish(exp(u) - 1, [&]() -> Real { return exp(u); });
    case Removable::logrel:
      return finish(log(Real(1 + u)), [&]() -> Real { return 1 / (1 + u); });
    case Removable::sinc:
      return finish(sin(u), [&]() -> Real { return cos(u); });
    case Removable::sinhc:
      return finish(sinh(u), [&]() -> Real { return cosh(u); });
    case Removable::atanrel:
      break;
  }
  return finish(atan(u), [&]() -> Real { return 1 / (1 + u * u); });
}

}  // namespace driftless::detail
