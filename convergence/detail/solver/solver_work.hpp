// The error of a whole solver against its work, and its orbits, for figures and baselines.
#pragma once

#include <driftless/convergence/convergence.hpp>
#include <driftless/convergence/detail/solver/bench.hpp>

namespace driftless::detail {

/// One solve of a work-precision diagram.
struct SolverPoint {
  /// The tolerance, or the fixed step size.
  double setting;
  /// Euclidean, at the end time.
  double error;
  double calls;
  double seconds;
};

struct SolverWork {
  std::string problem;
  double t_end = 0;
  bool has_fixed_step = false;
  /// By rising work. A solve that fails has no point.
  std::vector<SolverPoint> points = {};
};

/// The options for a tolerance, or for the step size nearest to `setting` that divides `span`.
SolveOptions options_for(const WholeSolver& solver, double setting, double span);

/// From 1e-3 down to what its arithmetic allows.
std::vector<double> usual_tolerances(const WholeSolver& solver);

/// On the forced pair, within a few thousand calls.
SolverWork work_on_forced_pair(Bench& bench);
/// The global error of a solver with a fixed step, as a slope.
Measurement slope_of(const SolverWork& work, const WholeSolver& solver);

/// A point for each setting, until a solve has become too dear. Throws ProgramFailure if the solver
/// crashes or hangs, or finishes none.
SolverWork work_on(const WholeSolver& solver, const Problem& problem, const Constant& t_end,
                   const std::vector<double>& settings, const Progress& progress);

struct SolverOrbit {
  std::vector<double> times;
  std::vector<System::Vector> states;
};

/// The states at the start and at up to `outputs` even distances. Throws NumericalError if the
/// solver does not get there.
SolverOrbit orbit_of(const WholeSolver& solver, const Problem& problem, const Constant& t_end,
                     double setting, long outputs);

/// For each invariant, its error at each time of the orbit.
std::vector<std::vector<double>> invariant_errors(const Problem& problem, const SolverOrbit& orbit);

}  // namespace driftless::detail
