#pragma once

#include <cstdint>
#include <optional>

#include <driftless/numerics/constant.hpp>
#include <driftless/numerics/detail/quadrature/legendre.hpp>
#include <driftless/numerics/matrix.hpp>

namespace driftless::detail {

/// Butcher's coefficients.
struct Tableau {
  Matrix<Constant> a;
  std::vector<Constant> b;
  std::vector<Constant> c;

  [[nodiscard]] bool is_explicit() const;
};

/// The coefficients of a method with a continuous stage: dA(t, x)/dt is the sum of W_kl P_k(t)
/// P_l(x). In powers of t, a method such as miyatake-butcher6 would lose ten digits.
struct Kernel {
  Matrix<Constant> w;
  /// A fixed number of Gauss nodes in place of the exact integral, as in HBVM.
  std::optional<std::size_t> nodes = std::nullopt;
};

/// How the stages of a Runge-Kutta or continuous-stage method are solved for.
enum class StageSolver : std::uint8_t {
  automatic,   ///< fixed-point iteration while that contracts
  eigenbasis,  ///< simplified Newton iteration, on systems of the size of the state
  full,        ///< the same on one system for all stages
  /// The same two with dense matrices, for which Miyatake and Butcher count their costs.
  dense_eigenbasis,
  dense_full,
};

Tableau collocation_tableau(const std::vector<Constant>& nodes);

/// The adjoint, with its stages in reverse order, so that it is explicit where it can be.
Tableau adjoint_of(const Tableau& tableau);

/// The partner with b_i a'_ij + b_j a_ji = b_i b_j, as Lobatto IIIB is to IIIA.
Tableau symplectic_partner(const Tableau& tableau);

/// Hairer's energy-preserving collocation on the zeros of a polynomial. W is rational if the
/// polynomial is, though the nodes may not be.
Kernel energy_preserving_collocation(const std::vector<Constant>& node_polynomial);
std::vector<Constant> polynomial_with_zeros(const std::vector<Constant>& zeros);

/// W from Miyatake and Butcher's M, and back.
Matrix<Constant> to_legendre_basis(const Matrix<Constant>& m);
Matrix<Constant> to_power_basis(const Matrix<Constant>& w);
Matrix<Constant> exact_inverse(const Matrix<Constant>& matrix);

/// diag(1, 3, .., 2s - 1)
Matrix<Constant> gauss_collocation_matrix(std::size_t stages);

}  // namespace driftless::detail
