#pragma once

#include <driftless/methods/detail/core/collocation.hpp>
#include <driftless/series/detail/stages/stage_theory.hpp>

namespace driftless::detail {

inline StageAlgebra algebra_of(const Tableau& tableau, Arithmetic& arithmetic) {
  const std::size_t s = tableau.b.size();
  return StageAlgebra::of_tableau({s, s, arithmetic(tableau.a.entries())}, arithmetic(tableau.b),
                                  arithmetic(tableau.c));
}

inline StageAlgebra algebra_of(const Kernel& kernel, Arithmetic& arithmetic) {
  const std::size_t s = kernel.w.rows();
  return StageAlgebra::of_kernel({s, s, arithmetic(to_power_basis(kernel.w).entries())},
                                 kernel.nodes);
}

}  // namespace driftless::detail
