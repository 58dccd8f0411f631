#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <driftless/convergence/integrate.hpp>
#include <driftless/methods/scheme.hpp>

namespace driftless {

enum class Growth : std::uint8_t {
  rounding_level,
  bounded,
  random_walk,
  linear,
  superlinear,
  /// The run is too short to tell, or fits no other word.
  inconclusive,
  /// The error has become as large as the invariant, and stays so.
  lost,
  /// The error overflows, or is on its way there.
  blow_up,
  /// The error moves to one side, and levels off there.
  saturating,
  /// A parasitic solution of a method with memory grows.
  parasitic,
};

/// "rounding-level", "bounded", ...
std::string to_string(Growth growth);

struct InvariantDrift {
  std::string name;
  long double max_error = 0;
  /// What rounding errors alone can add up to over the run.
  long double rounding_bound = 0;
  Growth growth = Growth::inconclusive;
  /// The largest error in each of the windows that end at Drift::times.
  std::vector<long double> envelope;
  /// Why the growth is inconclusive, if it is.
  std::string note = {};

  [[nodiscard]] bool conserved() const { return max_error <= rounding_bound; }
};

/// How the H of a dissipative problem has moved along a run.
struct EnergyRise {
  /// H at the end less H at the start.
  long double change = 0;
  /// The largest H(x_(n+1)) - H(x_n), which is negative if H fell in every step.
  long double largest = 0;
  /// The step that has it, counted from 1, and the time at its end.
  long step = 0;
  double time = 0;
  /// What rounding and solver errors can add to H in one step.
  long double rounding_bound = 0;
  /// The number of steps in which H rose by more than that.
  long rising_steps = 0;
  /// H at Drift::times.
  std::vector<long double> values = {};
};

struct Drift {
  std::vector<InvariantDrift> invariants;
  std::vector<double> times;
  long steps = 0;
  /// If a step failed: which, and why. The rest then covers the steps before it.
  std::string failure;
  /// Set if a parasitic solution grows: from when, and how far.
  std::string parasite = {};
  /// Set for a dissipative problem.
  std::optional<EnergyRise> rise = std::nullopt;
};

/// Follows every invariant along one orbit, in memory that does not depend on its length. If the
/// scheme has a formula `conserved`, that comes last, under this name.
Drift measure_drift(const Scheme& scheme, const Problem& problem, const TimeGrid& grid,
                    Precision precision, const Progress& progress = {});

}  // namespace driftless
