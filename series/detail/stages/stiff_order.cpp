#include <algorithm>

#include <fmt/format.h>

#include <driftless/series/detail/stages/stiff_order.hpp>

namespace driftless::detail {

void require_weak_stage_order(StageAlgebra& algebra, StageAlgebra::Element defect, int k,
                              Judge& judge) {
  // Powers of A would amplify the noise in entries that vanish.
  for (Number& entry : defect) {
    if (!judge.records() && entry.is_zero()) entry = {};
  }
  if (!judge.records() && std::ranges::all_of(defect, &Number::is_trivial)) return;
  // By Cayley and Hamilton, the higher powers follow. A continuous stage has one dimension more.
  const std::size_t powers = algebra.size() + (algebra.is_continuous() ? 1 : 0);
  for (std::size_t j = 0; j < powers; ++j, defect = algebra.apply_a(defect)) {
    const Number found = algebra.apply_b(defect);
    judge.require("the weak stage order", 0, found,
                  [&] { return std::vector{fmt::format("b A^{} d_{}", j, k)}; });
    if (!judge.records() && !found.is_zero()) return;
  }
}

void stiff_order_conditions(StageAlgebra& algebra, const StageAlgebra::Element& times, int highest,
                            Judge& judge) {
  StageAlgebra::Element power = algebra.one();
  for (int k = 1; k <= highest; ++k) {
    const StageAlgebra::Element next = algebra.product(power, times);
    judge.require("the quadrature", fraction(1, k), algebra.apply_b(power),
                  [&] { return std::vector{fmt::format("b c^{}", k - 1)}; });
    StageAlgebra::Element defect = algebra.apply_a(power);
    add_multiple(defect, Number(fraction(-1, k)), next);
    require_weak_stage_order(algebra, std::move(defect), k, judge);
    if (!judge.passes(k)) return;
    power = next;
  }
}

}  // namespace driftless::detail
