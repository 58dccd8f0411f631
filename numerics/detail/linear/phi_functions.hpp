#pragma once

#include <cmath>
#include <vector>

#include <driftless/numerics/detail/linear/multiply.hpp>

namespace driftless::detail {

/// phi_0(A) = exp(A) and phi_k(A), the sum of A^j/(j + k)!, by Taylor's series for a small multiple
/// of A and then doubling (Skaflestad and Wright 2009). It allocates only when first used.
template <class Real>
class PhiFunctions {
 public:
  void evaluate(std::size_t k, const Matrix<Real>& a, Matrix<Real>& result) {
    // The Taylor series is summed where the norm is below 2 to the minus this.
    constexpr int smallness = 3;
    const std::size_t n = a.rows();
    if (phi_.size() <= k) phi_.resize(k + 1, Matrix<Real>(n, n));
    if (small_.rows() != n) small_ = next_ = Matrix<Real>(n, n);
    const auto norm = max_norm(a.entries()) * static_cast<Magnitude<Real>>(n);
    const int halvings =
        norm > 0 && std::isfinite(norm) ? std::max(std::ilogb(norm) + 1 + smallness, 0) : 0;
    Real factor;
    set_scaled(factor, 1, -halvings);
    for (std::size_t i = 0; i < n * n; ++i)
      set_product(small_.entries()[i], a.entries()[i], factor);
    std::size_t terms = 1;
    for (Magnitude<Real> size = 1; size > epsilon<Real>(); ++terms)
      size /= static_cast<Magnitude<Real>>(terms << smallness);
    // Horner's scheme passes through phi_j = I/j! + A phi_(j+1) for every j on its way down.
    for (Real& entry : phi_[k].entries()) set_zero(entry);
    for (std::size_t j = k + terms + 1; j-- > 0;) {
      multiply<Real>(small_, phi_[std::min(j + 1, k)].entries(), next_.entries());
      for (std::size_t i = 0; i < n; ++i) next_(i, i) += inverse_factorial(j);
      std::swap(next_, phi_[std::min(j, k)]);
    }
    for (int round = 0; round < halvings; ++round) double_argument(k);
    result.entries() = phi_[k].entries();
  }

 private:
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
  std::vector<Real> inverse_factorials_{Real(1)};
};

}  // namespace driftless::detail
