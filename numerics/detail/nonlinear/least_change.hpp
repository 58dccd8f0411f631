#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include <driftless/numerics/big_float.hpp>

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
};

/// Seeks the x nearest to 0 at which the residuals vanish. The unknowns must be scaled such that
/// moves of size 1 are plausible. There may be more or fewer residuals than unknowns, and the
/// Jacobian may lose rank at the solution, as that of order conditions does.
LeastChange least_change(const ResidualFunction& residuals, std::size_t unknowns,
                         const LeastChangeGoal& goal);

/// The bits in which to compute residuals that are to be brought down to `aim`.
long bits_to_resolve(long double aim);

}  // namespace driftless::detail
