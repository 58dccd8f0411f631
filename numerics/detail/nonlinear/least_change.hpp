#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <vector>

#include <driftless/numerics/big_float.hpp>
#include <driftless/numerics/detail/work.hpp>

namespace driftless::detail {

/// Residuals as a function of some unknowns, computed in `bits` bits. It is called from several
/// threads at once.
using ResidualFunction = std::function<std::vector<BigFloat>(std::span<const BigFloat>, long bits)>;

struct LeastChange {
  enum class Outcome : std::uint8_t {
    solved,
    /// The residuals stay, unless some unknown moves too far.
    out_of_reach,
    /// The iteration ended while the residuals were still falling.
    undecided,
  };

  Outcome outcome = Outcome::undecided;
  std::vector<BigFloat> x;
  /// The largest residual at x.
  long double residual = 0;
  /// The best point on the way that lies within the limit, and its largest residual.
  std::vector<BigFloat> best_within = {};
  long double residual_within = std::numeric_limits<long double>::infinity();
};

inline constexpr double longest_detour = 10;

struct LeastChangeGoal {
  /// No unknown may be larger than this in the end.
  double largest_move;
  /// If moves within that limit leave only residuals below `nearly`, what remains lies along
  /// directions that the residuals hardly feel, and these may take `longest_detour` times the
  /// limit.
  long double nearly;
  /// Residuals below `enough` count as zero, and the iteration goes on to `aim` while it can.
  long double enough;
  long double aim;
  /// The iteration ends once it has done this much.
  Work most_work = std::numeric_limits<Work>::max();
};

/// Seeks the x nearest to 0 at which the residuals vanish. The unknowns must be scaled such that
/// moves of size 1 are plausible. There may be more or fewer residuals than unknowns, and the
/// Jacobian may lose rank at the solution, as that of order conditions does.
LeastChange least_change(const ResidualFunction& residuals, std::size_t unknowns,
                         const LeastChangeGoal& goal);

/// What would remove residuals that are small enough to be linear in the unknowns.
struct Attribution {
  /// The least change of all unknowns, and its 2-norm.
  std::vector<long double> change;
  long double norm = 0;
  /// The unknown that removes most by itself, how far it then moves, and the norm of the change
  /// that the others still need.
  std::size_t culprit = 0;
  long double culprit_change = 0;
  long double norm_of_rest = 0;
  /// The number of independent residuals.
  long double rank = 0;
};

/// This is the test for one outlier in a least-squares adjustment (Baarda 1968).
Attribution attribute(const ResidualFunction& residuals, std::size_t unknowns, long bits);

/// The bits in which to compute residuals that are to be brought down to `aim`.
long bits_to_resolve(long double aim);

}  // namespace driftless::detail
