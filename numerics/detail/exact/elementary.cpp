#include <algorithm>
#include <array>

#include <driftless/numerics/detail/exact/elementary.hpp>

namespace driftless::detail {

const std::vector<std::string>& function_names() {
  static const std::vector<std::string> names{"cbrt", "exp",  "log",  "sin",  "cos",
                                              "tan",  "atan", "sinh", "cosh", "tanh"};
  return names;
}

std::optional<Function> function_named(std::string_view name) {
  if (name == "ln") return Function::log;
  if (name == "arctan") return Function::atan;
  const auto found = std::ranges::find(function_names(), name);
  if (found == function_names().end()) return std::nullopt;
  return static_cast<Function>(found - function_names().begin());
}

void evaluate(Function function, mpfr_ptr result, mpfr_srcptr argument) {
  static constexpr std::array routines{&mpfr_cbrt, &mpfr_exp,  &mpfr_log,  &mpfr_sin,  &mpfr_cos,
                                       &mpfr_tan,  &mpfr_atan, &mpfr_sinh, &mpfr_cosh, &mpfr_tanh};
  // Reducing an angle takes as many bits of pi as its exponent.
  constexpr long largest_angle_exponent = 200'000;
  const bool periodic =
      function == Function::sin || function == Function::cos || function == Function::tan;
  if (periodic && mpfr_regular_p(argument) != 0 &&
      mpfr_get_exp(argument) > largest_angle_exponent) {
    mpfr_set_nan(result);
    return;
  }
  routines.at(static_cast<std::size_t>(function))(result, argument, MPFR_RNDN);
}

BigFloat evaluate(Function function, BigFloat argument) {
  evaluate(function, argument.get(), argument.get());
  return argument;
}

BigFloat power(const BigFloat& base, const BigFloat& exponent) {
  BigFloat result(0, std::max(base.bits(), exponent.bits()));
  mpfr_pow(result.get(), base.get(), exponent.get(), MPFR_RNDN);
  return result;
}

BigFloat square_root(BigFloat argument) {
  mpfr_sqrt(argument.get(), argument.get(), MPFR_RNDN);
  return argument;
}

}  // namespace driftless::detail
