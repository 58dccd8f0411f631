#pragma once

#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/numerics/detail/quadrature/legendre.hpp>

/// Coefficients of the methods that come from a set of nodes or from a matrix in powers of t.
namespace driftless::detail {

RungeKutta collocation_tableau(const std::vector<Constant>& nodes);

/// The partner with b_i a'_ij + b_j a_ji = b_i b_j, as Lobatto IIIB is to IIIA.
RungeKutta symplectic_partner(const RungeKutta& tableau);

/// Hairer's energy-preserving collocation on the zeros of a polynomial. W is rational if the
/// polynomial is, though the nodes may not be.
ContinuousStage energy_preserving_collocation(const std::vector<Constant>& node_polynomial);
std::vector<Constant> polynomial_with_zeros(const std::vector<Constant>& zeros);

/// W from Miyatake and Butcher's M, and back.
Matrix<Constant> to_legendre_basis(const Matrix<Constant>& m);
Matrix<Constant> to_power_basis(const Matrix<Constant>& w);
Matrix<Constant> exact_inverse(const Matrix<Constant>& matrix);

/// diag(1, 3, .., 2s - 1)
Matrix<Constant> gauss_collocation_matrix(std::size_t stages);

}  // namespace driftless::detail
