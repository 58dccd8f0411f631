#include <csignal>

#include <driftless/files/detail/process.hpp>

#include "arguments.hpp"

namespace {

/// Users' programs are in process groups of their own, so no Ctrl-C reaches them.
extern "C" void end_with_children(int signal) {
  driftless::detail::kill_all_processes();  // NOLINT(bugprone-signal-handler): it only calls kill
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

int main(int argc, char** argv) {
  // A file-size limit is to be an error that is reported, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE}) {
    if (std::signal(signal, end_with_children) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  return driftless::cli::main_program(argc, argv);
}
