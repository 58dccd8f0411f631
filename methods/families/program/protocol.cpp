#include <algorithm>
#include <array>
#include <charconv>
#include <clocale>
#include <cstdlib>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/families/program/protocol.hpp>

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

ProgramLine parse_program_line(std::string_view line, std::size_t dimension) {
  constexpr std::array<std::string_view, 7> keywords{"f",        "jacobian", "dfdt",  "energy",
                                                     "gradient", "done",     "failed"};
  const std::string_view keyword = next_word(line);
  const auto kind = static_cast<Kind>(std::ranges::find(keywords, keyword) - keywords.begin());
  if (kind == Kind::log) return {};
  if (kind == Kind::failed) return {kind, {}, std::string(trimmed(line))};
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
  const std::size_t wanted = dimension + (kind == Kind::done ? 0 : 1);
  if (bad_word.empty() && words == wanted) return parsed;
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

std::string answer_line(const ProgramLine& question, const System& f) {
  const double t = question.numbers.front();
  const std::span<const double> x = std::span(question.numbers).subspan(1);
  if (question.kind == Kind::f) return line_of("", f(t, x));
  if (question.kind == Kind::jacobian) return line_of("", f.jacobian(t, x).entries());
  if (question.kind == Kind::dfdt) return line_of("", f.dfdt(t, x));
  return line_of("",
                 question.kind == Kind::energy ? std::vector{f.energy(t, x)} : f.gradient(t, x));
}

}  // namespace driftless::detail
