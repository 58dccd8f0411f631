#pragma once

#include <chrono>
#include <exception>
#include <optional>
#include <utility>

namespace driftless::detail {

using Clock = std::chrono::steady_clock;

/// The work of this thread has passed its time limit.
class OutOfTime : public std::exception {};

/// While it lives, the work of this thread has a time limit.
class Deadline {
 public:
  /// There is no limit if `seconds` is 0.
  explicit Deadline(double seconds) : seconds_(seconds), outer_(std::exchange(current(), this)) {}
  Deadline(const Deadline&) = delete;
  Deadline& operator=(const Deadline&) = delete;
  ~Deadline() { current() = outer_; }

  /// The seconds of this thread's limit; empty if it has none.
  static std::optional<double> limit() {
    return current() != nullptr && current()->seconds_ > 0 ? std::optional(current()->seconds_)
                                                           : std::nullopt;
  }
  static bool has_passed() {
    const std::optional<double> seconds = limit();
    return seconds && seconds_since(current()->start_) > *seconds;
  }
  static void check() {
    if (has_passed()) throw OutOfTime();
  }
  /// The same for an inner loop, which reads the clock only now and then.
  static void poll() {
    constexpr unsigned calls_per_check = 256;
    thread_local unsigned calls = 0;
    if (current() != nullptr && ++calls % calls_per_check == 0) check();
  }

  static double seconds_since(Clock::time_point start) {
    return std::chrono::duration<double>(Clock::now() - start).count();
  }

 private:
  static const Deadline*& current() {
    thread_local const Deadline* innermost = nullptr;
    return innermost;
  }

  Clock::time_point start_ = Clock::now();
  double seconds_;
  const Deadline* outer_;
};

}  // namespace driftless::detail
