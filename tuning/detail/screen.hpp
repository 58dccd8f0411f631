#pragma once

#include <vector>

#include <driftless/tuning/detail/demands.hpp>
#include <driftless/tuning/detail/slips.hpp>

namespace driftless::detail {

/// Tries edits against the residuals of one claim. That is far quicker than a verdict, and so it
/// picks the few edits that are worth one.
class Screen {
 public:
  /// With `trusts_short_numbers`, numbers that have far fewer digits than the rest count as exact.
  Screen(const Method& method, const Demand& demand, bool trusts_short_numbers);

  /// An edit that brings the residuals down to what rounding explains.
  struct Lead {
    /// The number that it takes, and how far that may be off.
    BigFloat number;
    long double uncertainty = 0;
    /// The largest residual, where 1 is the most that rounding explains.
    long double residual = 0;
  };

  /// It may be called from several threads at once.
  [[nodiscard]] std::vector<Lead> leads(const Entry& document, const Edit& edit) const;

  /// False if the method as typed shows no fault that an edit could remove.
  [[nodiscard]] bool sees_a_fault() const { return !tiers_.empty() && fault_ > 0; }
  /// Whether a screen that trusts no short numbers would let more through.
  [[nodiscard]] bool has_trusted_short_numbers() const { return has_trusted_; }

 private:
  using Vector = std::vector<BigFloat>;
  class Trial;

  /// The conditions up to one order.
  struct Tier {
    int depth;
    /// Those of the method as typed.
    Vector residuals;
  };

  void choose_conditions(const Demand& demand, long double doubt);
  void measure_noise(const std::vector<Rational>& uncertainties);
  [[nodiscard]] std::vector<Residual> residuals_of(const Method& method, int depth) const;
  /// Each is divided by the most that rounding explains.
  [[nodiscard]] Vector scaled_residuals(const Method& method, int depth) const;

  Method method_;
  long bits_ = 0;
  /// Residuals below this cannot be computed.
  long double resolution_ = 0;
  std::optional<DemandConditions> conditions_;
  /// The highest order that is tried, and the noise at each order.
  int depth_;
  std::vector<long double> noise_;
  std::vector<Tier> tiers_;
  /// The largest scaled residual of the method as typed, and the same before scaling.
  long double fault_ = 0;
  long double miss_ = 0;
  bool is_by_steps_ = false;
  bool has_trusted_ = false;
};

}  // namespace driftless::detail
