#pragma once

#include <atomic>
#include <csignal>

namespace driftless::detail {

/// While one lives, the program puts off a signal that would end it, so that no half-written files
/// are left. The last one to go raises the signal again.
class Uninterrupted {
 public:
  Uninterrupted() { ++holders; }
  Uninterrupted(const Uninterrupted&) = delete;
  Uninterrupted& operator=(const Uninterrupted&) = delete;
  ~Uninterrupted() {
    if (--holders == 0 && pending != 0) std::raise(pending);
  }

  /// For a signal handler. True if the signal has been put off.
  static bool put_off(int signal) {
    pending = signal;
    return holders > 0;
  }
  static bool is_signalled() { return pending != 0; }

 private:
  inline static std::atomic<int> holders = 0;
  inline static std::atomic<int> pending = 0;
};

}  // namespace driftless::detail
