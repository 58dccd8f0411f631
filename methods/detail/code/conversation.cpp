#include <deque>
#include <mutex>
#include <system_error>
#include <utility>

#include <fmt/format.h>

#include <driftless/files/detail/deadline.hpp>
#include <driftless/files/detail/process.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/files/error.hpp>
#include <driftless/methods/detail/code/conversation.hpp>
#include <driftless/methods/detail/code/lent_fields.hpp>
#include <driftless/methods/detail/code/protocol.hpp>
#include <driftless/methods/detail/code/system_data.hpp>
#include <driftless/methods/detail/core/step_traits.hpp>

namespace driftless::detail {

namespace {

/// A program that writes more in one step, apart from its questions, is taken to be in a loop.
constexpr std::size_t most_log_bytes = 8U << 20U;
/// So is one that asks more questions than this, and ten more for each variable.
constexpr std::size_t most_questions = 200'000;
/// No program prints a double with more characters.
constexpr std::size_t bytes_per_number = 64;
constexpr std::size_t lines_kept = 6;
constexpr std::size_t bytes_kept = 160;

/// One step or one solve.
struct Request {
  std::string line;
  std::size_t dimension;
  /// The states that a solve asks for; 0 for a step.
  std::size_t outputs = 0;

  [[nodiscard]] bool is_solve() const { return outputs > 0; }
  [[nodiscard]] const char* word() const { return is_solve() ? "solve" : "step"; }
};

/// One running program.
class Conversation {
 public:
  explicit Conversation(const ProgramAddress& address)
      : process_(address.descriptors
                     ? Process(address.descriptors->first, address.descriptors->second)
                     : Process(address.command, address.folder)),
        timeout_(address.timeout),
        evaluates_fields_(address.evaluates_fields) {}

  /// False if it was stopped in the middle of a step.
  [[nodiscard]] bool is_ready() const { return is_ready_; }
  void kill() const { process_.kill(); }

  /// The numbers after `done`.
  System::Vector ask(const Request& request, const System& f) {
    is_ready_ = false;
    restart_limits();
    while (const std::optional<std::string> line = take_line(process_.output)) {
      remember(*line);
      if (parse(*line).kind != Kind::log) fail("went on after its answer");
    }
    request_ = request;
    if (evaluates_fields_ && !request.is_solve())
      process_.input += lent_.offer(f.data(), most_questions);
    process_.input += request.line;
    // A solve has a budget of its own, which `f` keeps.
    for (std::size_t asked = 0;
         request.is_solve() || asked < most_questions + 10 * request.dimension; ++asked) {
      ProgramLine line = next_line(f);
      is_ready_ = is_last(line);
      if (line.kind == Kind::done) return std::move(line.numbers);
      if (line.kind == Kind::failed) throw StepFailed(printable(line.reason));
      if (line.kind == Kind::crashed) throw ProgramFailure(printable(line.reason));
      if (line.kind == Kind::aborted) throw ProgramHang(printable(line.reason));
      answer(line, f);
      if (request.is_solve()) restart_limits();
    }
    fail(fmt::format("asked over {} questions in one step", most_questions));
  }

 private:
  using Kind = ProgramLine::Kind;

  static bool is_last(const ProgramLine& line) {
    return Kind::done <= line.kind && line.kind <= Kind::aborted;
  }

  [[nodiscard]] ProgramLine parse(std::string_view line) const {
    return parse_program_line(line, request_.dimension, request_.is_solve());
  }

  void restart_limits() {
    last_look_ = Clock::now();
    seconds_ = 0;
    log_bytes_ = 0;
  }

  void answer(const ProgramLine& question, const System& f) {
    try {
      process_.input += answer_line(question, f);
    } catch (const InputError&) {
      refuse_questions(f);  // The problem has no H.
      throw;
    } catch (const CallsExhausted&) {
      refuse_questions(f);
      throw;
    }
  }

  /// A child is started anew, but the program that started us must stay.
  void refuse_questions(const System& f) {
    for (std::size_t asked = 0; !process_.is_child() && !is_ready_ && asked < most_questions;
         ++asked) {
      process_.input += "none\n";
      is_ready_ = is_last(next_line(f));
    }
  }

  /// The next line that is not its log.
  ProgramLine next_line(const System& f) {
    for (;;) {
      std::optional<std::string> line = take_line(process_.output);
      for (; !line; line = take_line(process_.output)) wait();
      if (lent_.take_report(*line, f.data())) continue;
      remember(*line);
      ProgramLine parsed = parse(*line);
      if (parsed.kind == Kind::nonsense) fail("broke the protocol: " + printable(parsed.reason));
      has_spoken_ = has_spoken_ || parsed.kind != Kind::log;
      if (parsed.kind != Kind::log) return parsed;
      log_bytes_ += line->size() + 1;
    }
  }

  /// The time that this step has taken, without any for which we were suspended.
  double seconds_awake(int milliseconds) {
    // We look again after `milliseconds` at most. A pause this many times as long was not ours.
    constexpr double suspension = 10;
    const double usual = milliseconds / 1000.0;
    const double pause = Deadline::seconds_since(std::exchange(last_look_, Clock::now()));
    return seconds_ += pause > suspension * usual ? usual : pause;
  }

  void wait() {
    constexpr int milliseconds = 20;
    // A step that takes this fraction of a job's time limit is what has used that up.
    constexpr double share_of_a_hang = 0.5;
    // A solver's limit is for the time between two calls, and a program may be slow to start.
    constexpr double allowance_for_a_start = 3;
    if (has_ended_)
      fail(fmt::format("{} in the middle of a {}", process_.ending(), request_.word()));
    if (log_bytes_ + process_.output.size() + process_.errors.size() >
        most_log_bytes + bytes_per_number * request_.dimension * (request_.outputs + 1))
      fail(fmt::format("wrote over {} MiB in one {} without an answer", most_log_bytes >> 20U,
                       request_.word()));
    const double seconds = seconds_awake(milliseconds);
    const bool is_late = Deadline::has_passed();
    if (seconds > timeout_ * (request_.is_solve() && !has_spoken_ ? allowance_for_a_start : 1) ||
        (is_late && seconds > share_of_a_hang * Deadline::limit().value_or(0))) {
      throw ProgramHang(with_last_lines(fmt::format(
          "{} {:.1f} s{}. It must flush its output after each line",
          request_.is_solve() ? "neither called the field nor answered for"
                              : "did not finish a step in",
          seconds,
          is_late ? ", and the job's time is up" : ", which the key `timeout` can raise")));
    }
    if (is_late) throw OutOfTime();
    has_ended_ = !process_.exchange(milliseconds);
    const std::size_t before = process_.errors.size();
    // Only the last lines are kept, so the others need not be split.
    const std::size_t end = process_.errors.rfind('\n');
    if (end != std::string::npos && end > lines_kept * lines_kept * bytes_kept)
      process_.errors.erase(0, end - lines_kept * lines_kept * bytes_kept);
    while (const std::optional<std::string> line = take_line(process_.errors)) remember(*line);
    log_bytes_ += before - process_.errors.size();
  }

  static std::optional<std::string> take_line(std::string& buffer) {
    const std::size_t end = buffer.find('\n');
    if (end == std::string::npos) return std::nullopt;
    std::string line = buffer.substr(0, end);
    buffer.erase(0, end + 1);
    return line;
  }

  void remember(std::string_view line) {
    if (trimmed(line).empty()) return;
    last_lines_.emplace_back(line.substr(0, bytes_kept + 1));
    if (last_lines_.size() > lines_kept) last_lines_.pop_front();
  }

  static std::string printable(std::string_view text) {
    std::string shown(trimmed(text.substr(0, bytes_kept)));
    std::ranges::replace_if(shown, [](unsigned char c) { return c < ' ' || c == 127; }, ' ');
    return text.size() > bytes_kept ? shown + "..." : shown;
  }

  [[noreturn]] void fail(const std::string& what) { throw ProgramFailure(with_last_lines(what)); }

  std::string with_last_lines(const std::string& what) {
    remember(process_.errors);
    if (process_.output.find('\n') == std::string::npos) remember(process_.output);
    std::vector<std::string> lines;
    lines.reserve(last_lines_.size());
    for (const std::string& line : last_lines_) lines.push_back(printable(line));
    return fmt::format(
        "the program {}. {}", what,
        lines.empty() ? "It has written nothing" : "Its last lines: " + joined(lines, " | "));
  }

  Process process_;
  double timeout_;
  bool evaluates_fields_;
  LentFields lent_;
  Request request_{};
  Clock::time_point last_look_;
  double seconds_ = 0;
  std::size_t log_bytes_ = 0;
  std::deque<std::string> last_lines_;
  bool is_ready_ = true;
  bool has_spoken_ = false;
  bool has_ended_ = false;
};

/// The running copies of one program that are not in a step.
class Pool {
 public:
  explicit Pool(ProgramAddress address) : address_(std::move(address)) {}

  System::Vector ask(const Request& request, const System& f) {
    std::unique_lock turn(only_one_, std::defer_lock);
    if (address_.descriptors) turn.lock();
    std::unique_ptr<Conversation> conversation = take();
    try {
      System::Vector y = conversation->ask(request, f);
      put_back(std::move(conversation));
      return y;
    } catch (const ProgramFailure& failure) {
      // A fault in one solve says nothing of the next, so that gets a new child.
      const bool is_for_good =
          !request.is_solve() || (address_.descriptors && !conversation->is_ready());
      put_back(std::move(conversation));
      const std::scoped_lock lock(mutex_);
      if (is_for_good) failure_ = failure.what();
      throw;
    } catch (...) {
      put_back(std::move(conversation));
      throw;
    }
  }

 private:
  std::unique_ptr<Conversation> take() {
    const std::scoped_lock lock(mutex_);
    // Every other job would only wait for the same fault again.
    if (failure_) throw ProgramFailure(*failure_);
    if (!idle_.empty()) {
      std::unique_ptr<Conversation> last = std::move(idle_.back());
      idle_.pop_back();
      return last;
    }
    try {
      return std::make_unique<Conversation>(address_);
    } catch (const std::system_error& error) {
      throw ProgramFailure("the program could not be started: " + error.code().message());
    }
  }

  void put_back(std::unique_ptr<Conversation> conversation) {
    const std::scoped_lock lock(mutex_);
    if (conversation->is_ready()) return idle_.push_back(std::move(conversation));
    conversation->kill();
    if (address_.descriptors) failure_ = "the program was stopped in the middle of a step";
  }

  ProgramAddress address_;
  std::mutex mutex_, only_one_;
  std::vector<std::unique_ptr<Conversation>> idle_;
  std::optional<std::string> failure_;
};

}  // namespace

StepFunction steps_of_program(ProgramAddress address) {
  return [pool = std::make_shared<Pool>(std::move(address))](const System& f, double t,
                                                             const System::Vector& x, double h) {
    return pool->ask({step_line(t, h, x), x.size()}, f);
  };
}

SolveFunction solves_of_program(ProgramAddress address) {
  return [pool = std::make_shared<Pool>(std::move(address))](
             const System& f, const std::vector<double>& times, const System::Vector& x,
             const SolveOptions& options) {
    const System::Vector numbers =
        pool->ask({solve_line(times, x, options), x.size(), times.size() - 1}, f);
    std::vector<System::Vector> states;
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      if (i % x.size() == 0) states.emplace_back();
      states.back().push_back(numbers[i]);
    }
    return states;
  };
}

}  // namespace driftless::detail
