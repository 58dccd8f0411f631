#include <atomic>
#include <limits>
#include <utility>

#include <tbb/parallel_for.h>

#include <driftless/numerics/detail/work.hpp>

namespace driftless::detail {
namespace {

constexpr Work no_end = std::numeric_limits<Work>::max();
thread_local Work end_of_work = no_end;

/// A task starts its own count, whatever its thread was doing.
class OwnCount {
 public:
  explicit OwnCount(Work end)
      : done_(std::exchange(work_done, 0)), end_(std::exchange(end_of_work, end)) {}
  OwnCount(const OwnCount&) = delete;
  OwnCount& operator=(const OwnCount&) = delete;
  ~OwnCount() {
    work_done = done_;
    end_of_work = end_;
  }

 private:
  Work done_;
  Work end_;
};

}  // namespace

WorkLimit::WorkLimit(Work budget)
    : outer_end_(std::exchange(end_of_work, std::min(end_of_work, work_done + budget))) {}

WorkLimit::~WorkLimit() { end_of_work = outer_end_; }

void WorkLimit::check() {
  if (work_done > end_of_work) throw OverBudget();
}

void parallel_work(std::size_t count, const std::function<void(std::size_t)>& task) {
  const Work left = end_of_work == no_end ? no_end : end_of_work - work_done;
  std::atomic<Work> total = 0;
  tbb::parallel_for(std::size_t{0}, count, [&](std::size_t k) {
    if (total > left) return;
    const OwnCount own(left);
    try {
      task(k);
    } catch (const OverBudget&) {  // NOLINT(bugprone-empty-catch): the total shows it
    }
    total += work_done;
  });
  work_done += total;
  WorkLimit::check();
}

}  // namespace driftless::detail
