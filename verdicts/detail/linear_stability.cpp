#include <algorithm>
#include <cmath>

#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/verdicts/detail/linear_stability.hpp>

namespace driftless::detail {
namespace {

/// What a short formula in the coefficients may be off by, if they have these digits.
long double doubt_of(std::optional<int> digits) {
  constexpr int digits_of_exact_numbers = 60;
  // Below this a table has too few digits to tell a small quantity from 0.
  constexpr int fewest_digits = 8;
  return std::pow(10.0L, 2 - std::clamp(digits.value_or(digits_of_exact_numbers), fewest_digits,
                                        digits_of_exact_numbers));
}

}  // namespace

std::optional<StabilityExtents> stability_extents(const Method& method) {
  const auto restoration = restoration_of(method);
  Arithmetic arithmetic = arithmetic_for(restoration->method);
  const std::unique_ptr<Theory> theory = theory_of(restoration->method, arithmetic);
  return theory ? theory->extents(doubt_of(restoration->digits)) : std::nullopt;
}

bool is_blind_to_linear_problems(const Method& method, const SeriesVerdicts& main,
                                 const SeriesVerdicts& embedded) {
  if (!main.stability || !embedded.stability) return false;
  const std::vector<Rational> left =
      product(main.stability->numerator_values, embedded.stability->denominator_values);
  std::vector<Rational> difference =
      product(embedded.stability->numerator_values, main.stability->denominator_values);
  add_multiple(difference, Rational(-1), left);
  // The coefficient of z^k is of the size of 1/k!, or larger.
  long double doubt = std::max(doubt_of(main.digits_given), doubt_of(embedded.digits_given));
  for (std::size_t k = 0; k < difference.size(); doubt /= static_cast<long double>(++k)) {
    if (std::abs(difference[k].get_d()) > doubt) return false;
  }
  // With two parts, the stability function is that of the implicit one alone.
  Arithmetic arithmetic = Arithmetic::on_trial(Precision{}.bits);
  return !theory_of(method, arithmetic)->is_additive();
}

}  // namespace driftless::detail
