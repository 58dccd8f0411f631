#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <driftless/reference/detail/convolution.hpp>
#include <driftless/reference/detail/taylor_program.hpp>

namespace driftless::detail {

/// The Taylor polynomial of a solution about one point.
class TaylorExpansion {
 public:
  /// Coefficient k has about `bits - k taper` bits, which suits steps of 2^-taper radii.
  TaylorExpansion(std::shared_ptr<const TaylorProgram> program, std::size_t order, long bits,
                  double taper = 0);

  /// False if the field is not analytic, or not finite, at this point.
  [[nodiscard]] bool expand(const BigFloat& t, std::span<const BigFloat> x);

  [[nodiscard]] std::size_t order() const { return order_; }
  [[nodiscard]] const BigFloat& coefficient(std::size_t series, std::size_t k) const {
    return coefficients_[series * (order_ + 1) + k];
  }

  /// x(t + h) - x(t), without cancellation.
  void increment(const BigFloat& h, std::vector<BigFloat>& result) const;
  void derivative(const BigFloat& h, std::vector<BigFloat>& result) const;

  /// log2 of the step at which the last terms are 2^-accuracy of the first. Infinite if they all
  /// vanish, which does not prove that later ones do.
  [[nodiscard]] double log_step(double accuracy) const;
  /// log2 of the largest of the last terms at step 2^log_h.
  [[nodiscard]] double log_truncation(double log_h) const;

 private:
  BigFloat* series(std::size_t index) { return &coefficients_[index * (order_ + 1)]; }
  void start(std::size_t index);
  void advance(std::size_t index, std::size_t k);
  void advance_linear(std::size_t index, std::size_t k);
  void advance_power(std::size_t index, std::size_t k);
  void square(BigFloat& result, const BigFloat* u, std::size_t k);
  [[nodiscard]] double log_step_of(std::size_t index, std::size_t first, std::size_t last,
                                   double accuracy) const;

  std::shared_ptr<const TaylorProgram> program_;
  std::size_t order_;
  std::vector<BigFloat> coefficients_;
  std::vector<BigFloat> constants_;
  /// Numerator and denominator of each exponent that is a small fraction.
  std::vector<std::optional<std::pair<long, long>>> fractions_;
  struct Term {
    BigFloat coefficient;
    /// The coefficient if it is 1 or -1, else 0.
    int unit;
    std::size_t series;
  };
  std::vector<std::vector<Term>> terms_;
  Convolution convolve_;
  BigFloat work_;
};

/// log2 |x|, to a few digits; minus infinity for zero.
double log_magnitude(const BigFloat& x);

}  // namespace driftless::detail
