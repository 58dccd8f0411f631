#pragma once

#include <chrono>
#include <string>
#include <string_view>

#include <driftless/numerics/progress.hpp>

namespace driftless::cli {

/// To standard output. Throws InputError if it cannot be written.
void print(std::string_view text);
/// A line to standard error.
void message(std::string_view text);

/// Progress on standard error, once the work has taken a while: one line that is rewritten on a
/// terminal, and a line every few seconds elsewhere.
class ProgressLine {
 public:
  ProgressLine() = default;
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { clear(); }

  void show(const std::string& text);
  void clear();
  /// Shows "task: 40%".
  Progress fraction_of(std::string task);

 private:
  std::chrono::steady_clock::time_point next_ =
      std::chrono::steady_clock::now() + std::chrono::seconds(1);
  bool visible_ = false;
};

}  // namespace driftless::cli
