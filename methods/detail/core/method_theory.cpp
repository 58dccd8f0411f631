#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/composition_theory.hpp>
#include <driftless/methods/detail/core/collocation.hpp>
#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/methods/detail/scheme_series.hpp>
#include <driftless/series/detail/stages/stage_theory.hpp>

namespace driftless::detail {
namespace {

StageAlgebra kernel_of(const Matrix<Constant>& w, std::optional<std::size_t> nodes,
                       Arithmetic& arithmetic) {
  return StageAlgebra::of_kernel({w.rows(), w.rows(), arithmetic(to_power_basis(w).entries())},
                                 nodes);
}

}  // namespace

Arithmetic arithmetic_for(const Method& method) {
  constexpr long least_bits = 500;
  // The power basis and the stability function lose some bits for each stage.
  constexpr long bits_per_stage = 32;
  const Family& family = innermost(method).data().family;
  std::size_t stages = 0;
  if (const auto* tableau = std::get_if<RungeKutta>(&family)) stages = tableau->b.size();
  if (const auto* continuous = std::get_if<ContinuousStage>(&family)) stages = continuous->w.rows();
  const long bits = std::max(least_bits, bits_per_stage * static_cast<long>(stages));
  const long double noise = method.data().noise.tolerance;
  if (noise == 0) return Arithmetic(bits);
  return {std::max(bits, -3L * std::ilogb(noise) / 2), noise};
}

std::unique_ptr<Theory> theory_of(const Method& method, Arithmetic& arithmetic) {
  const Family& family = method.data().family;
  if (const auto* tableau = std::get_if<RungeKutta>(&family)) {
    const std::size_t s = tableau->b.size();
    return std::make_unique<StageTheory>(StageAlgebra::of_tableau(
        {s, s, arithmetic(tableau->a.entries())}, arithmetic(tableau->b), arithmetic(tableau->c)));
  }
  if (const auto* continuous = std::get_if<ContinuousStage>(&family))
    return std::make_unique<StageTheory>(kernel_of(continuous->w, continuous->nodes, arithmetic));
  if (const auto* poisson = std::get_if<CohenHairer>(&family)) {
    return std::make_unique<StageTheory>(
        kernel_of(gauss_collocation_matrix(poisson->stages), {}, arithmetic), "constant S");
  }
  if (const auto* scheme = std::get_if<DiscreteGradientScheme>(&family))
    return scheme_theory(*scheme, arithmetic);
  if (const auto* composition = std::get_if<Composition>(&family))
    return composition_theory(*composition, arithmetic);
  return nullptr;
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
