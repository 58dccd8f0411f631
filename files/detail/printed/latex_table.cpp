#include <algorithm>
#include <cctype>
#include <map>
#include <set>
#include <utility>

#include <driftless/files/detail/printed/latex_table.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless::detail {
namespace {

/// Commands that print nothing, each with the number of its arguments.
const std::map<std::string_view, int> latex_blanks{
    {"\\,", 0},       {"\\;", 0},        {"\\:", 0},         {"\\!", 0},
    {"\\ ", 0},       {"\\quad", 0},     {"\\qquad", 0},     {"\\enspace", 0},
    {"\\hfill", 0},   {"\\strut", 0},    {"\\mathstrut", 0}, {"\\thinspace", 0},
    {"\\(", 0},       {"\\)", 0},        {"\\[", 0},         {"\\]", 0},
    {"\\phantom", 1}, {"\\hphantom", 1}, {"\\vphantom", 1},  {"\\hspace", 1},
    {"\\vspace", 1},  {"\\noalign", 1},  {"\\rule", 2},      {"\\addlinespace", 0}};

const std::set<std::string_view> latex_styles{
    "\\displaystyle", "\\textstyle", "\\scriptstyle", "\\small",  "\\footnotesize", "\\mathrm",
    "\\mathbf",       "\\text",      "\\textbf",      "\\mbox",   "\\boldsymbol",   "\\bm",
    "\\left",         "\\right",     "\\big",         "\\bigl",   "\\bigr",         "\\Big",
    "\\Bigl",         "\\Bigr",      "\\num",         "\\mathsf", "\\ensuremath"};

const std::map<std::string_view, int> latex_rules{
    {"\\hline", 0},     {"\\toprule", 0}, {"\\midrule", 0}, {"\\bottomrule", 0},
    {"\\hdashline", 0}, {"\\cline", 1},   {"\\cmidrule", 1}};

void skip_latex_arguments(std::string_view& rest, int count) {
  if (count == 0) return;
  if (rest.starts_with('*')) rest.remove_prefix(1);
  take_latex_group(rest, '[', ']');
  take_latex_group(rest, '(', ')');
  for (int k = 0; k < count; ++k) {
    const std::size_t before = rest.size();
    take_latex_group(rest, '{', '}');
    if (rest.size() == before) throw InputError("write the argument of a command in braces");
  }
}

/// The comments become blanks, so that everything keeps its place.
std::string without_latex_comments(std::string_view source) {
  std::string text(source);
  for (std::size_t k = 0; k < text.size(); ++k) {
    if (text[k] == '\\') {
      ++k;
    } else if (text[k] == '%') {
      for (; k < text.size() && text[k] != '\n'; ++k) text[k] = ' ';
    }
  }
  return text;
}

class LatexRows {
 public:
  LatexRows(const Entry& key, std::string_view text)
      : key_(key),
        text_(without_latex_comments(text)),
        rest_(text_),
        counted_(text_.data()),
        line_(first_line_of(key)) {}

  PrintedTable read() try {
    enter_environment();
    while (!rest_.empty()) take_next();
    end_row();
    return {.rows = std::move(rows_), .is_latex = true};
  } catch (const InputError& error) {
    fail_in_line(key_, line(), error.what());
  }

 private:
  std::size_t line() {
    for (; counted_ != rest_.data(); ++counted_) line_ += *counted_ == '\n' ? 1 : 0;
    return line_;
  }

  [[nodiscard]] std::size_t find_environment(const std::string& command) const {
    return std::min(rest_.find(command + "{array}"), rest_.find(command + "{tabular}"));
  }

  /// What stands around the environment, such as a caption, holds no coefficient.
  void enter_environment() {
    const std::size_t begin = find_environment("\\begin");
    if (begin == std::string_view::npos) return;
    rest_.remove_prefix(rest_.find('}', begin) + 1);
    if (const std::size_t second = find_environment("\\begin"); second != std::string_view::npos) {
      rest_.remove_prefix(second);
      throw InputError("this is a second array; give one tableau, as one array");
    }
    const std::size_t end = find_environment("\\end");
    if (end == std::string_view::npos) throw InputError("this array has no \\end");
    rest_ = rest_.substr(0, end);
    skip_latex_arguments(rest_, 1);
  }

  void take_next() {
    if (rest_.front() == '&') {
      end_cell();
      rest_.remove_prefix(1);
      return;
    }
    const std::size_t here = line();
    const std::string_view token =
        rest_.front() == '\\' ? take_latex_command(rest_) : rest_.substr(0, 1);
    if (token.front() != '\\') rest_.remove_prefix(1);
    if (token == "\\\\" || token == "\\cr" || token == "\\tabularnewline") {
      end_row();
      if (rest_.starts_with('*')) rest_.remove_prefix(1);
      take_latex_group(rest_, '[', ']');
    } else if (const auto rule = latex_rules.find(token); rule != latex_rules.end()) {
      skip_latex_arguments(rest_, rule->second);
      if (!row_.cells.empty()) throw InputError("the row before this rule must end with \\\\");
      row_.has_rule_above = true;
    } else {
      if (cell_.line == 0 && !trimmed(token).empty()) cell_.line = here;
      cell_.text += token == "\n" ? " " : token;
    }
  }

  void end_cell() {
    cell_.text = without_latex_spacing(cell_.text);
    if (cell_.text.empty()) cell_.line = line();
    row_.cells.push_back(std::exchange(cell_, {}));
  }

  void end_row() {
    end_cell();
    // A line that only makes room is no row, and hands its rule on.
    if (row_.cells.size() == 1 && row_.cells.front().text.empty()) return row_.cells.clear();
    rows_.push_back(std::exchange(row_, {}));
  }

  const Entry& key_;
  const std::string text_;
  std::string_view rest_;
  /// The place in the text whose line is `line_`.
  const char* counted_;
  std::size_t line_;
  std::vector<PrintedRow> rows_;
  PrintedRow row_;
  PrintedCell cell_;
};

}  // namespace

std::string_view take_latex_command(std::string_view& rest) {
  std::size_t end = 1;
  while (end < rest.size() && std::isalpha(static_cast<unsigned char>(rest[end])) != 0) ++end;
  const std::string_view command = rest.substr(0, std::max<std::size_t>(end, 2));
  rest.remove_prefix(command.size());
  return command;
}

std::string_view take_latex_group(std::string_view& rest, char opening, char closing) {
  const std::size_t begin = rest.find_first_not_of(" \t");
  if (begin == std::string_view::npos || rest[begin] != opening) return {};
  int depth = 0;
  for (std::size_t k = begin; k < rest.size(); ++k) {
    depth += (rest[k] == opening ? 1 : 0) - (rest[k] == closing ? 1 : 0);
    if (depth > 0) continue;
    const std::string_view inner = rest.substr(begin + 1, k - begin - 1);
    rest.remove_prefix(k + 1);
    return inner;
  }
  throw InputError(std::string("a '") + opening + "' is never closed");
}

std::string without_latex_spacing(std::string_view cell) {
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  std::string text;
  while (!cell.empty()) {
    if (cell.front() != '\\') {
      text += cell.front() == '$' || cell.front() == '~' ? ' ' : cell.front();
      cell.remove_prefix(1);
      continue;
    }
    const std::string_view command = take_latex_command(cell);
    // A thin space groups the digits of one number.
    if (command == "\\," && !text.empty() && is_digit(text.back()) && !cell.empty() &&
        is_digit(cell.front()))
      continue;
    const auto blank = latex_blanks.find(command);
    if (blank != latex_blanks.end()) skip_latex_arguments(cell, blank->second);
    text += blank != latex_blanks.end() || latex_styles.contains(command) ? " " : command;
  }
  return text.find_first_not_of("{} \t") == std::string::npos ? "" : std::string(trimmed(text));
}

PrintedTable latex_table(const Entry& key, std::string_view text) {
  return LatexRows(key, text).read();
}

}  // namespace driftless::detail
