#include <csignal>

#include "arguments.hpp"

int main(int argc, char** argv) {
  // A file-size limit is to be an error that is reported, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  return driftless::cli::main_program(argc, argv);
}
