#pragma once

#include <complex>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace driftless::detail {

/// The row and column of each entry of a matrix that may be other than zero.
using Pattern = std::vector<std::pair<std::size_t, std::size_t>>;

/// Whether a square matrix with this many entries is better kept sparse. Dense factors are quicker
/// for a small one, and for one whose factors would fill up anyway.
inline bool is_sparse(std::size_t size, std::size_t entries) {
  constexpr std::size_t smallest = 48;
  constexpr std::size_t least_saving = 8;
  return size >= smallest && entries * least_saving <= size * size;
}

/// LU factors of square matrices with one pattern, by KLU (Davis and Palamadai Natarajan 2010).
/// `T` is double or its complex type.
template <class T>
class SparseLu {
 public:
  /// A place may be named more than once.
  SparseLu(std::size_t size, const Pattern& pattern);
  SparseLu(const SparseLu&) = delete;
  SparseLu& operator=(const SparseLu&) = delete;
  ~SparseLu();

  /// Factors `diagonal` times I plus the matrix with these entries. False if that is singular.
  bool factor(std::span<const T> entries, double diagonal);
  /// In place. A singular matrix gives values that are not finite.
  void solve(std::span<T> b);

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
};

extern template class SparseLu<double>;
extern template class SparseLu<std::complex<double>>;

}  // namespace driftless::detail
