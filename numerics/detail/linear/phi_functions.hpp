#pragma once

#include <cmath>
#include <concepts>
#include <vector>

#include <driftless/numerics/detail/linear/multiply.hpp>

namespace driftless::detail {

/// phi_0(A) = exp(A) and phi_k(A), the sum of A^j/(j + k)!, by Taylor's series for a small multiple
/// of A and then doubling (Skaflestad and Wright 2009).
///
/// The norm of a badly scaled or stiff matrix asks for far more doublings than most of its modes
/// need. They cost digits only through the diagonal of exp, where the 1 swallows what is added to
/// it, so that excess is carried apart. The rest is the same for every diagonal scaling of A, which
/// makes balancing needless.
template <class Real>
class PhiSeries {
 public:
  /// The Taylor series is summed where the norm is below 2 to the minus this.
  static constexpr int smallness = 3;

  void reserve(std::size_t k, std::size_t n) {
    if (phi_.size() <= k) phi_.resize(k + 1, Matrix<Real>(n, n));
    if (small_.rows() != n) small_ = next_ = Matrix<Real>(n, n);
    excess_.resize(n);
    inverse_factorial(k + terms());
  }

  template <class Given>
  void evaluate(std::size_t k, const Matrix<Given>& a, int halvings, Matrix<Given>& result) {
    const std::size_t n = a.rows();
    Real factor;
    set_scaled(factor, 1, -halvings);
    for (std::size_t i = 0; i < n * n; ++i)
      set_product<Real>(small_.entries()[i], a.entries()[i], factor);
    // Horner's scheme passes through phi_j = I/j! + A phi_(j+1) for every j on its way down.
    for (Real& entry : phi_[k].entries()) set_zero(entry);
    for (std::size_t j = k + terms() + 1; j-- > 0;) {
      multiply<Real>(small_, phi_[std::min(j + 1, k)].entries(), next_.entries());
      for (std::size_t i = 0; i < n; ++i) {
        if (j == 0) excess_[i] = next_(i, i);
        next_(i, i) += inverse_factorial(j);
      }
      std::swap(next_, phi_[std::min(j, k)]);
    }
    for (int round = 0; round < halvings; ++round) {
      double_excess();
      double_argument(k);
      reconcile_diagonal();
    }
    for (std::size_t i = 0; i < n * n; ++i)
      result.entries()[i] = static_cast<Given>(phi_[k].entries()[i]);
  }

 private:
  static std::size_t terms() {
    std::size_t count = 1;
    for (Magnitude<Real> size = 1; size > epsilon<Real>(); ++count)
      size /= static_cast<Magnitude<Real>>(count << smallness);
    return count;
  }

  /// The diagonal of (I + E)^2 - I = 2E + E^2.
  void double_excess() {
    for (std::size_t i = 0; i < excess_.size(); ++i) {
      Real sum = excess_[i] * excess_[i];
      for (std::size_t j = 0; j < excess_.size(); ++j) {
        if (j != i) add_product(sum, phi_[0](i, j), phi_[0](j, i));
      }
      excess_[i] += excess_[i];
      excess_[i] += sum;
    }
  }

  /// Of a diagonal entry and its excess over 1, the smaller has the smaller error.
  void reconcile_diagonal() {
    for (std::size_t i = 0; i < excess_.size(); ++i) {
      if (magnitude(excess_[i]) < magnitude(phi_[0](i, i))) {
        set_sum(phi_[0](i, i), excess_[i], inverse_factorial(0));
      } else {
        set_difference(excess_[i], phi_[0](i, i), inverse_factorial(0));
      }
    }
  }

  const Real& inverse_factorial(std::size_t j) {
    while (inverse_factorials_.size() <= j)
      inverse_factorials_.push_back(inverse_factorials_.back() /
                                    static_cast<Real>(inverse_factorials_.size()));
    return inverse_factorials_[j];
  }

  /// 2^j phi_j(2A) = phi_0 phi_j + the sum of phi_l/(j - l)! over l from 1 to j.
  void double_argument(std::size_t k) {
    for (std::size_t j = k + 1; j-- > 0;) {
      multiply<Real>(phi_[0], phi_[j].entries(), next_.entries());
      Real factor;
      set_scaled(factor, 1, -static_cast<int>(j));
      for (std::size_t i = 0; i < next_.entries().size(); ++i) {
        for (std::size_t l = 1; l <= j; ++l)
          add_product(next_.entries()[i], inverse_factorial(j - l), phi_[l].entries()[i]);
        next_.entries()[i] *= factor;
      }
      std::swap(next_, phi_[j]);
    }
  }

  std::vector<Matrix<Real>> phi_;
  Matrix<Real> small_, next_;
  std::vector<Real> excess_;
  std::vector<Real> inverse_factorials_{Real(1)};
};

/// Evaluates phi_k(A), and allocates only when first used.
template <class Real>
class PhiFunctions {
 public:
  void evaluate(std::size_t k, const Matrix<Real>& a, Matrix<Real>& result) {
    constexpr int smallness = PhiSeries<Real>::smallness;
    const auto norm = max_norm(a.entries()) * static_cast<Magnitude<Real>>(a.rows());
    const int halvings =
        norm > 0 && std::isfinite(norm) ? std::max(std::ilogb(norm) + 1 + smallness, 0) : 0;
    own_.reserve(k, a.rows());
    if constexpr (std::same_as<Real, double>) {
      // Beyond the norm 1, each doubling doubles the error, and every step of a linear problem
      // repeats that error. Double has no digits to spare for more than two such doublings.
      constexpr int most_halvings = smallness + 2;
      // Long double has no vector instructions, and beyond this size takes ten times as long.
      constexpr std::size_t most_rows = 16;
      if (a.rows() <= most_rows) {
        wider_.reserve(k, a.rows());
        if (halvings > most_halvings) return wider_.evaluate(k, a, halvings, result);
      }
    }
    own_.evaluate(k, a, halvings, result);
  }

 private:
  PhiSeries<Real> own_;
  PhiSeries<long double> wider_;
};

}  // namespace driftless::detail
