#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <cstring>
#include <system_error>
#include <thread>
#include <utility>

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <driftless/files/detail/deadline.hpp>
#include <driftless/files/detail/platform.hpp>
#include <driftless/files/detail/process.hpp>
#include <driftless/files/detail/text.hpp>

// POSIX leaves it to the program to declare this.
extern "C" char** environ;  // NOLINT(readability-redundant-declaration)

namespace driftless::detail {

namespace {

/// There is one process for each thread and program at most, and seldom more than a few.
std::array<std::atomic<int>, 4096> running_groups;

void exchange_group(int old_id, int new_id) {
  for (std::atomic<int>& slot : running_groups) {
    int expected = old_id;
    if (slot.compare_exchange_strong(expected, new_id)) return;
  }
}

void close_once(int& descriptor) {
  if (descriptor >= 0) close(std::exchange(descriptor, -1));
}

void never_block(int descriptor) {
  fcntl(descriptor, F_SETFL, fcntl(descriptor, F_GETFL) | O_NONBLOCK);
}

/// False at the end of the stream.
bool receive(int descriptor, std::string& text) {
  std::array<char, 1U << 16U> buffer;
  const ssize_t count = read(descriptor, buffer.data(), buffer.size());
  if (count > 0) text.append(buffer.data(), static_cast<std::size_t>(count));
  return count > 0 || (count < 0 && (errno == EAGAIN || errno == EINTR));
}

/// Returns an error number, or 0. `streams` become its standard input, output and error.
int spawn(int& id, std::vector<std::string> command, const std::filesystem::path& folder,
          std::array<int, 3> streams) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int k = 0; k < 3; ++k) posix_spawn_file_actions_adddup2(&actions, streams.at(k), k);
  if (!folder.empty()) start_in_folder(actions, command, folder);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t all;
  sigfillset(&all);
  posix_spawnattr_setsigdefault(&attributes, &all);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);

  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (std::string& word : command) words.push_back(word.data());
  words.push_back(nullptr);
  // Python holds its output back when that is a pipe, and then both sides wait.
  std::string unbuffered = "PYTHONUNBUFFERED=1";
  std::vector<char*> environment{unbuffered.data()};
  for (char** variable = environ; *variable != nullptr; ++variable)
    environment.push_back(*variable);
  environment.push_back(nullptr);

  const int error =
      posix_spawnp(&id, words.front(), &actions, &attributes, words.data(), environment.data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

}  // namespace

Process::Process(const std::vector<std::string>& command, const std::filesystem::path& folder) {
  int far_output = -1;
  int far_errors = -1;
  const auto open_pipe = [](int& reading, int& writing) {
    std::array<int, 2> ends{-1, -1};
    const bool opened = open_private_pipe(ends);
    reading = ends[0];
    writing = ends[1];
    return opened;
  };
  const bool opened = open_pipe(far_input_, input_) && open_pipe(output_, far_output) &&
                      open_pipe(errors_, far_errors);
  const int error =
      opened ? spawn(id_, command, folder, {far_input_, far_output, far_errors}) : errno;
  close_once(far_output);
  close_once(far_errors);
  if (error != 0) {
    close_all();
    throw std::system_error(error, std::generic_category());
  }
  exchange_group(0, id_);
  never_block(input_);
}

Process::Process(int from_it, int to_it)
    : input_(fcntl(to_it, F_DUPFD_CLOEXEC, 0)), output_(fcntl(from_it, F_DUPFD_CLOEXEC, 0)) {
  if (input_ < 0 || output_ < 0) {
    close_all();
    throw std::system_error(EBADF, std::generic_category());
  }
  never_block(input_);
}

Process::~Process() {
  // A program may want to write its own files, such as those of a coverage tool, as it ends.
  constexpr int grace = 1000;
  close_once(input_);
  if (is_child()) {
    static_cast<void>(has_exited(grace));
    // The leader has not been waited for yet, so the number of its group cannot have been reused.
    kill();
    exchange_group(id_, 0);
    waitpid(id_, nullptr, 0);
  }
  close_all();
}

void Process::close_all() {
  for (int* descriptor : {&input_, &far_input_, &output_, &errors_}) close_once(*descriptor);
}

void Process::kill() const {
  if (!is_child()) return;
  ::kill(-id_, SIGKILL);
  // It may have left its group.
  ::kill(id_, SIGKILL);
}

bool Process::has_exited(int milliseconds) const {
  for (int waited = 0; is_child(); ++waited) {
    siginfo_t info{};
    if (waitid(P_PID, static_cast<id_t>(id_), &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
        info.si_pid != 0)
      return true;
    if (waited >= milliseconds) break;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return false;
}

void Process::send() {
  if (input.empty()) return;
  const ssize_t count = write(input_, input.data(), input.size());
  if (count > 0) input.erase(0, static_cast<std::size_t>(count));
}

bool Process::is_ready(std::span<pollfd> watched, int milliseconds) {
  // Waking an idle core can take longer than a program needs to answer, so we first stay awake.
  // The program that started us takes whole steps without a question, and so answers later.
  const std::chrono::microseconds awake(is_child() ? 200 : 2000);
  // That is wasted on a slow program, or one on our own core, so each miss doubles a pause.
  constexpr int longest_pause = 256;
  if (sleeps_left_ > 0) {
    --sleeps_left_;
  } else {
    for (const auto end = Clock::now() + awake; Clock::now() < end;) {
      if (poll(watched.data(), watched.size(), 0) <= 0) continue;
      pause_ = 1;
      return true;
    }
    sleeps_left_ = std::exchange(pause_, std::min(2 * pause_, longest_pause));
  }
  return poll(watched.data(), watched.size(), milliseconds) > 0;
}

bool Process::exchange(int milliseconds) {
  send();
  std::array<pollfd, 3> watched{pollfd{output_, POLLIN, 0}, pollfd{errors_, POLLIN, 0},
                                pollfd{input.empty() ? -1 : input_, POLLOUT, 0}};
  // Its own children can keep the pipes open after it has gone.
  if (!is_ready(watched, milliseconds)) return output_ >= 0 && !has_exited(0);
  if (watched[1].revents != 0 && !receive(errors_, errors)) close_once(errors_);
  if (watched[0].revents != 0 && !receive(output_, output)) close_once(output_);
  return output_ >= 0 || errors_ >= 0;
}

std::string Process::ending() const {
  constexpr int moment = 200;
  siginfo_t info{};
  if (!has_exited(moment) ||
      waitid(P_PID, static_cast<id_t>(id_), &info, WEXITED | WNOHANG | WNOWAIT) != 0)
    return "closed its output";
  if (info.si_code == CLD_EXITED) return fmt::format("exited with code {}", info.si_status);
  return fmt::format("was killed by signal {} ({})", info.si_status, strsignal(info.si_status));
}

bool is_executable(const std::string& name, const std::filesystem::path& folder) {
  const auto can_run = [&](const std::filesystem::path& path) {
    std::error_code ignored;
    return std::filesystem::is_regular_file(folder / path, ignored) &&
           access((folder / path).c_str(), X_OK) == 0;
  };
  if (name.find('/') != std::string::npos) return can_run(name);
  const char* path = std::getenv("PATH");
  return std::ranges::any_of(
      split(path != nullptr ? path : "/bin:/usr/bin", ':'),
      [&](const std::string& each) { return can_run(std::filesystem::path(each) / name); });
}

void kill_all_processes() {
  for (const std::atomic<int>& slot : running_groups) {
    if (const int id = slot; id > 0) ::kill(-id, SIGKILL);
  }
}

}  // namespace driftless::detail
