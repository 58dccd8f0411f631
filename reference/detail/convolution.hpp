#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <driftless/numerics/big_float.hpp>
#include <driftless/reference/detail/column_sums.hpp>

namespace driftless::detail {

/// Sums of products of Taylor coefficients, where a Taylor solver spends its time. The products
/// are added in fixed point and rounded once, which is several times quicker than MPFR's calls.
class Convolution {
 public:
  /// Keeps a factor for each entry of `bits`, with room for so many. With `in_vectors`, and where
  /// the processor has AVX-512 IFMA, it multiplies eight digits at once; the last bit may differ.
  Convolution(std::span<const long> bits, bool in_vectors);

  /// `value` is finite. Nothing is kept of a factor that has no room.
  void set(std::size_t factor, const BigFloat& value);

  /// result = the sum over j < count of (weight + j increment) times the factors u + j and v - j,
  /// to result's precision relative to the largest term. Without vectors, the factors have no fewer
  /// limbs than the result. With them, no weight times `count` exceeds `most_weight`.
  void operator()(mpfr_ptr result, std::size_t u, std::size_t v, std::size_t count, long weight = 1,
                  long increment = 0);

  /// result = the sum over j <= k of the factors u + j and u + k - j, from half of the products.
  void square(mpfr_ptr result, std::size_t u, std::size_t k);

  static constexpr long most_weight = 1L << 30U;

 private:
  void add(mpfr_ptr result, const ProductTerms& terms);
  /// Each leaves the sum in sum_, in two's complement, and returns the exponent of its lowest bit.
  long add_in_limbs(const ProductTerms& terms, long top, long bits);
  long add_in_vectors(const ProductTerms& terms, long top, long bits);

  bool in_vectors_;
  std::vector<Factor> factors_;
  std::vector<std::uint64_t> digits_;
  std::vector<std::int64_t> columns_;
  std::vector<mp_limb_t> sum_, product_;
};

}  // namespace driftless::detail
