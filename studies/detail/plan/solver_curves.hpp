// Whole solvers in the figures and the table that compare methods.
#pragma once

#include <driftless/convergence/detail/solver/solver_work.hpp>
#include <driftless/studies/detail/plan/figures.hpp>

namespace driftless::detail {

/// A run over time has this tolerance unless another is given. It is what users commonly ask for.
inline constexpr double usual_run_tolerance = 1e-6;

/// Whether it is a whole solver that chooses its own step sizes.
bool is_adaptive(const Scheme& scheme);

/// Throws InputError unless it lies between 0 and 1.
double checked_tolerance_of_run(const Constant& tolerance);

/// Throws InputError if the figure has no meaning for the solver.
void require_fit(const Figure& figure, const Scheme& solver);

/// The solves of a work-precision diagram.
SolverWork work_in(const Figure& figure, const WholeSolver& solver, const Progress& progress);

/// The solve of a run over time.
SolverOrbit orbit_in(const Figure& figure, const WholeSolver& solver);

/// The points of the solver's curve. A run over time adds its tolerance to the label.
void draw_solver(const Figure& figure, const WholeSolver& solver, const Progress& progress,
                 Curve& curve);

}  // namespace driftless::detail
