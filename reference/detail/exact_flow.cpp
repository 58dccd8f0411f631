#include <algorithm>
#include <cmath>

#include <driftless/files/detail/deadline.hpp>
#include <driftless/numerics/detail/linear/norms.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/reference/detail/exact_flow.hpp>
#include <driftless/reference/detail/known_solution.hpp>

namespace driftless::detail {
namespace {

constexpr long spare_bits = 32;
/// A stiff problem needs about h |lambda|/10 of them.
constexpr int most_substeps = 20'000;

/// The steps of a multistep method are far within the radius of convergence, so each term gains
/// several bits.
std::size_t order_for(long bits) { return static_cast<std::size_t>(12 + bits / 6); }

}  // namespace

ExactFlow::ExactFlow(const Problem& problem, long bits)
    : problem_(problem),
      bits_(bits + spare_bits),
      expansion_(std::make_shared<const TaylorRecurrences>(problem), order_for(bits), bits_) {}

std::optional<std::vector<BigFloat>> ExactFlow::along_solution(const BigFloat& t,
                                                               const std::vector<BigFloat>& x,
                                                               const BigFloat& h) const {
  // The steps of a start leave a few rounding errors in x.
  constexpr long log_roundings = 6;
  // The difference of two states has fewer digits than they have.
  const std::vector<BigFloat> here = solution_at(problem_, BigFloat(t, 2 * bits_));
  std::vector<BigFloat> change = solution_at(problem_, BigFloat(t, 2 * bits_) + h);
  const BigFloat tolerance = ldexp(BigFloat::exactly(std::max(largest(here), largest(change))),
                                   log_roundings + spare_bits - bits_);
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (abs(x[i] - here[i]) > tolerance) return std::nullopt;
    change[i] -= here[i];
  }
  return change;
}

std::optional<std::vector<BigFloat>> ExactFlow::increment(const BigFloat& t,
                                                          const std::vector<BigFloat>& x,
                                                          const BigFloat& h) {
  if (has_solution(problem_)) {
    try {
      if (auto change = along_solution(t, x, h)) return change;
    } catch (const NumericalError&) {
      return std::nullopt;
    }
  }
  return by_taylor_steps(t, x, h);
}

std::optional<std::vector<BigFloat>> ExactFlow::by_taylor_steps(BigFloat t, std::vector<BigFloat> x,
                                                                const BigFloat& h) {
  t = BigFloat(t, bits_);
  for (BigFloat& value : x) value = BigFloat(value, bits_);
  std::vector<BigFloat> total(x.size(), BigFloat(0, bits_));
  std::vector<BigFloat> part;
  BigFloat left(h, bits_);
  for (int count = 0; count < most_substeps; ++count) {
    Deadline::check();
    if (!expansion_.expand(t, x, false)) return std::nullopt;
    const double reach = expansion_.log_step(static_cast<double>(bits_) - spare_bits / 2.0);
    const bool is_last = reach >= log_magnitude(left);
    if (log_magnitude(left) - reach > std::log2(100.0 * most_substeps)) return std::nullopt;
    const BigFloat step =
        is_last ? left : ldexp(left, static_cast<long>(std::floor(reach - log_magnitude(left))));
    expansion_.increment(step, part);
    for (std::size_t i = 0; i < x.size(); ++i) {
      x[i] += part[i];
      total[i] += part[i];
    }
    if (is_last) return total;
    t += step;
    left -= step;
  }
  return std::nullopt;
}

}  // namespace driftless::detail
