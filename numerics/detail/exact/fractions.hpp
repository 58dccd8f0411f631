#pragma once

#include <optional>

#include <driftless/numerics/constant.hpp>

namespace driftless::detail {

/// The value of a finite x, to the last bit.
Rational exact_fraction(const BigFloat& x);

mpz_class nearest_integer(const Rational& x);

/// log10 |x|, also for a typed number beyond the range of long double. x is not zero.
long double decimal_logarithm(const Rational& x);

/// The first convergent of the continued fraction of x that is within `uncertainty` of it.
Rational simplest_fraction(const Rational& x, long double uncertainty);

/// The value of a constant that is rational, also where it was computed from roots, as the weights
/// 1/2 of Gauss's method are. That is judged from 150 digits, and so is only for showing it.
std::optional<Rational> as_fraction(const Constant& value);

}  // namespace driftless::detail
