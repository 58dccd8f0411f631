#pragma once

#include <optional>

#include <driftless/problems/problem.hpp>
#include <driftless/reference/detail/taylor_expansion.hpp>

namespace driftless::detail {

/// The flow of a problem from any point, over a few step sizes, for the start of a multistep
/// method.
class ExactFlow {
 public:
  /// Increments are right to `bits` bits.
  ExactFlow(const Problem& problem, long bits);

  /// x(t + h) - x(t). Empty at a singularity, or if the problem is too stiff for a Taylor method
  /// and x is not on its own `solution`.
  std::optional<std::vector<BigFloat>> increment(const BigFloat& t, const std::vector<BigFloat>& x,
                                                 const BigFloat& h);

 private:
  [[nodiscard]] std::optional<std::vector<BigFloat>> along_solution(const BigFloat& t,
                                                                    const std::vector<BigFloat>& x,
                                                                    const BigFloat& h) const;
  std::optional<std::vector<BigFloat>> by_taylor_steps(BigFloat t, std::vector<BigFloat> x,
                                                       const BigFloat& h);

  Problem problem_;
  long bits_;
  TaylorExpansion expansion_;
};

}  // namespace driftless::detail
