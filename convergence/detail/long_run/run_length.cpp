#include <algorithm>
#include <cmath>
#include <limits>

#include <driftless/convergence/detail/long_run/run_length.hpp>

namespace driftless::detail {
namespace {

/// The period is taken from this many turns.
constexpr double enough_turns = 8;
/// With this many samples for each doubling of the run, each of those turns has dozens.
constexpr long samples_per_doubling = 256;
/// A variable that moves by less than this fraction of what others do may hold nothing but errors.
constexpr long double least_share = 1e-3L;

}  // namespace

void PeriodCounter::add(long step, std::span<const BigFloat> state) {
  long double widest = 0;
  for (std::size_t i = 0; i < state.size(); ++i) {
    const long double x = state[i].to_long_double();
    if (i == variables_.size()) variables_.push_back({x, x, x});
    Travel& travel = variables_[i];
    travel = {x, std::min(travel.low, x), std::max(travel.high, x),
              travel.path + std::abs(x - travel.last)};
    widest = std::max(widest, travel.high - travel.low);
  }
  turns_ = 0;
  for (const Travel& travel : variables_) {
    const long double range = travel.high - travel.low;
    if (range > least_share * widest)
      turns_ = std::max(turns_, static_cast<double>(travel.path / (2 * range)));
  }
  last_step_ = step;
  next_ = turns_ < enough_turns ? step + 1 + step / samples_per_doubling
                                : std::numeric_limits<long>::max();
}

double PeriodCounter::periods(long steps) const {
  return turns_ * static_cast<double>(steps) / static_cast<double>(last_step_);
}

}  // namespace driftless::detail
