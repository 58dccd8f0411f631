// Tables that fit the page of LaTeX's article class, with no package but booktabs.

#include <algorithm>
#include <numeric>
#include <utility>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/latex/latex.hpp>

namespace driftless::detail {
namespace {

/// The text block holds this many characters of average width, at the normal size and at the small
/// one.
constexpr std::size_t normal_characters = 64;
constexpr std::size_t small_characters = 76;
/// The space between two columns, in characters.
constexpr std::size_t column_gap = 2;
/// A wider table is cut into parts, and each part repeats the first column.
constexpr std::size_t columns_per_part = 7;

/// Takes from the widest columns until all fit.
std::vector<std::size_t> fitted(std::vector<std::size_t> widths) {
  const std::size_t room = small_characters - column_gap * (widths.size() - 1);
  for (std::size_t& width : widths) width = std::min(width, room);
  while (std::accumulate(widths.begin(), widths.end(), std::size_t{0}) > room)
    --*std::ranges::max_element(widths);
  return widths;
}

std::string tabulars(const Table& table) {
  std::vector<std::size_t> widths(table.columns.size(), 1);
  for (std::size_t j = 0; j < widths.size(); ++j) {
    widths[j] = std::max(widths[j], table.columns[j].size() + 1);
    for (const auto& row : table.rows) widths[j] = std::max(widths[j], row[j].size() + 1);
  }
  const std::size_t total = std::accumulate(widths.begin(), widths.end(), std::size_t{0});
  const bool is_narrow = total + column_gap * (widths.size() - 1) <= normal_characters;
  std::string columns(widths.size(), 'l');
  if (!is_narrow) {
    widths = fitted(widths);
    columns.clear();
    for (const std::size_t width : widths)
      columns +=
          fmt::format("p{{{:.3f}\\linewidth}}", static_cast<double>(width) / small_characters);
  }
  const auto line = [&](const std::vector<std::string>& cells) {
    std::vector<std::string> texts(cells.size());
    for (std::size_t j = 0; j < cells.size(); ++j)
      texts[j] =
          is_narrow ? latex_text(cells[j]) : "\\raggedright " + breakable_text(cells[j], widths[j]);
    return joined(texts, " & ") + (is_narrow ? " \\\\\n" : " \\tabularnewline\n");
  };
  const std::string head =
      fmt::format("\\noindent\\begin{{tabular}}{{@{{}}{}@{{}}}}\n\\toprule\n{}\\midrule\n", columns,
                  line(table.columns));
  const std::string foot = "\\bottomrule\n\\end{tabular}\n";
  std::string text = head;
  std::size_t lines = 0;
  for (const auto& row : table.rows) {
    if (lines >= lines_per_part) text.append(foot).append("\\par\\medskip\n").append(head);
    std::size_t height = 1;
    for (std::size_t j = 0; j < row.size(); ++j)
      height =
          std::max(height, row[j].size() < widths[j] ? 1 : 1 + row[j].size() * 5 / 4 / widths[j]);
    lines = (lines >= lines_per_part ? 0 : lines) + height;
    text += line(row);
  }
  return is_narrow ? text + foot
                   : "{\\footnotesize\\setlength{\\tabcolsep}{4pt}%\n" + text + foot + "}\n";
}

}  // namespace

std::string breakable_text(const std::string& text, std::size_t width) {
  std::string result;
  std::string piece;
  for (std::size_t k = 0; k < text.size(); ++k) {
    piece += text[k];
    const bool ends_character =
        k + 1 < text.size() &&
        std::string_view(" :,=/-").find(text[k + 1]) == std::string_view::npos &&
        (static_cast<unsigned char>(text[k + 1]) & 0xC0U) != 0x80U;
    const bool is_long = ends_character && piece.size() + 1 >= width;
    const std::size_t word = std::min(text.find(' ', k), text.size()) - (text.rfind(' ', k) + 1);
    const bool may_break =
        text[k] != ' ' && word + 1 > width &&
        (is_long || std::string_view(":,=/-").find(text[k]) != std::string_view::npos);
    if (text[k] != ' ' && !may_break) continue;
    result += latex_text(std::exchange(piece, "")) + (may_break ? "\\allowbreak{}" : "");
  }
  return result + latex_text(piece);
}

std::string latex_table(const Table& table) {
  const std::string head = "% Needs \\usepackage{booktabs}.\n";
  if (table.printed)
    return head + joined(latex_tabulars(table, *table.printed), "\\par\\medskip\n");
  std::vector<std::string> parts;
  for (std::size_t first = 1;
       !table.columns.empty() && (first == 1 || first < table.columns.size());
       first += columns_per_part - 1) {
    const auto chosen = [&](const std::vector<std::string>& cells) {
      std::vector<std::string> some{cells.front()};
      for (std::size_t j = first; j < std::min(first + columns_per_part - 1, cells.size()); ++j)
        some.push_back(cells[j]);
      return some;
    };
    Table part{"", "", chosen(table.columns), {}};
    for (const auto& row : table.rows) part.rows.push_back(chosen(row));
    parts.push_back(tabulars(part));
  }
  return head + joined(parts, "\\par\\medskip\n");
}

}  // namespace driftless::detail
