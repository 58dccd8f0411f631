#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/tuning/detail/number_lines.hpp>

namespace driftless::detail {
namespace {

/// Empty unless all its entries are constants.
std::optional<NumberLine> line_at(const Entry& document, const EntryPath& path,
                                  const std::string& name, std::size_t length,
                                  ConstantValues& values) {
  const Entry& entry = entry_at(document, path);
  NumberLine line{path, {}, entry.children.size(), path.size() > 1 ? path.back() : 0};
  for (std::size_t j = 0; j < std::max(length, line.typed); ++j) {
    Entry cell = j < line.typed ? entry.children[j] : entry;
    if (j >= line.typed) cell.content = "0";
    if (j < line.typed &&
        (cell.kind != Entry::Kind::text || cell.content.find('=') != std::string::npos))
      return std::nullopt;
    const std::optional<Constant> value = values.of(parse_formula(cell.content));
    if (!value) return std::nullopt;
    line.cells.push_back(cell_of(cell, fmt::format("{}[{}]", name, j + 1), *value));
  }
  return line;
}

}  // namespace

std::string shown_value(const Constant& value) {
  constexpr int digits = 20;
  // A longer fraction is more likely a long decimal in lowest terms than anything that was typed.
  constexpr std::size_t longest_fraction = 20;
  const Rational* exact = value.rational();
  if (exact != nullptr && exact->get_str().size() <= longest_fraction) return exact->get_str();
  return value.approximate(bits_for_digits(digits) + 16).text(digits);
}

Cell cell_of(const Entry& entry, const std::string& name, const Constant& value) {
  const std::string text(trimmed(entry.content));
  const bool is_decimal = text.find_first_not_of("0123456789.eE+-") == std::string::npos &&
                          text.find('.') != std::string::npos;
  const bool is_fraction = text.find_first_not_of("0123456789/-") == std::string::npos &&
                           std::ranges::count(text, '/') == 1;
  const bool is_plain = (is_decimal && parse_formula(text).unsigned_part().number) ||
                        (is_fraction && text.rfind('-') + 1 <= 1);
  return {{name, name, entry.place(), is_plain ? text : shown_value(value), value}, entry.content};
}

void write_line(Entry& document, const EntryPath& path, const std::vector<std::string>& contents) {
  Entry& line = entry_at(document, path);
  Entry cell = line;
  cell.kind = Entry::Kind::text;
  cell.children.clear();
  line.children.resize(contents.size(), cell);
  for (std::size_t j = 0; j < contents.size(); ++j) line.children[j].content = contents[j];
}

void write_cell(Entry& document, const EntryPath& path, std::size_t j, const std::string& content) {
  std::vector<std::string> contents;
  for (const Entry& cell : entry_at(document, path).children) contents.push_back(cell.content);
  contents.resize(std::max(contents.size(), j + 1), "0");
  contents[j] = content;
  write_line(document, path, contents);
}

std::vector<NumberLine> lines_in(const MethodFile& file, ConstantValues& values) {
  std::vector<NumberLine> lines;
  std::optional<std::size_t> last_key;
  for (const FormulaEntry& entry : formulas_in(file.document)) {
    const std::size_t key = entry.path.front();
    const Entry& array = file.document.children[key];
    if (array.kind != Entry::Kind::array || std::exchange(last_key, key) == key) continue;
    const auto add = [&](const EntryPath& path, const std::string& name, std::size_t length) {
      if (std::optional<NumberLine> line = line_at(file.document, path, name, length, values))
        lines.push_back(std::move(*line));
    };
    if (array.children.front().kind != Entry::Kind::array) {
      add({key}, array.key, array.children.size() + 1);
      continue;
    }
    std::size_t longest = 0;
    bool is_triangle = true;
    for (std::size_t i = 0; i < array.children.size(); ++i) {
      longest = std::max(longest, array.children[i].children.size());
      is_triangle = is_triangle && array.children[i].children.size() <= i + 1;
    }
    for (std::size_t i = 0; i < array.children.size(); ++i)
      add({key, i}, fmt::format("{}[{}]", array.key, i + 1), is_triangle ? i + 1 : longest);
  }
  return lines;
}

}  // namespace driftless::detail
