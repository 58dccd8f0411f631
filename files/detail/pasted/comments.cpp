#include <algorithm>
#include <cctype>

#include <driftless/files/detail/pasted/comments.hpp>
#include <driftless/files/detail/pasted/entry_text.hpp>
#include <driftless/files/detail/pasted/scanner.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless::detail {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

std::string_view first_line(std::string_view text) { return text.substr(0, text.find('\n')); }

std::string_view first_word(std::string_view text) {
  return text.substr(0, text.find_first_not_of(word_letters));
}

/// The last character before the scanner in its line that is no blank, or else a line break.
char mark_before(const Scanner& scanner) {
  const std::size_t last = scanner.passed().find_last_not_of(" \t");
  return last == nowhere ? '\n' : scanner.passed()[last];
}

bool follows_operand(const Scanner& scanner) {
  const char mark = mark_before(scanner);
  if (mark == '"' || mark == '\'') {
    // A text is no operand, but big"3" and [1 2]' are.
    const std::string_view before = trimmed(scanner.passed());
    if (before.ends_with("]'")) return true;
    const std::size_t opening = before.substr(0, before.size() - 1).rfind(mark);
    return opening != nowhere && before.substr(0, opening).ends_with("big");
  }
  return word_letters.find(mark) != nowhere || mark == ')' || mark == ']' || mark == '.' ||
         static_cast<unsigned char>(mark) >= 0x80;
}

/// The word after the # of a line of the C preprocessor.
std::string_view directive_in(std::string_view line) {
  line = trimmed(line);
  return line.starts_with('#') ? first_word(trimmed(line.substr(1))) : "";
}

/// What follows that word, without a comment.
std::string_view condition_in(std::string_view line) {
  const std::string_view word = directive_in(line);
  const std::string_view rest = line.substr(line.find(word) + word.size());
  return trimmed(rest.substr(0, std::min(rest.find("//"), rest.find("/*"))));
}

bool opens_conditional(std::string_view directive) {
  return directive == "if" || directive == "ifdef" || directive == "ifndef";
}

/// Up to the end of the line that closes the block which `text` opens, or 0. `depth_after` gives
/// the number of open blocks after a line, from that before it.
template <class Depth>
std::size_t length_of_nested(std::string_view text, Depth depth_after) {
  int depth = 0;
  for (std::size_t begin = 0; begin < text.size();) {
    const std::string_view line = first_line(text.substr(begin));
    depth = depth_after(trimmed(line), depth);
    if (depth == 0) return begin + line.size();
    begin += line.size() + 1;
  }
  return 0;
}

constexpr const char* keep_one_branch =
    "it is not known which lines the preprocessor keeps; delete the others, and the lines with "
    "#if, "
    "#else and #endif";

}  // namespace

CommentRules::CommentRules(std::string_view source) {
  for (std::size_t begin = 0; begin < source.size();) {
    const std::string_view line = first_line(source.substr(begin));
    if (directive_in(line) == "endif") last_endif_ = begin;
    if (line.find("=#") != nowhere && line.find("#=") == nowhere &&
        (!trimmed(line).starts_with('#') || trimmed(line) == "# =#"))
      last_julia_end_ = begin;
    begin += line.size() + 1;
  }
  if (source.find("//") == nowhere) return;
  for (std::size_t sign = source.find('='); sign != nowhere; sign = source.find('=', sign + 1)) {
    const std::string_view left =
        source.substr(0, source.substr(0, sign).find_last_not_of(" \t\"'") + 1);
    defined_.insert(left.substr(left.find_last_not_of(word_letters) + 1));
  }
}

bool CommentRules::are_slashes_a_comment(const Scanner& scanner) const {
  if (!follows_operand(scanner)) return true;
  const std::string_view after = trimmed(first_line(scanner.rest()).substr(2));
  const std::string_view word = first_word(after);
  const std::string_view next = after.substr(word.size());
  const bool is_name = !word.empty() && std::isdigit(static_cast<unsigned char>(word[0])) == 0;
  const bool is_call = next.starts_with('(') || next.starts_with('"');
  // Julia could not divide by a name that the file does not define, nor by a sentence.
  const bool is_sentence =
      !scanner.is_in_array() && next.starts_with(' ') && !first_word(trimmed(next)).empty();
  if (is_name && !is_call &&
      (is_sentence || (word.size() > 1 && word != "pi" && !defined_.contains(word))))
    return true;
  const bool follows_array = mark_before(scanner) == ']' || mark_before(scanner) == '\'';
  if (!follows_array && !after.empty() && (!is_name || is_call)) return false;
  const std::string_view divisor = trimmed(after.substr(0, after.find_first_of("#;,]")));
  if (follows_array && !divisor.empty() && divisor.find_first_not_of("0123456789") == nowhere &&
      (!scanner.is_in_array() || scanner.passed().ends_with(']')))
    return false;
  scanner.refuse("what follows '//' may be a comment or a divisor; write # or /");
}

void CommentRules::check_percent_sign(const Scanner& scanner) {
  if (!follows_operand(scanner)) return;
  const std::string_view after = trimmed(first_line(scanner.rest()).substr(1));
  const std::string_view number = after.substr(0, after.find_first_not_of("0123456789."));
  const std::string_view next = trimmed(after.substr(number.size()));
  // The rows of a matrix in MATLAB are often numbered so.
  if (!number.empty() && (next.empty() ? !scanner.is_in_array() : next.find_first_of(",;)]") == 0))
    scanner.refuse(
        "'%' may start a comment or take a remainder; write #, or the remainder's value");
}

std::size_t CommentRules::block_length(const Scanner& scanner) const {
  if (scanner.at("#=")) return julia_block_length(scanner);
  if (mark_before(scanner) != '\n') return 0;
  const std::string_view opening = trimmed(first_line(scanner.rest()));
  if (opening != "%{" && opening != "#{") return conditional_length(scanner);
  const std::string_view closing = opening == "%{" ? "%}" : "#}";
  const std::size_t length =
      length_of_nested(scanner.rest(), [&](std::string_view line, int depth) {
        return depth + (line == opening ? 1 : 0) - (line == closing ? 1 : 0);
      });
  if (length == 0 && opening == "%{")
    scanner.refuse("this comment is never closed; write %} on a line of its own");
  return length;
}

std::size_t CommentRules::julia_block_length(const Scanner& scanner) const {
  const std::string_view line = trimmed(first_line(scanner.rest()));
  const std::size_t end = (line == "#=" ? scanner.rest() : line).find("=#", 2);
  if (line == "#=") {
    if (end == nowhere) return 0;
    if (scanner.rest().find("#=", 2) < end)
      scanner.refuse("this comment holds another; start each of its lines with # instead");
    return end + 2;
  }
  const std::string_view after = end == nowhere ? "" : trimmed(line.substr(end + 2));
  const bool hides_code =
      after.find_first_not_of("=#- ") != nowhere && !after.starts_with('#') &&
      (scanner.is_in_array() || mark_before(scanner) != '\n' || after.find(" = ") != nowhere);
  if (hides_code || (end == nowhere && last_julia_end_ > scanner.passed().size())) {
    scanner.refuse(
        "Julia ends this comment at =#, and TOML at the end of the line; delete it, or put #= and "
        "=# on lines of their own");
  }
  return 0;
}

std::size_t CommentRules::conditional_length(const Scanner& scanner) const {
  const std::string_view line = first_line(scanner.rest());
  const std::string_view directive = directive_in(line);
  if (!opens_conditional(directive) && directive != "else" && directive != "elif") return 0;
  const bool is_off = directive == "if" && condition_in(line) == "0";
  if (last_endif_ <= scanner.passed().size()) {
    if (is_off && line.starts_with("#if")) scanner.refuse("this #if has no #endif");
    return 0;
  }
  if (!is_off) {
    // An #else that belongs to one of these two is refused in its turn.
    const std::string_view next = first_line(scanner.rest().substr(line.size() + 1));
    const bool is_guard = directive == "ifndef" && directive_in(next) == "define" &&
                          condition_in(next) == condition_in(line);
    if (is_guard || (directive == "if" && condition_in(line) == "1")) return 0;
    scanner.refuse(keep_one_branch);
  }
  const std::size_t length =
      length_of_nested(scanner.rest(), [&](std::string_view text, int depth) {
        const std::string_view word = directive_in(text);
        if (depth == 1 && word.starts_with("elif")) scanner.refuse(keep_one_branch);
        const bool closes = word == "endif" || (depth == 1 && word == "else");
        return depth + (opens_conditional(word) ? 1 : 0) - (closes ? 1 : 0);
      });
  if (length == 0) scanner.refuse("this #if has no #endif");
  return length;
}

}  // namespace driftless::detail
