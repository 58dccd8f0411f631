#pragma once

#include <vector>

#include <driftless/numerics/big_float.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/numerics/matrix.hpp>

/// Matrices and polynomials over T = Rational or BigFloat.
namespace driftless::detail {

/// `value` in the type and precision of `model`.
inline Rational like(const Rational& /*model*/, const Rational& value) { return value; }
inline BigFloat like(const BigFloat& model, const Rational& value) { return {value, model.bits()}; }

template <class T>
Matrix<T> product(const Matrix<T>& a, const Matrix<T>& b) {
  Matrix<T> result(a.rows(), b.columns());
  for (std::size_t i = 0; i < a.rows(); ++i) {
    for (std::size_t k = 0; k < a.columns(); ++k) {
      for (std::size_t j = 0; j < b.columns(); ++j) result(i, j) += a(i, k) * b(k, j);
    }
  }
  return result;
}

template <class T>
Matrix<T> transposed(const Matrix<T>& a) {
  Matrix<T> result(a.columns(), a.rows());
  for (std::size_t i = 0; i < a.rows(); ++i) {
    for (std::size_t j = 0; j < a.columns(); ++j) result(j, i) = a(i, j);
  }
  return result;
}

template <class T>
Matrix<T> inverse(const Matrix<T>& a) {
  Lu<T> lu(a.rows());
  lu.matrix() = transposed(a);
  if (!lu.factor()) throw InputError("the matrix is singular");
  Matrix<T> result(a.rows(), a.rows());
  for (std::size_t i = 0; i < a.rows(); ++i) {
    result(i, i) = like(a(0, 0), 1);
    lu.solve(result.row(i));
  }
  return result;
}

/// Coefficients, from the constant term up.
template <class T>
using Polynomial = std::vector<T>;

template <class T>
Polynomial<T> product(const Polynomial<T>& p, const Polynomial<T>& q) {
  if (p.empty() || q.empty()) return {};
  Polynomial<T> result(p.size() + q.size() - 1);
  for (std::size_t i = 0; i < p.size(); ++i) {
    for (std::size_t j = 0; j < q.size(); ++j) result[i + j] += p[i] * q[j];
  }
  return result;
}

/// p += factor q
template <class T>
void add_multiple(Polynomial<T>& p, const T& factor, const Polynomial<T>& q) {
  if (p.size() < q.size()) p.resize(q.size());
  for (std::size_t i = 0; i < q.size(); ++i) p[i] += factor * q[i];
}

/// The leading coefficient of `divisor` must not be zero.
template <class T>
Polynomial<T> remainder(Polynomial<T> p, const Polynomial<T>& divisor) {
  while (p.size() >= divisor.size()) {
    const T factor = p.back() / divisor.back();
    const std::size_t shift = p.size() - divisor.size();
    for (std::size_t i = 0; i < divisor.size(); ++i) p[shift + i] -= factor * divisor[i];
    p.pop_back();
  }
  return p;
}

/// The integral of x^power p(x) over [0, 1].
template <class T>
T moment(const Polynomial<T>& p, std::size_t power = 0) {
  T sum{};
  for (std::size_t i = 0; i < p.size(); ++i) sum += p[i] / Rational(i + power + 1);
  return sum;
}

}  // namespace driftless::detail
