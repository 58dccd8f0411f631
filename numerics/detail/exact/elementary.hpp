#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <driftless/numerics/big_float.hpp>

namespace driftless::detail {

/// The functions of the formula language, but for sqrt, which is a power.
enum class Function : std::uint8_t { cbrt, exp, log, sin, cos, tan, atan, sinh, cosh, tanh };

const std::vector<std::string>& function_names();
std::optional<Function> function_named(std::string_view name);

void evaluate(Function function, mpfr_ptr result, mpfr_srcptr argument);
BigFloat evaluate(Function function, BigFloat argument);
BigFloat power(const BigFloat& base, const BigFloat& exponent);
BigFloat square_root(BigFloat argument);

}  // namespace driftless::detail
