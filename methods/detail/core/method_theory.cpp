#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/error.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/core/method_theory.hpp>

namespace driftless::detail {
Arithmetic arithmetic_for(const Method& method) {
  constexpr long least_bits = 500;
  // The power basis and the stability function lose some bits for each stage.
  constexpr long bits_per_stage = 32;
  const std::size_t stages = facts_of(method).stages;
  const long bits = std::max(least_bits, bits_per_stage * static_cast<long>(stages));
  const long double noise = method.data().noise.tolerance;
  if (noise == 0) return Arithmetic(bits);
  return {std::max(bits, -3L * std::ilogb(noise) / 2), noise};
}

std::unique_ptr<Theory> theory_of(const Method& method, Arithmetic& arithmetic) {
  std::unique_ptr<Theory> theory = method.data().family->theory(arithmetic);
  if (!theory) return nullptr;
  const ProblemClass problems = class_of(method);
  theory->restrict_to({problems.has(ProblemClass::autonomous), problems.has(ProblemClass::linear)});
  return theory;
}

void check_tree_order(int order) {
  if (order >= 1 && order <= limits::tree_order) return;
  throw InputError(
      fmt::format("trees are limited to orders 1 to {}, not {}", limits::tree_order, order));
}

BSeries require_b_series(const Method& method, int order) {
  check_tree_order(order);
  Arithmetic arithmetic = arithmetic_for(method);
  const std::unique_ptr<Theory> theory = theory_of(method, arithmetic);
  std::optional<BSeries> a = theory ? theory->series(one_colour(), order) : std::nullopt;
  if (a) return std::move(*a);
  throw InputError(
      fmt::format("{} has no B-series; `order` and `conjugacy` measure it", method.name()));
}

}  // namespace driftless::detail
