#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

struct pollfd;

namespace driftless::detail {

/// Another program, and the pipes to it. No call blocks for longer than it is told to.
class Process {
 public:
  /// Starts `command` in `folder`, without a shell and in a process group of its own. Throws
  /// std::system_error.
  Process(const std::vector<std::string>& command, const std::filesystem::path& folder);
  /// Talks to the program that started this one, through descriptors that it has left open.
  Process(int from_it, int to_it);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  /// Ends its input, gives it a moment to exit, and kills its whole group.
  ~Process();

  /// Sends what it can of `input`, and adds what has arrived to `output` and `errors`. It waits up
  /// to `milliseconds` for any of that. False once the program has ended and all is read.
  bool exchange(int milliseconds);
  /// "exited with code 1", "was killed by signal 11 (Segmentation fault)", ...
  [[nodiscard]] std::string ending() const;
  void kill() const;
  [[nodiscard]] bool is_child() const { return id_ > 0; }

  std::string input, output, errors;

 private:
  bool is_ready(std::span<pollfd> watched, int milliseconds);
  void send();
  [[nodiscard]] bool has_exited(int milliseconds) const;
  void close_all();

  int id_ = 0;
  int input_ = -1;
  /// The far end of the input stays open here too, so that a write never raises SIGPIPE.
  int far_input_ = -1;
  int output_ = -1;
  int errors_ = -1;
  int sleeps_left_ = 0, pause_ = 1;
};

/// Whether starting `name` in `folder` would find a program.
bool is_executable(const std::string& name, const std::filesystem::path& folder);
/// Kills every group that a Process has started. It may be called from a signal handler.
void kill_all_processes();

}  // namespace driftless::detail
