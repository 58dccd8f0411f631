#include <algorithm>
#include <optional>
#include <span>

#include <fmt/format.h>

#include <driftless/methods/families/runge_kutta/plain_columns.hpp>

namespace driftless::detail {
namespace {

std::span<const PrintedCell> right_of_bar(const PrintedRow& row) {
  return std::span(row.cells).subspan(1);
}

/// The column of each entry, counted from 1, if each stands in line with exactly one of `full`.
std::optional<std::vector<std::size_t>> columns_by_place(const PrintedRow& row,
                                                         const PrintedRow& full) {
  // A blank cell leaves at least the two blanks around it, and one of its own.
  constexpr std::size_t least_gap = 3;
  std::vector<std::size_t> columns;
  std::size_t last_end = row.cells.front().end;
  for (const PrintedCell& cell : right_of_bar(row)) {
    const auto overlaps = [&](const PrintedCell& other) {
      return cell.begin < other.end && other.begin < cell.end;
    };
    const std::span<const PrintedCell> heads = right_of_bar(full);
    if (std::ranges::count_if(heads, overlaps) != 1) return std::nullopt;
    const auto column =
        static_cast<std::size_t>(std::ranges::find_if(heads, overlaps) - heads.begin()) + 1;
    const std::size_t last = columns.empty() ? 0 : columns.back();
    if (column <= last || (column > last + 1 && cell.begin < last_end + least_gap))
      return std::nullopt;
    columns.push_back(column);
    last_end = cell.end;
  }
  return columns;
}

/// How far beyond the subdiagonal the entries reach that are not 0, if no cell before them is
/// blank.
std::size_t reach_of(const std::vector<PrintedRow>& rows, std::size_t stages) {
  std::size_t reach = 0;
  for (std::size_t i = 0; i < stages; ++i) {
    for (std::size_t j = i + 1; j < rows[i].cells.size(); ++j) {
      if (!is_zero_cell(rows[i].cells[j])) reach = std::max(reach, j - i);
    }
  }
  return reach;
}

void spread(PrintedRow& row, const std::vector<std::size_t>& columns) {
  std::vector<PrintedCell> cells(columns.back() + 1, PrintedCell{"", row.line()});
  cells.front() = row.cells.front();
  for (std::size_t k = 0; k < columns.size(); ++k) cells[columns[k]] = row.cells[k + 1];
  row.cells = std::move(cells);
}

}  // namespace

bool is_zero_cell(const PrintedCell& cell) {
  return cell.text.find_first_not_of("0.{}") == std::string::npos;
}

void restore_blank_cells(const Entry& key, std::vector<PrintedRow>& rows, std::size_t stages) {
  const PrintedRow full = *std::ranges::max_element(
      std::span(rows).subspan(stages), {}, [](const PrintedRow& row) { return row.cells.size(); });
  // Rows that are too long are refused for that.
  if (std::ranges::any_of(std::span(rows).first(stages + 1),
                          [&](const PrintedRow& row) { return right_of_bar(row).size() > stages; }))
    return;
  const std::size_t reach = reach_of(rows, stages);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const std::span<const PrintedCell> cells = right_of_bar(rows[i]);
    if (cells.size() >= stages || std::ranges::all_of(cells, is_zero_cell)) continue;
    // In an FSAL pair, the weights repeat the last stage and lack only their final 0.
    if (i >= stages && cells.size() + 1 == stages &&
        std::ranges::equal(cells, right_of_bar(rows[stages - 1]), {}, &PrintedCell::text,
                           &PrintedCell::text)) {
      rows[i].cells.push_back({"", rows[i].line()});
      continue;
    }
    // The row of an explicit, a diagonally implicit or a full tableau ends in this column.
    const std::size_t end = i >= stages || reach > 1 ? stages : i + reach;
    const auto columns =
        right_of_bar(full).size() >= stages ? columns_by_place(rows[i], full) : std::nullopt;
    if (cells.size() >= end && (!columns || columns->back() == cells.size())) continue;
    if (cells.size() >= end || !columns || columns->back() != end) {
      fail_in_line(key, rows[i].line(),
                   fmt::format("it is not certain which cells of this row are blank; write all "
                               "{} of its entries, with 0 for a blank",
                               cells.size() >= end ? stages : end));
    }
    spread(rows[i], *columns);
  }
}

}  // namespace driftless::detail
