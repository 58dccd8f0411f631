// The least |e(x)| among the x with r(x) = 0. The constraints may outnumber the unknowns and depend
// on each other, as order conditions do.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include <driftless/numerics/big_float.hpp>

namespace driftless::detail {

struct ErrorsAndResiduals {
  std::vector<BigFloat> errors;
  std::vector<BigFloat> residuals;
};

/// It computes in `bits` bits, and is empty where it has no value.
using ConstrainedProblem =
    std::function<std::optional<ErrorsAndResiduals>(std::span<const BigFloat> x, long bits)>;

/// How a search weighs the constraints at first.
enum class Approach : std::uint8_t {
  /// They count for little, which lets it pass from one branch of their solutions to a better one.
  errors_first,
  /// It goes straight to the nearest solution.
  constraints_first,
};

/// A search in double, by NLopt: first for a solution of the constraints, and then along those.
/// Empty if it finds none.
std::optional<std::vector<double>> approach_minimum(const ConstrainedProblem& problem,
                                                    std::vector<double> start, Approach approach);

/// Newton's method from the end of such a search, until the steps are below 10^-digits. Empty if
/// it does not converge.
std::optional<std::vector<BigFloat>> refine_minimum(const ConstrainedProblem& problem,
                                                    const std::vector<double>& start, int digits);

}  // namespace driftless::detail
