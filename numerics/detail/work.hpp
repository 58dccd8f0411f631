// Effort is counted, and not timed, so that every machine comes to the same results.
#pragma once

#include <cstdint>
#include <exception>
#include <functional>

namespace driftless::detail {

/// One unit is about one multiplication of 400 bits. Ten million take about a second.
using Work = std::int64_t;

/// What this thread has done, or has had done by `parallel_work`.
inline thread_local Work work_done = 0;

constexpr Work work_of_a_product(long bits) { return 1 + bits * bits / 400'000; }

class OverBudget : public std::exception {};

/// While it lives, `check` throws OverBudget once this thread has done so much more work.
class WorkLimit {
 public:
  explicit WorkLimit(Work budget);
  WorkLimit(const WorkLimit&) = delete;
  WorkLimit& operator=(const WorkLimit&) = delete;
  ~WorkLimit();

  static void check();

 private:
  Work outer_end_;
};

/// Calls `task` with 0 to count - 1 on several threads, and charges their work to the caller.
/// Whether it throws OverBudget does not depend on the number of threads.
void parallel_work(std::size_t count, const std::function<void(std::size_t)>& task);

}  // namespace driftless::detail
