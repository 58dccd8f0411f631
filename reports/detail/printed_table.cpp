#include <algorithm>
#include <charconv>

#include <driftless/reports/detail/printed_table.hpp>

namespace driftless::detail {
namespace {

Table under_one_heading(const Table& table, const PrintedTable& printed) {
  Table result{table.id, table.title, table.columns, table.rows};
  for (std::size_t j = 0; j < result.columns.size(); ++j) {
    if (!printed.groups[j].empty()) result.columns[j].insert(0, printed.groups[j] + " ");
  }
  return result;
}

}  // namespace

std::optional<PrintedNumber> PrintedNumber::read(std::string_view cell) {
  const auto take = [&](std::string_view prefix) {
    const bool is_there = cell.starts_with(prefix);
    if (is_there) cell.remove_prefix(prefix.size());
    return is_there;
  };
  const auto take_digits = [&] {
    const std::string digits(cell.substr(0, cell.find_first_not_of("0123456789")));
    cell.remove_prefix(digits.size());
    return digits;
  };
  PrintedNumber number;
  number.is_negative = take("-");
  number.whole = take_digits();
  if (take(".")) number.decimals = "." + take_digits();
  if (take("e")) {
    take("+");
    int exponent = 0;
    const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), exponent);
    if (error != std::errc{}) return std::nullopt;
    cell.remove_prefix(static_cast<std::size_t>(end - cell.data()));
    number.exponent = exponent;
  }
  number.is_marked = take(rounding_mark);
  return cell.empty() && !number.whole.empty() ? std::optional(number) : std::nullopt;
}

void set_beside(Table& table, const Table& other) {
  if (!table.printed || !other.printed || table.rows.size() != other.rows.size()) return;
  const auto append = [](std::vector<std::string>& cells, const std::vector<std::string>& more) {
    cells.insert(cells.end(), more.begin() + 1, more.end());
  };
  PrintedTable& printed = *table.printed;
  append(table.columns, other.columns);
  append(printed.groups, other.printed->groups);
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    append(table.rows[i], other.rows[i]);
    append(printed.rows[i], other.printed->rows[i]);
    const std::string& note = other.printed->notes[i];
    printed.notes[i] += (printed.notes[i].empty() || note.empty() ? "" : "; ") + note;
  }
  printed.remarks.insert(printed.remarks.end(), other.printed->remarks.begin(),
                         other.printed->remarks.end());
}

Table for_programs(const Table& table) {
  if (!table.printed) return table;
  const std::vector<std::string>& notes = table.printed->notes;
  Table result = under_one_heading(table, *table.printed);
  if (std::ranges::all_of(notes, &std::string::empty)) return result;
  result.columns.emplace_back("note");
  for (std::size_t i = 0; i < notes.size(); ++i) result.rows[i].push_back(notes[i]);
  return result;
}

Table for_plain_text(const Table& table) {
  if (!table.printed) return table;
  Table result = under_one_heading(table, *table.printed);
  result.rows = table.printed->rows;
  return result;
}

std::vector<ColumnGroup> groups_of(const PrintedTable& printed) {
  std::vector<ColumnGroup> groups;
  for (std::size_t j = 0; j < printed.groups.size(); ++j) {
    const std::string& heading = printed.groups[j];
    if (!heading.empty() && !groups.empty() && groups.back().heading == heading) {
      ++groups.back().count;
    } else {
      groups.push_back({heading, j});
    }
  }
  return groups;
}

}  // namespace driftless::detail
