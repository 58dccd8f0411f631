#include <array>
#include <atomic>
#include <condition_variable>
#include <csetjmp>
#include <csignal>
#include <cstring>
#include <mutex>
#include <thread>
#include <utility>

#include <fmt/format.h>
#include <pthread.h>

#include <driftless/methods/detail/code/guarded_call.hpp>
#include <driftless/methods/detail/core/step_traits.hpp>

namespace driftless::detail {
namespace {

constexpr int hang_signal = SIGUSR2;
constexpr std::array guarded_signals{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, hang_signal};

std::atomic<std::uint64_t>& progress_count() {
  static std::atomic<std::uint64_t> count = 0;
  return count;
}

sigjmp_buf*& escape_of_this_thread() {
  thread_local sigjmp_buf* escape = nullptr;
  return escape;
}

void leave_call(int number) {
  if (sigjmp_buf* escape = std::exchange(escape_of_this_thread(), nullptr))
    siglongjmp(*escape, number);
  if (number == hang_signal) return;
  // The fault is in another thread, and is none of the solver's.
  std::signal(number, SIG_DFL);
  std::raise(number);
}

/// While it lives, those signals end the call of this thread.
class Guard {
 public:
  explicit Guard(double timeout) {
    struct sigaction action{};
    action.sa_handler = leave_call;
    for (std::size_t i = 0; i < guarded_signals.size(); ++i)
      sigaction(guarded_signals.at(i), &action, &previous_.at(i));
    watchdog_ = std::jthread([timeout, caller = pthread_self()](const std::stop_token& stop) {
      watch(stop, caller, timeout);
    });
  }
  Guard(const Guard&) = delete;
  Guard& operator=(const Guard&) = delete;
  ~Guard() {
    escape_of_this_thread() = nullptr;
    watchdog_ = {};
    for (std::size_t i = 0; i < guarded_signals.size(); ++i)
      sigaction(guarded_signals.at(i), &previous_.at(i), nullptr);
  }

 private:
  /// It counts its own ticks, so time in a debugger or in suspension does not count.
  static void watch(const std::stop_token& stop, pthread_t caller, double timeout) {
    constexpr std::chrono::duration<double> tick(0.05);
    std::mutex mutex;
    std::condition_variable_any never;
    std::unique_lock lock(mutex);
    std::uint64_t seen = progress_count();
    for (long quiet = 0; static_cast<double>(quiet) * tick.count() < timeout; ++quiet) {
      if (never.wait_for(lock, stop, tick, [&] { return stop.stop_requested(); })) return;
      if (const std::uint64_t count = progress_count(); std::exchange(seen, count) != count)
        quiet = -1;
    }
    pthread_kill(caller, hang_signal);
  }

  std::array<struct sigaction, guarded_signals.size()> previous_{};
  std::jthread watchdog_;
};

}  // namespace

void note_progress() { progress_count().fetch_add(1, std::memory_order_relaxed); }

void guarded_call(const std::function<void()>& call, double timeout) {
  const Guard guard(timeout);
  sigjmp_buf escape;
  // NOLINTNEXTLINE(modernize-avoid-setjmp-longjmp): no exception can leave a signal handler
  const int number = sigsetjmp(escape, 1);
  if (number == hang_signal)
    throw ProgramHang(
        fmt::format("it made no call for {:g} s, which `timeout` can raise", timeout));
  if (number != 0)
    throw ProgramFailure(fmt::format("it crashed with signal {} ({})", number, strsignal(number)));
  escape_of_this_thread() = &escape;
  call();
}

}  // namespace driftless::detail
