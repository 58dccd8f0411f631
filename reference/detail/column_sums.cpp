#include <algorithm>
#include <stdexcept>

#include <driftless/reference/detail/column_sums.hpp>

#ifdef __x86_64__

#include <immintrin.h>

namespace driftless::detail {

bool has_vector_products() {
  return __builtin_cpu_supports("avx512ifma") && __builtin_cpu_supports("avx512dq");
}

// NOLINTBEGIN(portability-simd-intrinsics)
[[gnu::target("avx512f,avx512dq,avx512ifma")]] void sum_columns(const ProductTerms& terms, long top,
                                                                long wanted,
                                                                std::span<std::int64_t> columns) {
  const std::size_t width = columns.size() / 2;
  for (long first = 0; first < wanted; first += vector_lanes) {
    const long last = std::min(first + vector_lanes, wanted) - 1;
    __m512i lower_sum = _mm512_setzero_si512();
    __m512i upper_sum = lower_sum;
    for (std::size_t j = 0; j < terms.count; ++j) {
      const Factor& a = terms.u[j];
      const Factor& b = *(terms.v - j);
      const long factor = a.sign * b.sign * terms.weight_of(j);
      if (factor == 0) continue;
      // The lower half of a_i b_k falls into column offset + i + k, and the upper half before it.
      const long offset = top - a.place - b.place;
      const long rows = std::min(a.length, last + 2 - offset);
      long i = std::max(0L, first - offset - b.length + 1);
      if (i >= rows) continue;
      const std::uint64_t* row = terms.digits + a.start;
      const std::uint64_t* window = terms.digits + b.start + (first - offset - i);
      __m512i low = _mm512_setzero_si512();
      __m512i high = low;
      __m512i next = _mm512_loadu_si512(window + 1);
      for (; i < rows; ++i, --window) {
        const __m512i digit = _mm512_set1_epi64(static_cast<long>(row[i]));
        high = _mm512_madd52hi_epu64(high, digit, next);
        next = _mm512_loadu_si512(window);
        low = _mm512_madd52lo_epu64(low, digit, next);
      }
      const __m512i product = low + high;
      lower_sum += (product & 0xffff'ffff) * factor;
      upper_sum += (product >> 32) * factor;
    }
    _mm512_storeu_si512(&columns[first], lower_sum);
    _mm512_storeu_si512(&columns[width + first], upper_sum);
  }
}
// NOLINTEND(portability-simd-intrinsics)

}  // namespace driftless::detail

#else

bool driftless::detail::has_vector_products() { return false; }

void driftless::detail::sum_columns(const ProductTerms& /*terms*/, long /*top*/, long /*wanted*/,
                                    std::span<std::int64_t> /*columns*/) {
  throw std::logic_error("this processor has no vector products");
}

#endif
