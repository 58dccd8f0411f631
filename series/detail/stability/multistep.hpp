// The linear stability of methods with memory, from their characteristic polynomials.
#pragma once

#include <complex>

#include <driftless/series/detail/stability/extents.hpp>
#include <driftless/series/detail/stability/stability.hpp>

namespace driftless::detail {

/// Every root lies in the closed unit disc, and those on the circle are simple.
bool meets_root_condition(NumberPolynomial rho);

/// For the method sum of rho[j] y[n+j] = h sum of sigma[j] f[n+j].
MultistepFacts linear_multistep_facts(const NumberPolynomial& rho, const NumberPolynomial& sigma);

StabilityExtents linear_multistep_extents(const NumberPolynomial& rho,
                                          const NumberPolynomial& sigma);

/// The largest modulus of a root of rho - z sigma.
double spectral_radius(const MultistepFacts& method, std::complex<double> z);

}  // namespace driftless::detail
