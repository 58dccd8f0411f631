#include <algorithm>
#include <limits>
#include <new>
#include <numeric>

#include <klu.h>

#include <driftless/numerics/detail/linear/column_lu.hpp>
#include <driftless/numerics/detail/linear/sparse_lu.hpp>

namespace driftless::detail {

namespace {

/// A pattern with its diagonal, in the compressed form of KLU.
struct ByColumns {
  std::vector<int> starts, rows;
  /// Where each entry of the pattern is, and then each of the diagonal.
  std::vector<std::size_t> places;

  ByColumns(std::size_t size, const Pattern& pattern)
      : starts(size + 1), places(pattern.size() + size) {
    std::vector<std::pair<std::size_t, std::size_t>> keys;
    keys.reserve(places.size());
    for (const auto& [row, column] : pattern) keys.emplace_back(column * size + row, keys.size());
    for (std::size_t i = 0; i < size; ++i) keys.emplace_back(i * size + i, keys.size());
    std::ranges::sort(keys);
    for (std::size_t e = 0; e < keys.size(); ++e) {
      const auto [key, entry] = keys[e];
      if (e == 0 || key != keys[e - 1].first) {
        rows.push_back(static_cast<int>(key % size));
        ++starts[key / size + 1];
      }
      places[entry] = rows.size() - 1;
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
  }
};

}  // namespace

std::vector<std::size_t> column_order(std::size_t size, const Pattern& pattern) {
  constexpr int colamd = 1;
  ByColumns matrix(size, pattern);
  klu_common common{};
  klu_defaults(&common);
  common.btf = 0;
  common.ordering = colamd;
  klu_symbolic* symbolic =
      klu_analyze(static_cast<int>(size), matrix.starts.data(), matrix.rows.data(), &common);
  if (symbolic == nullptr) throw std::bad_alloc();
  std::vector<std::size_t> order(symbolic->Q, symbolic->Q + size);
  klu_free_symbolic(&symbolic, &common);
  return order;
}

template <class T>
struct SparseLu<T>::Factors : ByColumns {
  using ByColumns::ByColumns;
  static constexpr bool is_real = std::same_as<T, double>;

  std::vector<T> values;
  klu_common common{};
  klu_symbolic* symbolic = nullptr;
  klu_numeric* numeric = nullptr;
  /// The ratio of the smallest pivot to the largest when the pivots were chosen.
  double first_ratio = 0;

  /// KLU takes a complex number as two doubles, which is the layout that the standard gives it.
  static double* raw(T* values) { return reinterpret_cast<double*>(values); }

  double pivot_ratio() {
    (is_real ? klu_rcond : klu_z_rcond)(symbolic, numeric, &common);
    return common.rcond;
  }

  /// The pivots of the last matrix save half the time, and serve until they lose three digits.
  bool factor_with_old_pivots() {
    constexpr double most_loss = 1e-3;
    return numeric != nullptr &&
           (is_real ? klu_refactor : klu_z_refactor)(starts.data(), rows.data(), raw(values.data()),
                                                     symbolic, numeric, &common) != 0 &&
           pivot_ratio() > most_loss * first_ratio;
  }

  bool factor_anew() {
    klu_free_numeric(&numeric, &common);
    numeric = (is_real ? klu_factor : klu_z_factor)(starts.data(), rows.data(), raw(values.data()),
                                                    symbolic, &common);
    if (common.status == KLU_OUT_OF_MEMORY || common.status == KLU_TOO_LARGE)
      throw std::bad_alloc();
    if (numeric != nullptr) first_ratio = pivot_ratio();
    return numeric != nullptr;
  }
};

template <class T>
SparseLu<T>::SparseLu(std::size_t size, const Pattern& pattern)
    : factors_(std::make_unique<Factors>(size, pattern)) {
  Factors& f = *factors_;

  f.values.resize(f.rows.size());
  klu_defaults(&f.common);
  f.symbolic = klu_analyze(static_cast<int>(size), f.starts.data(), f.rows.data(), &f.common);
  if (f.symbolic == nullptr) throw std::bad_alloc();
}

template <class T>
SparseLu<T>::~SparseLu() {
  klu_free_numeric(&factors_->numeric, &factors_->common);
  klu_free_symbolic(&factors_->symbolic, &factors_->common);
}

template <class T>
bool SparseLu<T>::factor(std::span<const T> entries, double diagonal) {
  Factors& f = *factors_;
  std::ranges::fill(f.values, T(0));
  for (std::size_t e = 0; e < f.places.size(); ++e)
    f.values[f.places[e]] += e < entries.size() ? entries[e] : T(diagonal);
  return f.factor_with_old_pivots() || f.factor_anew();
}

template <class T>
void SparseLu<T>::solve(std::span<T> b) {
  Factors& f = *factors_;
  if (f.numeric == nullptr) {
    std::ranges::fill(b, T(std::numeric_limits<double>::quiet_NaN()));
    return;
  }
  (Factors::is_real ? klu_solve : klu_z_solve)(f.symbolic, f.numeric, static_cast<int>(b.size()), 1,
                                               Factors::raw(b.data()), &f.common);
}

template class SparseLu<double>;
template class SparseLu<std::complex<double>>;

}  // namespace driftless::detail
