#pragma once

#include <driftless/methods/detail/core/collocation.hpp>
#include <driftless/problems/detail/problem_class.hpp>
#include <driftless/series/detail/stages/stage_theory.hpp>

namespace driftless::detail {

/// The colours of the trees for the positions and momenta of a class of problems.
inline const Palette& colours_of(ProblemClass problem_class) {
  if (problem_class.is_within(ProblemClass::quadratic_kinetic_energy())) return quadratic_colours();
  return problem_class.is_within(ProblemClass::separable()) ? separable_colours() : two_colours();
}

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
