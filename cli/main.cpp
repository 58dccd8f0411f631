#include <csignal>
#include <cstdlib>
#include <string_view>

#include <gmp.h>
#include <unistd.h>

#include <driftless/files/detail/interruption.hpp>
#include <driftless/files/detail/platform.hpp>
#include <driftless/files/detail/process.hpp>

#include "arguments.hpp"

namespace {

/// Users' programs are in process groups of their own, so no Ctrl-C reaches them.
extern "C" void end_with_children(int signal) {
  // NOLINTBEGIN(bugprone-signal-handler): these only call kill, and use atomic integers
  driftless::detail::kill_all_processes();
  if (driftless::detail::Uninterrupted::put_off(signal)) return;
  // NOLINTEND(bugprone-signal-handler)
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

/// GMP cannot go on without the memory, and would abort.
void* or_exit(void* block) {
  if (block != nullptr) return block;
  constexpr std::string_view text = "error: the input needs more memory than there is\n";
  [[maybe_unused]] const auto written = write(STDERR_FILENO, text.data(), text.size());
  driftless::detail::kill_all_processes();
  _exit(driftless::cli::bad_input);
}

}  // namespace

int main(int argc, char** argv) {
  // Training frees and takes tens of megabytes in each update. If they went back to the system each
  // time, the page faults would take longer than the training.
  driftless::detail::keep_freed_memory();
  mp_set_memory_functions(
      [](std::size_t size) { return or_exit(std::malloc(size)); },
      [](void* block, std::size_t, std::size_t size) { return or_exit(std::realloc(block, size)); },
      nullptr);
  // A file-size limit is to be an error that is reported, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE}) {
    if (std::signal(signal, end_with_children) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  return driftless::cli::main_program(argc, argv);
}
