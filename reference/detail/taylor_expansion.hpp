#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <driftless/reference/detail/convolution.hpp>
#include <driftless/reference/detail/taylor_recurrences.hpp>

namespace driftless::detail {

/// The Taylor polynomial of a solution about one point.
///
/// Far from a narrow pulse or a barrier, a function such as exp(-u^2) is too small to matter, and
/// may even underflow, so that its series says nothing of what is to come. Such a function is
/// dormant: it is taken as 0, and steps are kept so short that its argument cannot bring it back.
///
/// Nearer to a switch, 1 + tanh(u) may round to 0 in two precisions alike, which would then agree
/// on a wrong solution. So with a taper, a value that has lost a term altogether moves by its last
/// bit.
class TaylorExpansion {
 public:
  /// Coefficient k has about `bits - k taper` bits, which suits steps of 2^-taper radii.
  TaylorExpansion(std::shared_ptr<const TaylorRecurrences> taylor, std::size_t order, long bits,
                  double taper = 0);

  /// False if the field is not analytic, or not finite, at this point.
  [[nodiscard]] bool expand(const BigFloat& t, std::span<const BigFloat> x, bool lets_sleep = true);
  [[nodiscard]] bool has_dormant_function() const { return is_any_dormant_; }
  /// log2 of a size that dormant functions stay below in `bits` bits, where the state is of size 1.
  static double log_dormant_size(long bits) { return -4.0 * static_cast<double>(bits) - 500; }

  [[nodiscard]] std::size_t order() const { return order_; }
  [[nodiscard]] const BigFloat& coefficient(std::size_t series, std::size_t k) const {
    return coefficients_[series * (order_ + 1) + k];
  }

  /// x(t + h) - x(t), without cancellation.
  void increment(const BigFloat& h, std::vector<BigFloat>& result) const;
  /// The same and the derivative at t + h, to the precision of their largest terms. It needs a
  /// taper.
  void follow(const BigFloat& h, std::vector<BigFloat>& increment, std::vector<BigFloat>& slope);

  /// log2 of the step at which the last terms are 2^-accuracy of the first. Infinite if they all
  /// vanish, which does not prove that later ones do.
  [[nodiscard]] double log_step(double accuracy) const;
  /// The same for the solution alone, without regard to the functions in the field.
  [[nodiscard]] double log_solution_step(double accuracy) const;
  [[nodiscard]] double log_solution_radius() const { return log_solution_step(0); }
  /// log2 of the largest of the last terms at step 2^log_h.
  [[nodiscard]] double log_truncation(double log_h) const;
  /// log2 of the rounding error of each component of the field, in `bits` bits, by a running error
  /// analysis. Where terms cancel, it is far above the last bit of the result.
  [[nodiscard]] std::vector<double> log_field_noise(long bits) const;

 private:
  [[nodiscard]] std::size_t slot(std::size_t index) const { return index * (order_ + 1); }
  BigFloat* series(std::size_t index) { return &coefficients_[slot(index)]; }
  /// A function far out in its tail. If it is tiny, it is dormant.
  struct Tail {
    bool is_dormant = false;
    /// The series of its argument, and log2 of how far that may move within a step.
    std::size_t argument = 0;
    double log_room = 0;
  };

  [[nodiscard]] std::optional<Tail> tail_of(std::size_t index, double log_asleep) const;
  [[nodiscard]] double log_step_within(const Tail& tail) const;
  [[nodiscard]] double log_inherited_noise(std::size_t index, std::span<const double> noise) const;
  void put_to_sleep(std::size_t index, std::size_t k);
  void start(std::size_t index);
  void advance(std::size_t index, std::size_t k);
  void advance_linear(std::size_t index, std::size_t k);
  void advance_power(std::size_t index, std::size_t k);

  /// Makes a coefficient that has just been computed known to the convolutions.
  void publish(std::size_t index, std::size_t k) {
    convolve_.set(slot(index) + k, coefficient(index, k));
  }
  [[nodiscard]] double log_step_of(std::size_t index, std::size_t first, std::size_t last,
                                   double accuracy) const;

  std::shared_ptr<const TaylorRecurrences> taylor_;
  std::size_t order_;
  bool shows_lost_terms_;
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
  std::vector<std::optional<Tail>> tails_;
  bool is_any_dormant_ = false;
  bool is_any_huge_ = false;
  Convolution convolve_{{}, false};
  BigFloat work_;
};

/// log2 |x|, to a few digits; minus infinity for zero.
double log_magnitude(const BigFloat& x);

}  // namespace driftless::detail
