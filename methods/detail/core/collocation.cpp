#include <driftless/methods/detail/core/collocation.hpp>
#include <driftless/numerics/detail/exact/free_number.hpp>

namespace driftless::detail {
namespace {

/// Row k holds the coefficients of P_k.
Matrix<Rational> legendre_coefficients(std::size_t size) {
  Matrix<Rational> matrix(size, size);
  for (std::size_t k = 0; k < size; ++k)
    std::ranges::copy(legendre_polynomial(k), matrix.row(k).begin());
  return matrix;
}

/// T^T A T
Matrix<Constant> congruent(const Matrix<Constant>& a, const Matrix<Rational>& t) {
  const std::size_t s = a.rows();

  return {s, s,
          derive_with_free_parameters(a.entries(), [t, s]<class T>(const std::vector<T>& entries) {
            Matrix<T> basis(s, s);
            for (std::size_t i = 0; i < s * s; ++i)
              basis.entries()[i] = like(entries[0], t.entries()[i]);
            return product(transposed(basis), product(Matrix<T>(s, s, entries), basis)).entries();
          })};
}

/// The inverse of the matrix of the quadrature sums of P_k P_l. The rule integrates a polynomial
/// as it does its remainder by the node polynomial.
template <class T>
std::vector<T> inverse_gram_matrix(const Polynomial<T>& nodes) {
  const std::size_t s = nodes.size() - 1;
  std::vector<T> sums;
  Polynomial<T> power{like(nodes[0], 1)};
  for (std::size_t k = 0; k + 1 < 2 * s; ++k) {
    sums.push_back(moment(power));
    power.insert(power.begin(), like(nodes[0], 0));
    power = remainder(power, nodes);
  }
  const Matrix<Rational> legendre = legendre_coefficients(s);
  Matrix<T> hankel(s, s);
  Matrix<T> basis(s, s);
  for (std::size_t i = 0; i < s; ++i) {
    for (std::size_t j = 0; j < s; ++j) {
      hankel(i, j) = sums[i + j];
      basis(i, j) = like(nodes[0], legendre(i, j));
    }
  }
  return inverse(product(basis, product(hankel, transposed(basis)))).entries();
}

}  // namespace

Tableau collocation_tableau(const std::vector<Constant>& nodes) {
  const std::size_t s = nodes.size();
  std::vector<Constant> entries =
      derive_with_free_parameters(nodes, [s]<class T>(const std::vector<T>& c) {
        Matrix<T> values(s, s);
        Matrix<T> integrals(s + 1, s);
        for (std::size_t i = 0; i < s; ++i) {
          std::ranges::move(legendre_values(c[i], s - 1), values.row(i).begin());
          std::ranges::move(legendre_integrals(c[i], s), integrals.row(i).begin());
        }
        integrals(s, 0) = like(c[0], 1);
        return product(integrals, inverse(values)).entries();
      });
  std::vector<Constant> b(entries.end() - static_cast<long>(s), entries.end());
  entries.resize(s * s);
  return {{s, s, std::move(entries)}, std::move(b), nodes};
}

Tableau adjoint_of(const Tableau& tableau) {
  const std::size_t s = tableau.b.size();
  Tableau adjoint = tableau;
  for (std::size_t i = 0; i < s; ++i) {
    adjoint.b[s - 1 - i] = tableau.b[i];
    adjoint.c[s - 1 - i] = 1 - tableau.c[i];
    for (std::size_t j = 0; j < s; ++j)
      adjoint.a(s - 1 - i, s - 1 - j) = tableau.b[j] - tableau.a(i, j);
  }
  return adjoint;
}

Tableau symplectic_partner(const Tableau& tableau) {
  Tableau partner = tableau;
  for (std::size_t i = 0; i < tableau.b.size(); ++i) {
    for (std::size_t j = 0; j < tableau.b.size(); ++j) {
      partner.a(i, j) = tableau.b[j] * (1 - tableau.a(j, i) / tableau.b[i]);
    }
  }
  return partner;
}

std::vector<Constant> polynomial_with_zeros(const std::vector<Constant>& zeros) {
  return derive_with_free_parameters(zeros, []<class T>(const std::vector<T>& roots) {
    Polynomial<T> p{like(roots[0], 1)};
    for (const T& root : roots) p = product(p, Polynomial<T>{-root, like(root, 1)});
    return p;
  });
}

Kernel energy_preserving_collocation(const std::vector<Constant>& node_polynomial) {
  const std::size_t s = node_polynomial.size() - 1;
  return {{s, s, derive_with_free_parameters(node_polynomial, [](const auto& p) {
             return inverse_gram_matrix(p);
           })}};
}

Matrix<Constant> to_legendre_basis(const Matrix<Constant>& m) {
  return congruent(m, inverse(legendre_coefficients(m.rows())));
}

Matrix<Constant> to_power_basis(const Matrix<Constant>& w) {
  return congruent(w, legendre_coefficients(w.rows()));
}

Matrix<Constant> exact_inverse(const Matrix<Constant>& matrix) {
  const std::size_t s = matrix.rows();
  return {
      s, s,
      derive_with_free_parameters(matrix.entries(), [s]<class T>(const std::vector<T>& entries) {
        return inverse(Matrix<T>(s, s, entries)).entries();
      })};
}

Matrix<Constant> gauss_collocation_matrix(std::size_t stages) {
  Matrix<Constant> w(stages, stages);
  for (std::size_t k = 0; k < stages; ++k) w(k, k) = 2 * k + 1;
  return w;
}

bool Tableau::is_explicit() const {
  for (std::size_t i = 0; i < a.rows(); ++i) {
    for (std::size_t j = i; j < a.columns(); ++j) {
      if (!a(i, j).is_zero()) return false;
    }
  }
  return true;
}

}  // namespace driftless::detail
