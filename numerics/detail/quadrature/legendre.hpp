#pragma once

#include <cstdint>
#include <vector>

#include <driftless/numerics/constant.hpp>
#include <driftless/numerics/detail/exact/exact_algebra.hpp>

/// Legendre polynomials shifted to [0, 1], with P_k(1) = 1, and the quadrature rules they give.
namespace driftless::detail {

/// P_0(x) .. P_degree(x)
template <class T>
std::vector<T> legendre_values(const T& x, std::size_t degree) {
  const T u = x + x - Rational(1);
  std::vector<T> p{like(x, 1), u};
  for (std::size_t k = 1; k < degree; ++k) {
    T next = (u * p[k] * Rational(2 * k + 1) - p[k - 1] * Rational(k)) / Rational(k + 1);
    p.push_back(std::move(next));
  }
  p.resize(degree + 1);
  return p;
}

/// The integrals of P_0 .. P_(count-1) over [0, x].
template <class T>
std::vector<T> legendre_integrals(const T& x, std::size_t count) {
  const std::vector<T> p = legendre_values(x, count);
  std::vector<T> integrals{x};
  for (std::size_t k = 1; k < count; ++k) {
    integrals.push_back((p[k + 1] - p[k - 1]) / Rational(4 * k + 2));
  }
  return integrals;
}

Polynomial<Rational> legendre_polynomial(std::size_t degree);

struct Quadrature {
  std::vector<BigFloat> nodes;
  std::vector<BigFloat> weights;
};

/// Cached by count and precision.
const Quadrature& gauss_quadrature(std::size_t count, long bits);

enum class NodeFamily : std::uint8_t { gauss, radau, radau_left, lobatto };

/// The polynomial whose zeros are the nodes.
Polynomial<Rational> node_polynomial(NodeFamily family, std::size_t count);

/// In increasing order.
std::vector<Constant> quadrature_nodes(NodeFamily family, std::size_t count);

/// The weights of the nodes 1, 2, ..., count over count + 1, which integrate every lower degree.
std::vector<Rational> newton_cotes_weights(long count);

}  // namespace driftless::detail
