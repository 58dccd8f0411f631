#include "console.hpp"

#include <cstdio>
#include <cstdlib>

#include <fmt/format.h>
#include <unistd.h>

#include <driftless/numerics/error.hpp>
#include <driftless/reports/detail/escape.hpp>

namespace driftless::cli {

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw InputError("standard output cannot be written");
  }
}

void message(std::string_view text) { std::fputs(fmt::format("{}\n", text).c_str(), stderr); }

void ProgressLine::show(const std::string& text) {
  using namespace std::chrono_literals;
  const auto now = std::chrono::steady_clock::now();
  if (now < next_) return;
  // The Python package sets this, and shows the line in its own way.
  static const bool is_for_a_program = std::getenv("DRIFTLESS_PROGRESS") != nullptr;
  if (is_for_a_program) {
    next_ = now + 200ms;
    return message(fmt::format("progress: {:.78}", detail::one_line(text)));
  }
  visible_ = isatty(STDERR_FILENO) != 0;
  next_ = now + (visible_ ? 100ms : 5000ms);
  std::fputs(fmt::format("{}{:.78}{}", visible_ ? "\r\033[K" : "", detail::one_line(text),
                         visible_ ? "" : "\n")
                 .c_str(),
             stderr);
}

void ProgressLine::clear() {
  if (visible_) std::fputs("\r\033[K", stderr);
  visible_ = false;
}

Progress ProgressLine::fraction_of(std::string task) {
  return [this, task = std::move(task)](double done) {
    if (std::chrono::steady_clock::now() < next_) return;
    show(done > 0 ? fmt::format("{}: {:.0f}%", task, 100 * done) : task + " ...");
  };
}

}  // namespace driftless::cli
