// A table of numbers as it stands in a paper or a spreadsheet, cut into rows and cells.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <driftless/files/detail/document.hpp>

namespace driftless::detail {

struct PrintedCell {
  /// As it was typed, without blanks around it.
  std::string text;
  std::size_t line = 0;
  /// Where only blanks part the cells: the columns of its line that it covers, or 0 and 0 if a tab
  /// hides them. The first cell of a row ends with the bar.
  std::size_t begin = 0, end = 0;
};

struct PrintedRow {
  /// The first is the one to the left of the bar, and is always there.
  std::vector<PrintedCell> cells;
  bool has_rule_above = false;

  [[nodiscard]] std::size_t line() const { return cells.front().line; }
};

struct PrintedTable {
  /// Without rules and empty lines. A row of blank cells is kept.
  std::vector<PrintedRow> rows;
  /// Only blanks part the cells to the right of the bar, so a blank cell has left no mark.
  bool is_plain = false;
  bool is_latex = false;
};

/// Reads the text of `key` as LaTeX, Markdown, CSV, or plain text with a bar in each row.
PrintedTable read_printed_table(const Entry& key);

/// The line of the file in which the text of `key` starts.
std::size_t first_line_of(const Entry& key);

[[noreturn]] void fail_in_line(const Entry& key, std::size_t line, std::string_view cause);

}  // namespace driftless::detail
