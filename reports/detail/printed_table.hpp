// Tables of numbers, as a paper prints them.
#pragma once

#include <optional>
#include <string>

#include <driftless/reports/results.hpp>

namespace driftless::detail {

/// It follows a number that is at rounding level.
inline constexpr std::string_view rounding_mark = "\u2020";

/// The parts of a cell such as -1.23e-05, with or without that mark.
struct PrintedNumber {
  bool is_negative = false;
  std::string whole;
  /// With its point.
  std::string decimals;
  std::optional<int> exponent = std::nullopt;
  bool is_marked = false;

  /// Empty if the cell is no number.
  static std::optional<PrintedNumber> read(std::string_view cell);
};

/// Adds the columns of `other` but its first. Both are printed tables with the same rows.
void set_beside(Table& table, const Table& other);

/// With all digits, one line of headings, and the notes as a last column if there are any.
Table for_programs(const Table& table);
/// With few digits and marks, under one line of headings.
Table for_plain_text(const Table& table);

/// A run of columns under one heading.
struct ColumnGroup {
  std::string heading;
  std::size_t first = 0;
  std::size_t count = 1;
};
/// A column without a group is a run of its own.
std::vector<ColumnGroup> groups_of(const PrintedTable& printed);

}  // namespace driftless::detail
