#pragma once

#include <cstddef>
#include <vector>

namespace driftless::detail {

/// The Taylor terms at 0 of a vector function, from noisy values at Chebyshev points of [-1, 1].
class TermFit {
 public:
  using Values = std::vector<long double>;

  /// The points, which are doubles. They come in pairs of opposite sign.
  static const Values& points();

  /// `components[i][j]` is component i at point j. Values cannot be better than `rounding`.
  TermFit(std::vector<Values> components, long double rounding);

  /// False if the function needs a higher degree than the points leave room for.
  [[nodiscard]] bool is_resolved() const { return is_resolved_; }
  /// The farthest that a value lies from the polynomial.
  [[nodiscard]] long double roughness() const { return roughness_; }

  struct Term {
    /// The largest of its components.
    long double size;
    /// The most that errors of size 1 in the values can make of it.
    long double amplification;
  };

  /// The term of degree 0, then 1, and so on. Each assumes that those before it are zero, unless
  /// they stood out of the scatter, which makes it far more accurate than in one free fit.
  Term next_term();

 private:
  struct FreeTerm {
    int degree;
    Values weights;
  };

  std::vector<Values> components_;
  bool is_resolved_ = true;
  int degree_ = 0;
  long double deviation_ = 0;
  long double roughness_ = 0;
  int next_ = 0;
  std::vector<FreeTerm> free_;
};

}  // namespace driftless::detail
