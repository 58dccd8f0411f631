#include <algorithm>
#include <cctype>

#include <fmt/format.h>

#include <driftless/files/detail/document.hpp>
#include <driftless/files/detail/pasted/scanner.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless::detail {
namespace {

constexpr std::string_view opening_quote = "\u201C";
constexpr std::string_view closing_quote = "\u201D";

}  // namespace

bool Scanner::at_string() const { return at("\"") || at("'") || at(opening_quote); }

bool Scanner::at_comment() const {
  if (at("#") || at("/*")) return true;
  if (is_in_c_) return at("//");
  if (!at("//") && !at("%") && !at("!")) return false;
  const bool follows_word =
      !passed().empty() &&
      std::string_view(" \t\n,;[]{}").find(passed().back()) == std::string_view::npos;
  if (follows_word) return false;
  if (at("%")) CommentRules::check_percent_sign(*this);
  return !at("//") || closer_ == "}" || rules_->are_slashes_a_comment(*this);
}

std::string_view Scanner::advance(std::size_t count) {
  const std::string_view passed = rest_.substr(0, count);
  line_ += static_cast<std::size_t>(std::ranges::count(passed, '\n'));
  rest_.remove_prefix(passed.size());
  return passed;
}

bool Scanner::take(std::string_view text) {
  const bool found = at(text);
  if (found) advance(text.size());
  return found;
}

bool Scanner::take_continuation() {
  if (!at("&") && !at("...") && !at("\\")) return false;
  Scanner ahead = *this;
  ahead.advance(at("...") ? 3 : 1);
  ahead.advance(ahead.rest_.find_first_not_of(" \t"));
  // In MATLAB, words after the dots are a comment.
  const bool has_words = is_in_array() && at("... ") && !ahead.rest_.empty() &&
                         std::isalpha(static_cast<unsigned char>(ahead.rest_.front())) != 0;
  if (has_words || ahead.at("%") || ahead.at_comment()) ahead.advance(ahead.rest_.find('\n'));
  if (!ahead.take("\n")) return false;
  // Fortran may repeat the mark on the next line.
  ahead.advance(ahead.rest_.find_first_not_of(" \t"));
  ahead.take("&");
  if (at("&")) ++ampersands_;
  advance(rest_.size() - ahead.rest_.size());
  return true;
}

void Scanner::skip_blanks() {
  while (true) {
    if (take(" ") || take("\t") || take("\u00A0") || take_continuation()) continue;
    if (!at_comment()) return;
    if (!advance(rules_->block_length(*this)).empty()) continue;
    const std::size_t close = at("/*") ? rest_.find("*/", 2) : rest_.find('\n');
    if (at("/*") && close == std::string_view::npos) fail("this comment is never closed");
    advance(at("/*") ? close + 2 : close);
  }
}

bool Scanner::skip_space() {
  bool has_break = false;
  for (skip_blanks(); take("\n"); skip_blanks()) has_break = true;
  return has_break;
}

std::string Scanner::take_string() {
  const std::size_t first_line = line_;
  const bool is_typographic = take(opening_quote);
  const char quote = is_typographic ? '"' : rest_.front();
  const std::string fence(!is_typographic && at(std::string(3, quote)) ? 3 : 1, quote);
  if (!is_typographic) advance(fence.size());
  std::string text = fence;
  while (!take(fence) && !(is_typographic && take(closing_quote))) {
    if (rest_.empty() || (fence.size() == 1 && at("\n")))
      fail("these quotes are never closed", first_line);
    text += advance(quote == '"' && at("\\") ? 2 : 1);
  }
  while (fence.size() == 3 && take({&quote, 1})) text += quote;
  return text + fence;
}

void Scanner::fail(std::string_view cause, std::size_t line) const {
  refuse(fmt::format("not valid TOML: {}", cause), line);
}

void Scanner::refuse(std::string_view cause, std::size_t line) const {
  const std::vector<std::string> lines = split(source_, '\n');
  const std::size_t number = std::min(line == 0 ? line_ : line, lines.size());
  throw LocatedError(
      fmt::format("{}:{}: {}\n    {:.200}", file_, number, cause, lines[number - 1]));
}

}  // namespace driftless::detail
