// The templates of exact algebra, for constants that are formulas in free parameters.
#pragma once

#include <algorithm>
#include <vector>

#include <driftless/numerics/detail/exact/derived_constants.hpp>
#include <driftless/numerics/detail/exact/exact_algebra.hpp>

namespace driftless::detail {

struct FreeNumber {
  FreeNumber() = default;
  FreeNumber(const Rational& number) : value(number) {}
  explicit FreeNumber(Constant constant) : value(std::move(constant)) {}

  FreeNumber& operator+=(const FreeNumber& b) { return *this = *this + b; }
  FreeNumber& operator-=(const FreeNumber& b) { return *this = *this - b; }
  FreeNumber operator-() const { return FreeNumber(-value); }
  friend FreeNumber operator+(const FreeNumber& a, const FreeNumber& b) {
    return FreeNumber(a.value + b.value);
  }
  friend FreeNumber operator-(const FreeNumber& a, const FreeNumber& b) {
    return FreeNumber(a.value - b.value);
  }
  friend FreeNumber operator*(const FreeNumber& a, const FreeNumber& b) {
    return FreeNumber(a.value * b.value);
  }
  friend FreeNumber operator/(const FreeNumber& a, const FreeNumber& b) {
    return FreeNumber(a.value / b.value);
  }

  Constant value;
};

inline FreeNumber like(const FreeNumber& /*model*/, const Rational& value) { return value; }

/// Gauss-Jordan elimination. Formulas have no size, so any pivot but 0 will do.
inline Matrix<FreeNumber> inverse(Matrix<FreeNumber> a) {
  const std::size_t s = a.rows();
  Matrix<FreeNumber> result(s, s);
  for (std::size_t i = 0; i < s; ++i) result(i, i) = Rational(1);
  for (std::size_t k = 0; k < s; ++k) {
    std::size_t pivot = k;
    while (pivot < s && a(pivot, k).value.is_zero()) ++pivot;
    if (pivot == s) throw InputError("the matrix is singular");
    const std::vector<FreeNumber> columns = transposed(a).entries();
    for (Matrix<FreeNumber>* matrix : {&a, &result}) {
      for (FreeNumber& entry : matrix->row(pivot)) entry = entry / columns[k * s + pivot];
      for (std::size_t e = 0; e < s * s; ++e) {
        if (e / s != pivot)
          matrix->entries()[e] -= columns[k * s + e / s] * (*matrix)(pivot, e % s);
      }
      if (pivot != k) std::ranges::swap_ranges(matrix->row(pivot), matrix->row(k));
    }
  }
  return result;
}

/// derive(), which also takes formulas in free parameters.
template <class Rule>
std::vector<Constant> derive_with_free_parameters(const std::vector<Constant>& inputs,
                                                  const Rule& rule) {
  if (std::ranges::all_of(inputs, [](const Constant& c) { return c.formula() == nullptr; }))
    return derive(inputs, rule);
  std::vector<Constant> results;
  for (const FreeNumber& result : rule(std::vector<FreeNumber>(inputs.begin(), inputs.end())))
    results.push_back(result.value);
  return results;
}

}  // namespace driftless::detail
