#include <algorithm>
#include <numeric>
#include <span>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/latex/latex.hpp>
#include <driftless/reports/detail/printed_table.hpp>

namespace driftless::detail {
namespace {

/// The digits that fit across the text block of the article class, and between two columns.
constexpr double digits_per_line = 69;
constexpr double digits_per_gap = 2.4;
/// A heading up to this long may widen its columns. A longer one is set as a paragraph.
constexpr double longest_heading = 19;

/// One column in LaTeX, with its numbers padded so that their points stand under each other.
struct SetColumn {
  std::vector<std::string> cells;
  double width = 0;
};

SetColumn set_column(const PrintedTable& printed, std::size_t j) {
  std::vector<std::optional<PrintedNumber>> numbers;
  std::size_t digits = 0;
  bool has_sign = false;
  for (const std::vector<std::string>& row : printed.rows) {
    if (const auto& number = numbers.emplace_back(PrintedNumber::read(row[j]))) {
      digits = std::max(digits, number->whole.size());
      has_sign = has_sign || number->is_negative;
    }
  }
  SetColumn column;
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    const std::string& cell = printed.rows[i][j];
    const std::optional<PrintedNumber>& number = numbers[i];
    if (!number) {
      column.cells.push_back(latex_text(cell));
      column.width = std::max(column.width, static_cast<double>(cell.size()));
      continue;
    }
    const std::string padding = (has_sign && !number->is_negative ? "{-}" : "") +
                                std::string(digits - number->whole.size(), '0');
    column.cells.push_back(fmt::format(
        "${}{}{}{}{}${}", padding.empty() ? "" : "\\phantom{" + padding + "}",
        number->is_negative ? (padding.empty() ? "-" : "{-}") : "", number->whole, number->decimals,
        number->exponent ? fmt::format(" \\times 10^{{{}}}", *number->exponent) : "",
        number->is_marked ? "\\rlap{$^\\dagger$}" : ""));
    column.width = std::max(column.width, static_cast<double>(digits + number->decimals.size()) +
                                              (has_sign ? 1.5 : 0) + (number->exponent ? 7 : 0));
  }
  return column;
}

class PrintedTabulars {
 public:
  PrintedTabulars(const Table& table, const PrintedTable& printed)
      : table_(table), groups_(groups_of(printed)) {
    for (std::size_t j = 0; j < table.columns.size(); ++j) {
      SetColumn& column = columns_.emplace_back(set_column(printed, j));
      column.width = widened_by(table.columns[j], column.width);
    }
  }

  /// Each part repeats the first column.
  [[nodiscard]] std::vector<std::string> parts() const {
    std::vector<std::vector<ColumnGroup>> across;
    double width = digits_per_line;
    for (const ColumnGroup& whole : std::span(groups_).subspan(1)) {
      for (const ColumnGroup& group : pieces_of(whole)) {
        if (width + digits_per_gap + width_of(group) > digits_per_line) {
          across.push_back({groups_.front()});
          width = width_of(groups_.front());
        }
        across.back().push_back(group);
        width += digits_per_gap + width_of(group);
      }
    }
    std::vector<std::string> texts;
    for (const std::vector<ColumnGroup>& groups : across) {
      for (std::size_t first = 0; first < table_.rows.size(); first += lines_per_part)
        texts.push_back(tabular(groups, first));
    }
    return texts;
  }

 private:
  static double widened_by(const std::string& heading, double width) {
    return std::max(width, std::min(static_cast<double>(heading.size()), longest_heading));
  }

  static std::string heading_within(const std::string& heading, double width) {
    if (heading == "h") return "$h$";
    if (static_cast<double>(heading.size()) <= width) return latex_text(heading);
    return fmt::format("\\parbox[b]{{{:.1f}em}}{{\\centering {}}}", width / 2,
                       breakable_text(heading, static_cast<std::size_t>(0.8 * width)));
  }

  [[nodiscard]] double width_of(const ColumnGroup& group) const {
    double width = -digits_per_gap;
    for (std::size_t k = 0; k < group.count; ++k)
      width += columns_[group.first + k].width + digits_per_gap;
    return widened_by(group.heading, width);
  }

  /// A group that is too wide for a line is cut.
  [[nodiscard]] std::vector<ColumnGroup> pieces_of(const ColumnGroup& group) const {
    const double room = digits_per_line - width_of(groups_.front()) - digits_per_gap;
    std::vector<ColumnGroup> pieces{{group.heading, group.first}};
    for (std::size_t j = group.first + 1; j < group.first + group.count; ++j) {
      ++pieces.back().count;
      if (width_of(pieces.back()) <= room) continue;
      --pieces.back().count;
      pieces.push_back({group.heading, j});
    }
    return pieces;
  }

  [[nodiscard]] std::string tabular(const std::vector<ColumnGroup>& groups,
                                    std::size_t first_row) const {
    std::vector<std::size_t> chosen;
    std::vector<std::string> upper;
    std::vector<std::string> lower;
    std::string rules;
    for (const ColumnGroup& group : groups) {
      upper.emplace_back();
      if (!group.heading.empty()) {
        upper.back() = fmt::format("\\multicolumn{{{}}}{{c}}{{{}}}", group.count,
                                   heading_within(group.heading, width_of(group)));
        rules +=
            fmt::format("\\cmidrule(lr){{{}-{}}}", chosen.size() + 1, chosen.size() + group.count);
      }
      for (std::size_t j = group.first; j < group.first + group.count; ++j) {
        chosen.push_back(j);
        lower.push_back(heading_within(table_.columns[j], columns_[j].width));
      }
    }
    std::string text =
        fmt::format("\\begin{{tabular}}{{{}}}\n\\toprule\n", std::string(chosen.size(), 'l'));
    if (!rules.empty()) text += joined(upper, " & ") + " \\\\\n" + rules + "\n";
    text += joined(lower, " & ") + " \\\\\n\\midrule\n";
    for (std::size_t i = first_row; i < std::min(first_row + lines_per_part, table_.rows.size());
         ++i) {
      std::vector<std::string> cells;
      cells.reserve(chosen.size());
      for (const std::size_t j : chosen) cells.push_back(columns_[j].cells[i]);
      text += joined(cells, " & ") + " \\\\\n";
    }
    return text + "\\bottomrule\n\\end{tabular}\n";
  }

  const Table& table_;
  std::vector<ColumnGroup> groups_;
  std::vector<SetColumn> columns_;
};

}  // namespace

std::vector<std::string> latex_tabulars(const Table& table, const PrintedTable& printed) {
  return PrintedTabulars(table, printed).parts();
}

}  // namespace driftless::detail
