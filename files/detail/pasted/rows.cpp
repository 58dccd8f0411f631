#include <algorithm>

#include <driftless/files/detail/pasted/entry_text.hpp>
#include <driftless/files/detail/pasted/rows.hpp>
#include <driftless/files/detail/pasted/shapes.hpp>

namespace driftless::detail {
namespace {

using Parting = PastedValue::Gap;
using Layout = PastedValue::Layout;

bool has_gap(const PastedValue& list, Parting gap) {
  return std::ranges::count(list.children, gap, &PastedValue::gap) > 0;
}

/// Whether line breaks alone part the entries into as many rows as each has entries, as MATLAB
/// allows. A comma that was forgotten does not leave that.
bool has_square_of_lines(const PastedValue& list) {
  const std::vector<PastedValue>& entries = list.children;
  const auto rows = static_cast<std::size_t>(
      1 + std::ranges::count(entries, Parting::line_break, &PastedValue::gap));
  for (std::size_t k = 1; k < entries.size(); ++k) {
    if (entries[k].kind == PastedValue::Kind::array ||
        (entries[k].gap == Parting::line_break) != (k % rows == 0))
      return false;
  }
  return entries.size() == rows * rows;
}

/// Whether these lines are one list of numbers, which NumPy has wrapped to print it.
bool is_wrapped_list(const std::vector<PastedValue>& lines, std::string_view text) {
  constexpr std::size_t line_width = 75;
  constexpr std::size_t most_decimals = 8;
  const std::size_t count = lines.front().children.size();
  bool has_numpy_digits = true;
  for (const PastedValue& line : lines) {
    if (&line == &lines.back() ? line.children.size() > count : line.children.size() != count)
      return false;
    for (const PastedValue& entry : line.children) {
      if (entry.kind != PastedValue::Kind::bare ||
          entry.text.find_first_not_of("0123456789.e+-") != std::string::npos)
        return false;
      const std::string mantissa = entry.text.substr(0, entry.text.find('e'));
      has_numpy_digits = has_numpy_digits && mantissa.find('.') != std::string::npos &&
                         mantissa.size() - mantissa.find('.') <= most_decimals + 1;
    }
  }
  if (lines.back().children.size() < count) return true;
  // Lines of one length are a matrix, unless it is not square and they are as full as NumPy's.
  const std::size_t width = text.find('\n') + 1;
  return has_numpy_digits && lines.size() != count && width <= line_width &&
         width + (width + count - 1) / count + most_decimals + 1 >= line_width;
}

/// MATLAB and Julia join the arrays within brackets, where the others take each as a row.
void check_inner_arrays(const PastedValue& list, const Scanner& scanner) {
  const std::vector<PastedValue>& inner = list.children;
  const bool has_commas = std::ranges::count(inner, Layout::commas, &PastedValue::layout) > 0;
  const bool is_side_by_side = has_gap(list, Parting::blank);
  for (const PastedValue& row : inner) {
    if (row.layout == Layout::column ||
        (is_side_by_side && (row.layout == Layout::commas || row.layout == Layout::lines))) {
      scanner.refuse(
          "Julia and MATLAB take these inner arrays as the columns of the matrix; write its rows, "
          "as in [a b; c d] or [[a, b], [c, d]]",
          row.line);
    }
    if (row.layout == Layout::blanks && has_commas && !has_gap(list, Parting::semicolon))
      scanner.fail("a comma or an operator is missing, since other rows have commas", row.line);
  }
}

class RowMaker {
 public:
  RowMaker(const PastedValue& list, const Brackets& brackets, const Scanner& scanner)
      : brackets_(brackets),
        scanner_(scanner),
        has_semicolon_(has_gap(list, Parting::semicolon)),
        // Only square brackets do without commas in any language.
        needs_commas_(brackets.has_comma || !brackets.text.ends_with(']')),
        // A row of a list that has commas is far more often one formula than one without them.
        is_matlab_(has_semicolon_ || (!needs_commas_ && !brackets.is_among_commas)),
        is_by_lines_(brackets.is_outermost && brackets.text.ends_with(']') &&
                     has_square_of_lines(list)) {}

  std::vector<PastedValue> rows(std::vector<PastedValue> entries) {
    std::vector<PastedValue> rows;
    for (std::size_t k = 0; k < entries.size(); ++k) {
      PastedValue& entry = entries[k];
      // In MATLAB, one row may have commas and the next none.
      const bool is_whole_row =
          has_semicolon_ && (k == 0 || entry.gap == Parting::semicolon) &&
          (k + 1 == entries.size() || entries[k + 1].gap == Parting::semicolon);
      if (lacks_comma(entry)) scanner_.fail("a comma is missing", entry.line);
      // NumPy wraps a long row of a matrix.
      if (rows.empty() || entry.gap == Parting::semicolon ||
          (entry.gap == Parting::line_break && brackets_.is_outermost))
        rows.push_back({PastedValue::Kind::array, entry.line});
      append(std::move(entry), !needs_commas_ || is_whole_row, rows.back());
    }
    return rows;
  }

 private:
  [[nodiscard]] bool lacks_comma(const PastedValue& entry) const {
    if (entry.gap == Parting::blank) return needs_commas_;
    if (entry.gap != Parting::line_break) return false;
    return needs_commas_ ? !is_by_lines_ : !is_matlab_ && !brackets_.is_outermost;
  }

  void append(PastedValue entry, bool may_be_several, PastedValue& row) const {
    if (entry.kind != PastedValue::Kind::bare) return row.children.push_back(std::move(entry));
    if (!may_be_several) {
      if (has_semicolon_ &&
          split_at_blanks(entry.text, true).size() > split_at_blanks(entry.text, false).size()) {
        scanner_.refuse(
            "MATLAB takes a -b as two entries, also between commas; write a, -b or a - b",
            entry.line);
      }
      return row.children.push_back(std::move(entry));
    }
    std::vector<std::string> pieces =
        split_at_blanks(entry.text, is_matlab_ || split_at_blanks(entry.text, false).size() > 1);
    if (has_digit_groups(pieces)) scanner_.refuse(digit_groups_cause, entry.line);
    for (std::string& piece : pieces)
      row.children.push_back({PastedValue::Kind::bare, entry.line, std::move(piece)});
  }

  const Brackets& brackets_;
  const Scanner& scanner_;
  bool has_semicolon_, needs_commas_, is_matlab_, is_by_lines_;
};

}  // namespace

PastedValue in_rows(PastedValue list, const Brackets& brackets, const Scanner& scanner) {
  const bool has_semicolon = has_gap(list, Parting::semicolon);
  const bool has_break = has_gap(list, Parting::line_break);
  RowMaker maker(list, brackets, scanner);
  if (!brackets.has_comma || !has_gap(list, Parting::blank)) check_inner_arrays(list, scanner);
  std::vector<PastedValue> rows = maker.rows(std::move(list.children));
  list.children.clear();
  if (rows.size() > 1 &&
      (has_semicolon || brackets.has_comma || !is_wrapped_list(rows, brackets.text))) {
    list.children = std::move(rows);
    list.layout = Layout::column;
    flatten_column(list);
    return list;
  }
  for (PastedValue& row : rows) std::ranges::move(row.children, std::back_inserter(list.children));
  if (list.children.size() > 1)
    list.layout =
        brackets.has_comma ? Layout::commas : (has_break ? Layout::lines : Layout::blanks);
  return list;
}

}  // namespace driftless::detail
