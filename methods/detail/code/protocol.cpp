#include <algorithm>
#include <array>
#include <charconv>
#include <clocale>
#include <cstdlib>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/code/protocol.hpp>
#include <driftless/methods/detail/code/whole_solver.hpp>

namespace driftless::detail {

namespace {

using Kind = ProgramLine::Kind;

std::string_view next_word(std::string_view& rest) {
  constexpr std::string_view blanks = " \t\r";
  rest.remove_prefix(std::min(rest.find_first_not_of(blanks), rest.size()));
  const std::string_view word = rest.substr(0, rest.find_first_of(blanks));
  rest.remove_prefix(word.size());
  return word;
}

/// All that strtod reads in the C locale, and Fortran's 1.0D+00.
std::optional<double> read_number(std::string_view word) {
  double value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error == std::errc{} && end == word.data() + word.size()) return value;
  static const locale_t c_locale = newlocale(LC_ALL_MASK, "C", nullptr);
  std::string text(word);
  if (text.find_first_of("xX") == std::string::npos)
    std::ranges::replace_if(text, [](char c) { return c == 'D' || c == 'd'; }, 'e');
  char* stop = nullptr;
  value = strtod_l(text.c_str(), &stop, c_locale);
  return stop == text.c_str() + text.size() ? std::optional(value) : std::nullopt;
}

std::string line_of(std::string line, std::span<const double> numbers) {
  for (const double number : numbers)
    fmt::format_to(std::back_inserter(line), "{}{:.17g}", line.empty() ? "" : " ", number);
  return line + '\n';
}

}  // namespace

ProgramLine parse_program_line(std::string_view line, std::size_t dimension, bool is_solve) {
  constexpr std::array<std::string_view, 10> keywords{"f",        "jacobian", "dfdt", "energy",
                                                      "gradient", "part",     "done", "failed",
                                                      "crashed",  "aborted"};
  const std::string_view keyword = next_word(line);
  const auto kind = static_cast<Kind>(std::ranges::find(keywords, keyword) - keywords.begin());
  if (kind == Kind::log || (kind > Kind::failed && !is_solve)) return {};
  if (kind >= Kind::failed) return {kind, {}, std::string(trimmed(line))};
  ProgramLine parsed{kind};
  std::size_t words = 0;
  std::string_view bad_word;
  for (std::string_view word = next_word(line); !word.empty(); word = next_word(line), ++words) {
    if (const std::optional<double> number = read_number(word)) {
      parsed.numbers.push_back(*number);
    } else if (bad_word.empty()) {
      bad_word = word;
    }
  }
  if (kind == Kind::part) {
    // A stepper may well log a line such as "part 1", so only the exact form is a question.
    const bool is_question = bad_word.empty() && words == dimension + 2 &&
                             (parsed.numbers[0] == 1 || parsed.numbers[0] == 2);
    return is_question ? parsed : ProgramLine{};
  }
  const std::size_t wanted = dimension + (kind == Kind::done ? 0 : 1);
  if (bad_word.empty() && (words == wanted || (is_solve && kind == Kind::done))) return parsed;
  // A sentence such as "done loading" or "f was called 12 times" is the program's own log. A line
  // that has the right length, or the digits of a state, was meant for us.
  const bool has_digit = bad_word.find_first_of("0123456789") != std::string_view::npos;
  const bool is_sentence =
      !bad_word.empty() && !has_digit && words != wanted && parsed.numbers.size() * 2 <= words;
  if (is_sentence) return {};
  if (!bad_word.empty())
    return {Kind::nonsense,
            {},
            fmt::format("'{:.40}' in a line '{} ...' is not a number", bad_word, keyword)};
  return {Kind::nonsense,
          {},
          fmt::format("'{}' takes {}{} numbers in this step, but the line has {}", keyword,
                      kind == Kind::done ? "" : "the time and ", dimension, words)};
}

std::string step_line(double t, double h, std::span<const double> x) {
  return line_of(fmt::format("step {:.17g} {:.17g}", t, h), x);
}

std::string solve_line(std::span<const double> times, std::span<const double> x,
                       const SolveOptions& options) {
  std::string line = fmt::format("solve {} {} {:.17g} {:.17g}", times.size() - 1, x.size(),
                                 fmt::join(times, " "), fmt::join(x, " "));
  for (const auto& [name, option] : solve_options) {
    if (const std::optional<double>& value = options.*option)
      line += fmt::format(" {} {:.17g}", name, *value);
  }
  return line + '\n';
}

std::string answer_line(const ProgramLine& question, const System& f) {
  if (question.kind == Kind::part)
    return line_of("", f.part(question.numbers[0] == 1 ? 1 : 2, question.numbers[1],
                              std::span(question.numbers).subspan(2)));
  const double t = question.numbers.front();
  const std::span<const double> x = std::span(question.numbers).subspan(1);
  if (question.kind == Kind::f) return line_of("", f(t, x));
  if (question.kind == Kind::jacobian) return line_of("", f.jacobian(t, x).entries());
  if (question.kind == Kind::dfdt) return line_of("", f.dfdt(t, x));
  return line_of("",
                 question.kind == Kind::energy ? std::vector{f.energy(t, x)} : f.gradient(t, x));
}

}  // namespace driftless::detail
