#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include <driftless/numerics/detail/linear/term_fit.hpp>

namespace driftless::detail {

namespace {

using Values = TermFit::Values;

constexpr int point_count = 40;
/// The coefficients from this degree on must be noise, and tell its size.
constexpr int first_of_tail = 30;
/// They are still the function's if the six before them are larger by this factor. Those of a jump
/// fall by less than 2.
constexpr long double still_falling = 5;
/// Noise seldom exceeds this many deviations in a few hundred numbers.
constexpr long double deviations = 4.5L;

long double dot(const Values& a, const Values& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0L);
}

void add_multiple(Values& sum, long double factor, const Values& term) {
  for (std::size_t j = 0; j < sum.size(); ++j) sum[j] += factor * term[j];
}

Values powers(int degree) {
  Values values = TermFit::points();
  for (long double& x : values) x = std::pow(x, degree);
  return values;
}

/// x^lowest p(x), for polynomials p that make these orthonormal on the points.
struct Basis {
  Basis(int lowest, int highest) {
    Values next = powers(lowest);
    long double value = 1;
    for (int degree = lowest; degree <= highest; ++degree) {
      // The second pass restores the orthogonality that rounding costs the first.
      for (int pass = 0; pass < 2; ++pass) {
        for (std::size_t k = 0; k < vectors.size(); ++k) {
          const long double share = dot(next, vectors[k]);
          add_multiple(next, -share, vectors[k]);
          value -= share * at_zero[k];
        }
      }
      const long double norm = std::sqrt(dot(next, next));
      for (long double& entry : next) entry /= norm;
      vectors.push_back(next);
      at_zero.push_back(value / norm);
      for (std::size_t j = 0; j < next.size(); ++j) next[j] *= TermFit::points()[j];
      value = 0;
    }
  }

  std::vector<Values> vectors;
  /// p(0)
  Values at_zero;
};

}  // namespace

const Values& TermFit::points() {
  static const Values all = [] {
    Values x;
    for (int j = 0; j < point_count / 2; ++j) {
      // Twenty bits keep t + h exact for the times of the probes.
      const double point = std::ldexp(
          std::round(std::ldexp(std::cos(std::numbers::pi * (j + 0.5) / point_count), 20)), -20);
      x.insert(x.end(), {point, -point});
    }
    return x;
  }();
  return all;
}

TermFit::TermFit(std::vector<Values> components, long double rounding)
    : components_(std::move(components)) {
  static const Basis chebyshev(0, point_count - 1);
  constexpr int first_of_slope = first_of_tail - 6;
  std::vector<Values> coefficients;
  long double tail = 0;
  long double slope = 0;
  for (const Values& values : components_) {
    Values& c = coefficients.emplace_back();
    for (const Values& vector : chebyshev.vectors) c.push_back(dot(values, vector));
    const auto mean_size = [&](int first, int end) {
      return std::sqrt(
          std::inner_product(c.begin() + first, c.begin() + end, c.begin() + first, 0.0L) /
          (end - first));
    };
    tail = std::max(tail, mean_size(first_of_tail, point_count));
    slope = std::max(slope, mean_size(first_of_slope, first_of_tail));
    rounding = std::max(
        rounding, std::numeric_limits<long double>::epsilon() * std::sqrt(dot(values, values)));
  }
  deviation_ = std::max(tail, rounding / deviations);
  is_resolved_ = slope <= still_falling * deviation_;
  for (const Values& c : coefficients) {
    for (int k = degree_; k < first_of_tail; ++k) {
      if (std::abs(c[k]) > deviations * deviation_) degree_ = k;
    }
  }
  // The first coefficients that sink into the noise are still as large as it.
  degree_ += 2;
  for (std::size_t i = 0; i < components_.size(); ++i) {
    Values rest = components_[i];
    for (int k = 0; k <= degree_; ++k)
      add_multiple(rest, -coefficients[i][k], chebyshev.vectors[k]);
    for (const long double value : rest) roughness_ = std::max(roughness_, std::abs(value));
  }
  roughness_ = std::max(roughness_, deviation_);
}

TermFit::Term TermFit::next_term() {
  const int k = next_++;
  const Basis basis(k, std::max(degree_, k + 2));
  Values weights(point_count);
  for (std::size_t j = 0; j < basis.vectors.size(); ++j)
    add_multiple(weights, basis.at_zero[j], basis.vectors[j]);
  const Values own = weights;
  for (const FreeTerm& free : free_)
    add_multiple(weights, -dot(own, powers(free.degree)), free.weights);
  Term term{0, 0};
  for (const long double weight : weights) term.amplification += std::abs(weight);
  for (const Values& values : components_)
    term.size = std::max(term.size, std::abs(dot(weights, values)));
  if (term.size > deviations * deviation_ * std::sqrt(dot(weights, weights)))
    free_.push_back({k, weights});
  return term;
}

}  // namespace driftless::detail
