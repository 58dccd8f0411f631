#pragma once

#include <span>

#include <driftless/numerics/detail/arithmetic.hpp>
#include <driftless/numerics/matrix.hpp>

namespace driftless::detail {

/// result = a b, in place and with no allocation. It passes over zeros, which S and Hessians are
/// full of. `b` and `result` hold a vector, or a matrix by rows.
template <class Real>
void multiply(const Matrix<Real>& a, std::span<const Real> b, std::span<Real> result) {
  const std::size_t columns = b.size() / a.columns();
  for (Real& entry : result) set_zero(entry);
  for (std::size_t i = 0; i < a.rows(); ++i) {
    for (std::size_t k = 0; k < a.columns(); ++k) {
      if (is_zero(a(i, k))) continue;
      for (std::size_t j = 0; j < columns; ++j) {
        const Real& factor = b[k * columns + j];
        if (std::is_floating_point_v<Real> || !is_zero(factor)) {
          add_product(result[i * columns + j], a(i, k), factor);
        }
      }
    }
  }
}

}  // namespace driftless::detail
