#include <algorithm>
#include <array>
#include <optional>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/pasted/shapes.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless::detail {
namespace {

bool is_array(const PastedValue& value) { return value.kind == PastedValue::Kind::array; }

std::optional<std::size_t> small_count(std::string_view text) {
  constexpr std::size_t most_digits = 5;
  if (text.empty() || text.size() > most_digits ||
      text.find_first_not_of("0123456789") != std::string_view::npos)
    return std::nullopt;
  return std::stoul(std::string(text));
}

/// The words of the arguments up to the closing bracket, whatever brackets are around them.
std::vector<std::string> words_of_arguments(Scanner& scanner) {
  std::vector<std::string> words(1);
  for (int depth = 1; depth > 0;) {
    const std::size_t before = scanner.rest().size();
    scanner.skip_space();
    if (scanner.rest().empty()) scanner.fail("a ')' is missing after the array");
    if (scanner.rest().size() < before) words.emplace_back();
    const char c = scanner.take("(/") ? '(' : scanner.take("/)") ? ')' : scanner.advance(1).front();
    depth += (c == '(' ? 1 : 0) - (c == ')' ? 1 : 0);
    if (std::string_view("()[],='\"").find(c) == std::string_view::npos) {
      words.back() += lower_case({&c, 1});
    } else {
      words.emplace_back();
    }
  }
  std::erase(words, "");
  std::erase(words, "shape");
  return words;
}

/// Whether this further argument, without blanks and quotes, leaves the entries as they are.
bool is_idle_argument(const std::string& argument) {
  const std::size_t sign = argument.find('=');
  const std::string name = sign == std::string::npos ? "dtype" : argument.substr(0, sign);
  const std::string value = argument.substr(sign + 1);
  if (name != "dtype" && name != "datatype")
    return name == "copy" || name == "device" || name == "requires_grad" ||
           (name == "order" && (value == "c" || value == "f"));
  return value.empty() || value == "d" || value == "f8" ||
         std::ranges::any_of(
             std::array{"float", "double", "object", "dtype", "complex", "mpf", "fraction"},
             [&](const char* word) { return value.find(word) != std::string::npos; });
}

}  // namespace

void close_call(PastedValue& argument, Scanner& scanner) {
  for (scanner.skip_space(); scanner.take(","); scanner.skip_space()) {
    scanner.skip_space();
    const std::string_view typed = scanner.advance(scanner.rest().find_first_of(",)#\n"));
    std::string text = lower_case(typed);
    std::erase_if(text, [](char c) { return c == ' ' || c == '"' || c == '\''; });
    if (!is_idle_argument(text))
      scanner.refuse(
          fmt::format("the argument {:.40} may change the entries or their places; write the array "
                      "that results",
                      trimmed(typed)));
  }
  if (!scanner.take(")")) scanner.fail("a ')' is missing after the array");
  if (scanner.take(".reshape(")) reshape(argument, scanner, true);
}

void transpose(PastedValue& matrix, const Scanner& scanner) {
  matrix.layout = PastedValue::Layout::column;
  if (matrix.children.empty() || !is_array(matrix.children.front())) return;
  std::vector<PastedValue> columns(matrix.children.front().children.size(),
                                   {PastedValue::Kind::array, matrix.line});
  for (const PastedValue& row : matrix.children) {
    if (row.children.size() != columns.size())
      scanner.fail("a matrix that is transposed must have rows of one length");
    for (std::size_t j = 0; j < columns.size(); ++j) columns[j].children.push_back(row.children[j]);
  }
  matrix.children = std::move(columns);
}

void reshape(PastedValue& list, Scanner& scanner, bool is_by_rows) {
  std::vector<std::string> sizes = words_of_arguments(scanner);
  const auto order = std::ranges::find(sizes, "order");
  if (const std::string filling = joined({order, sizes.end()}, " "); !filling.empty()) {
    is_by_rows = filling == "order 2 1" || filling == "order c";
    if (!is_by_rows && filling != "order 1 2" && filling != "order f")
      scanner.fail("the order of reshape can be [1, 2] or [2, 1], or NumPy's 'C' or 'F'");
  }
  sizes.erase(order, sizes.end());
  const std::size_t rows = sizes.size() == 2 ? small_count(sizes[0]).value_or(0) : 0;
  const std::size_t columns = sizes.size() == 2 ? small_count(sizes[1]).value_or(0) : 0;
  if (rows == 0 || columns == 0 || std::ranges::any_of(list.children, is_array))
    scanner.fail("reshape takes one list of entries, and the rows and columns as two numbers");
  if (rows * columns != list.children.size())
    scanner.fail(fmt::format("reshape to {} by {} needs {} entries, and there are {}", rows,
                             columns, rows * columns, list.children.size()));
  std::vector<PastedValue> matrix(rows, {PastedValue::Kind::array, list.line});
  for (std::size_t k = 0; k < list.children.size(); ++k)
    matrix[is_by_rows ? k / columns : k % rows].children.push_back(std::move(list.children[k]));
  for (PastedValue& row : matrix) row.line = row.children.front().line;
  list.children = std::move(matrix);
}

void fit_to_declaration(PastedValue& matrix, std::string_view statement, const Scanner& scanner) {
  std::vector<PastedValue>& rows = matrix.children;
  if (rows.empty() || !std::ranges::all_of(rows, is_array)) return;
  const std::string head(statement.substr(0, statement.find('=')));
  if (lower_case(head).starts_with("real") &&
      lower_case(statement).find("reshape") == std::string::npos)
    scanner.refuse(
        "Fortran joins inner arrays into one list; write reshape([...], [rows, columns])",
        matrix.line);
  const std::vector<std::string> extents = split(replaced(head, "]", ""), '[');
  if (extents.size() != 3) return;
  // A triangle that is a row short would be read as one without its first row.
  if (const auto declared = small_count(extents[1]); declared && *declared != rows.size()) {
    scanner.refuse(fmt::format("this matrix is declared with {} rows, and has {}; write each row, "
                               "with {{0}} for one of zeros",
                               *declared, rows.size()),
                   matrix.line);
  }
  bool is_triangle = true;
  for (std::size_t i = 0; i < rows.size(); ++i)
    is_triangle = is_triangle && rows[i].children.size() <= i + 1;
  const std::size_t columns = small_count(extents[2]).value_or(0);
  if (is_triangle || columns > limits::stages) return;
  for (PastedValue& row : rows) {
    const std::size_t line = row.children.empty() ? row.line : row.children.back().line;
    row.children.resize(std::max(columns, row.children.size()),
                        {PastedValue::Kind::bare, line, "0"});
  }
}

void flatten_column(PastedValue& matrix) {
  const auto is_single = [](const PastedValue& row) { return row.children.size() == 1; };
  if (matrix.children.size() < 2 || !std::ranges::all_of(matrix.children, is_single)) return;
  for (PastedValue& row : matrix.children) row = PastedValue(row.children.front());
}

bool repeat(PastedValue& list, std::string_view factor, const Scanner& scanner) {
  const std::optional<std::size_t> count =
      std::ranges::count(factor, '*') == 1
          ? small_count(trimmed(replaced(std::string(factor), "*", "")))
          : std::nullopt;
  if (!count && list.children.size() == 1 && !factor.empty() &&
      factor.find_first_of("./") == std::string_view::npos)
    scanner.refuse(
        "Python repeats this list, and MATLAB and Julia scale it; write the entries out");
  if (!count || list.children.empty()) return false;
  // Nobody would scale a list of one entry.
  if (list.children.size() > 1 || is_array(list.children.front()))
    scanner.fail(
        "Python repeats a list that is multiplied by a whole number, and MATLAB and Julia scale "
        "it; write the entries out");
  if (*count > limits::stages)
    scanner.fail(fmt::format("an entry can be repeated up to {} times", limits::stages));
  list.children.assign(*count, PastedValue(list.children.front()));
  return true;
}

}  // namespace driftless::detail
