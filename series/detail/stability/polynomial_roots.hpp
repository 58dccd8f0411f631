#pragma once

#include <utility>
#include <vector>

#include <driftless/numerics/detail/exact/exact_algebra.hpp>
#include <driftless/series/detail/number.hpp>

/// Where the roots of a polynomial lie, decided by signs alone, and their values.
namespace driftless::detail {

using NumberPolynomial = Polynomial<Number>;

/// Without leading coefficients that are zero.
NumberPolynomial trimmed(NumberPolynomial p);
NumberPolynomial common_factor(NumberPolynomial p, NumberPolynomial q);
NumberPolynomial exact_quotient(NumberPolynomial p, const NumberPolynomial& divisor);

/// det(I - z A)
NumberPolynomial reversed_characteristic_polynomial(const Matrix<Number>& a);

/// By Sturm's theorem.
int distinct_real_roots(const NumberPolynomial& p);
bool is_nonnegative_for_positive_argument(NumberPolynomial p);
/// By Routh's criterion.
bool has_all_roots_in_right_half_plane(const NumberPolynomial& p);

/// Real and imaginary parts, by rising real part. Simple roots are right to 60 digits or more.
std::vector<std::pair<BigFloat, BigFloat>> roots_of(const NumberPolynomial& p);

}  // namespace driftless::detail
