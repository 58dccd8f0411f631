#pragma once

#include <span>
#include <vector>

#include <driftless/numerics/big_float.hpp>

namespace driftless::detail {

/// Estimates how often an orbit comes round, from how far each variable travels within its range.
class PeriodCounter {
 public:
  /// Whether the state after this step is needed. The samples thin out as the run goes on.
  [[nodiscard]] bool wants(long step) const { return step >= next_; }
  void add(long step, std::span<const BigFloat> state);
  /// The number of the orbit's fastest periods in a run of this length.
  [[nodiscard]] double periods(long steps) const;

 private:
  struct Travel {
    long double last, low, high;
    long double path = 0;
  };

  std::vector<Travel> variables_;
  long next_ = 0;
  long last_step_ = 1;
  double turns_ = 0;
};

}  // namespace driftless::detail
