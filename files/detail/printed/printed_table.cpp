#include <algorithm>
#include <utility>

#include <driftless/files/detail/pasted/entry_text.hpp>
#include <driftless/files/detail/printed/latex_table.hpp>
#include <driftless/files/detail/printed/printed_table.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless::detail {
namespace {

struct TableLine {
  std::string text;
  std::size_t number;
  bool has_rule_above;
};

/// With ASCII for the blanks and bars of a typesetter. Each keeps its width of one column.
std::string with_plain_marks(std::string text) {
  for (const char* blank : {"\u00A0", "\u2009", "\u202F", "&nbsp;"})
    text = replaced(std::move(text), blank, " ");
  for (const char* bar : {"\u2502", "\u2503", "\u2223"}) text = replaced(std::move(text), bar, "|");
  return text;
}

bool is_rule(std::string line) {
  for (const char* stroke :
       {"\u2500", "\u2501", "\u2550", "\u253C", "\u254B", "\u256A", "\u2014", "\u2013", "=", "_"})
    line = replaced(std::move(line), stroke, "-");
  return line.find('-') != std::string::npos &&
         line.find_first_not_of("-+|:,; \t") == std::string::npos;
}

std::vector<TableLine> lines_with_cells(std::string_view text, std::size_t number) {
  std::vector<TableLine> lines;
  bool has_rule = false;
  for (std::size_t begin = 0; begin < text.size(); ++number) {
    const std::string line(text.substr(begin, text.find('\n', begin) - begin));
    begin += line.size() + 1;
    if (is_rule(line)) {
      has_rule = true;
    } else if (!trimmed(line).empty() && !trimmed(line).starts_with("```")) {
      lines.push_back({line, number, std::exchange(has_rule, false)});
    }
  }
  return lines;
}

/// Without the quotes of CSV, and the bold face and code marks of Markdown.
std::string_view without_cell_marks(std::string_view cell) {
  for (const std::string_view mark : {"\"", "**", "`"}) {
    if (cell.size() >= 2 * mark.size() && cell.starts_with(mark) && cell.ends_with(mark))
      cell = trimmed(cell.substr(mark.size(), cell.size() - 2 * mark.size()));
  }
  return cell;
}

PrintedRow delimited_row(std::string_view text, const TableLine& line, char separator) {
  PrintedRow row{{}, line.has_rule_above};
  bool is_quoted = false;
  for (std::size_t begin = 0, k = 0; k <= text.size(); ++k) {
    if (k < text.size() && text[k] == '"') is_quoted = !is_quoted;
    if (k < text.size() && (is_quoted || text[k] != separator)) continue;
    row.cells.push_back(
        {std::string(without_cell_marks(trimmed(text.substr(begin, k - begin)))), line.number});
    begin = k + 1;
  }
  return row;
}

std::size_t columns_in(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::count_if(
      text, [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) != 0x80U; }));
}

PrintedRow plain_row(const Entry& key, const TableLine& line) {
  const std::string text = replaced(line.text, "\t", " ");
  const std::size_t bar = text.find('|');
  const bool has_places = text == line.text;
  const bool has_bar = bar != std::string::npos;
  if (!has_bar && !line.has_rule_above)
    fail_in_line(key, line.number, "this row has no bar; write its c, then |, then its entries");
  PrintedRow row{{{std::string(trimmed(text.substr(0, has_bar ? bar : 0))), line.number}},
                 line.has_rule_above};
  std::size_t at = has_bar ? bar + 1 : 0;
  const std::vector<std::string> pieces = split_at_blanks(trimmed(text.substr(at)), true);
  if (has_digit_groups(pieces)) fail_in_line(key, line.number, digit_groups_cause);
  std::size_t column = columns_in(text.substr(0, at));
  row.cells.front().end = column;
  for (const std::string& piece : pieces) {
    if (piece.empty()) continue;
    const std::size_t found = text.find(piece, at);
    const std::size_t begin = column + (found - at);
    column = begin + columns_in(piece);
    at = found + piece.size();
    row.cells.push_back(has_places ? PrintedCell{piece, line.number, begin, column}
                                   : PrintedCell{piece, line.number});
  }
  return row;
}

/// A comma comes last, since it may also be the decimal mark of a spreadsheet.
char separator_in(const std::vector<TableLine>& lines) {
  for (const char separator : {'|', ';', '\t', ','}) {
    if (std::ranges::any_of(lines, [&](const TableLine& line) {
          return trimmed(line.text).find(separator) != std::string_view::npos;
        }))
      return separator;
  }
  // A table of one stage may have its tabs only at the ends of its lines.
  return !lines.empty() && lines.back().text.starts_with('\t') ? '\t' : ' ';
}

}  // namespace

std::size_t first_line_of(const Entry& key) {
  const auto breaks = static_cast<std::size_t>(std::ranges::count(key.content, '\n'));
  return key.last_line >= key.line + breaks ? key.last_line - breaks : key.line;
}

void fail_in_line(const Entry& key, std::size_t line, std::string_view cause) {
  Entry place = key;
  place.line = std::clamp(line, key.line, std::max(key.line, key.last_line));
  place.fail(cause);
}

PrintedTable read_printed_table(const Entry& key) {
  const std::string text = with_plain_marks(key.text());
  if (text.find_first_of("\b\f\r") != std::string::npos)
    key.fail("between double quotes a backslash is an escape; write the table between ''' and '''");
  if (text.find('&') != std::string::npos) return latex_table(key, text);
  const std::vector<TableLine> lines = lines_with_cells(text, first_line_of(key));
  const char separator = separator_in(lines);
  if (separator == ' ') {
    key.fail(
        "expected a row for each stage and one of weights, with | after each c, or with commas, "
        "semicolons, tabs or & between the cells");
  }
  const bool is_markdown = std::ranges::any_of(
      lines, [](const TableLine& line) { return std::ranges::count(line.text, '|') > 1; });
  const bool has_frame = is_markdown && std::ranges::all_of(lines, [](const TableLine& line) {
                           return trimmed(line.text).starts_with('|');
                         });
  PrintedTable table{.rows = {}, .is_plain = separator == '|' && !is_markdown};
  for (const TableLine& line : lines) {
    const std::string_view cells =
        has_frame ? trimmed(line.text).substr(1) : std::string_view(line.text);
    table.rows.push_back(table.is_plain ? plain_row(key, line)
                                        : delimited_row(cells, line, separator));
    // Markdown must have its rule under the first row, whatever that holds.
    if (is_markdown) table.rows.back().has_rule_above = false;
  }
  return table;
}

}  // namespace driftless::detail
