#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/printed/latex_table.hpp>
#include <driftless/files/detail/printed/printed_table.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/families/runge_kutta/plain_columns.hpp>
#include <driftless/methods/families/runge_kutta/tableau_key.hpp>

namespace driftless::detail {
namespace {

/// The number of its entries of A or b, up to the last that is not blank.
std::size_t extent_of(const PrintedRow& row) {
  std::size_t count = row.cells.size() - 1;
  while (count > 0 && row.cells[count].text.empty()) --count;
  return count;
}

bool has_only_zeros(const PrintedRow& row) {
  return std::all_of(row.cells.begin() + 1, row.cells.end(), is_zero_cell);
}

bool has_accent(std::string_view label) {
  return std::ranges::any_of(
      std::initializer_list<std::string_view>{"hat", "tilde", "bar", "overline", "embedded", "*",
                                              "'", "\u0302", "\u0303", "\u0177"},
      [&](std::string_view mark) { return label.find(mark) != std::string_view::npos; });
}

/// Whether it is `letter` with nothing but accents and indices, such as \hat{b}^T.
bool is_symbol_for(char letter, std::string label) {
  for (const char* mark : {"\\widehat", "\\widetilde", "\\overline", "\\top", "hat", "tilde", "bar",
                           "embedded", "\u0302", "\u0303", "\u1D40"})
    label = replaced(std::move(label), mark, "");
  label = replaced(std::move(label), "\u0177", "y");
  std::erase_if(label, [](char c) {
    return std::string_view("\\{}()_^*' 0123456789ijT").find(c) != std::string_view::npos;
  });
  return label == std::string(1, letter) || label == std::string(1, letter) + "n+";
}

/// A spreadsheet turns 1/3 into such a date, which would pass for a formula.
bool is_date(std::string_view text) {
  return std::ranges::any_of(std::string_view("/-"), [&](char mark) {
    const std::vector<std::string> parts = split(text, mark);
    return parts.size() == 3 && std::ranges::all_of(parts, [](const std::string& part) {
             return !part.empty() && part.find_first_not_of("0123456789") == std::string::npos;
           });
  });
}

class ButcherTable {
 public:
  ButcherTable(const Entry& key, IsDefined is_defined)
      : key_(key), is_defined_(std::move(is_defined)), table_(read_printed_table(key)) {
    for (PrintedRow& row : table_.rows) {
      for (PrintedCell& cell : row.cells) {
        if (has_markup(cell)) cell.text = in_cell(cell, [&] { return spaced(cell.text); });
      }
    }
    drop_empty_rows();
    find_weights();
    if (table_.is_plain) restore_blank_cells(key, table_.rows, stages_);
    check_extents();
  }

  /// A, b and c, and b_embedded if there is a second row of weights.
  [[nodiscard]] std::vector<Entry> arrays() const {
    const std::vector<PrintedRow>& rows = table_.rows;
    bool is_triangle = true;
    for (std::size_t i = 0; i < stages_; ++i)
      is_triangle = is_triangle && extent_of(rows[i]) <= i + 1;
    Entry a = array("A", rows.front().line());
    Entry c = array("c", rows.front().line());
    for (std::size_t i = 0; i < stages_; ++i) {
      a.children.push_back(entries("A", rows[i], is_triangle ? i : stages_));
      c.children.push_back(entry(rows[i].cells.front()));
    }
    std::vector<Entry> all{std::move(a), entries("b", rows[stages_], stages_), std::move(c)};
    if (rows.size() > stages_ + 1) all.push_back(entries("b_embedded", rows.back(), stages_));
    return all;
  }

 private:
  [[noreturn]] void fail(const PrintedRow& row, std::string_view cause) const {
    fail_in_line(key_, row.line(), cause);
  }

  template <class Action>
  [[nodiscard]] std::string in_cell(const PrintedCell& cell, Action action) const try {
    return action();
  } catch (const InputError& error) {
    fail_in_line(key_, cell.line, fmt::format("{}\n    {:.200}", error.what(), cell.text));
  }

  static bool has_markup(const PrintedCell& cell) {
    return cell.text.find_first_of("\\${") != std::string::npos;
  }

  /// The braces keep it known as LaTeX, where it stands in a table of another kind.
  [[nodiscard]] std::string spaced(const std::string& text) const {
    const std::string bare = without_latex_spacing(text);
    return bare.empty() || table_.is_latex ? bare : "{" + bare + "}";
  }

  [[nodiscard]] bool is_label(const PrintedCell& cell, char letter) const {
    if (!is_symbol_for(letter, cell.text)) return false;
    std::string name = cell.text;
    std::erase_if(name, [](char c) { return c == '{' || c == '}' || c == ' '; });
    return !is_defined_(name) && !is_defined_(replaced(name, "_", ""));
  }

  /// A heading such as c | A goes with them.
  void drop_empty_rows() {
    std::vector<PrintedRow> kept;
    bool has_rule = false;
    for (PrintedRow& row : table_.rows) {
      has_rule = has_rule || row.has_rule_above;
      const bool is_blank = row.cells.front().text.empty() && extent_of(row) == 0;
      if (kept.empty() && is_blank) starts_blank_ = true;
      if (is_blank || (kept.empty() && is_label(row.cells.front(), 'c'))) continue;
      row.has_rule_above = std::exchange(has_rule, false) && !kept.empty();
      kept.push_back(std::move(row));
    }
    table_.rows = std::move(kept);
    if (table_.rows.empty()) key_.fail("expected a row for each stage, and one of weights");
  }

  /// Some authors write the order of each row of weights in front of it, under the only rule.
  [[nodiscard]] std::size_t rows_with_orders() const {
    const std::vector<PrintedRow>& rows = table_.rows;
    const auto rule = std::ranges::find(rows, true, &PrintedRow::has_rule_above);
    const bool are_orders = std::all_of(rule, rows.end(), [&](const PrintedRow& row) {
      const std::string& label = row.cells.front().text;
      return (&row == &*rule || !row.has_rule_above) && !label.empty() &&
             label.find_first_not_of("0123456789") == std::string::npos;
    });
    return are_orders ? static_cast<std::size_t>(rows.end() - rule) : 0;
  }

  void find_weights() {
    const std::vector<PrintedRow>& rows = table_.rows;
    const auto holds_weights = [&](const PrintedRow& row) {
      const PrintedCell& first = row.cells.front();
      return first.text.empty() || is_label(first, 'b') || is_label(first, 'y');
    };
    stages_ = rows.size() - rows_with_orders();
    if (stages_ == rows.size()) {
      while (stages_ > 0 && holds_weights(rows[stages_ - 1])) --stages_;
    }
    if (stages_ == rows.size())
      fail(rows.back(), "the last row must hold the weights, with a blank or b in the column of c");
    if (stages_ == 0) fail(rows.front(), "no row has a c; start the row of each stage with its c");
    if (stages_ > limits::stages) key_.fail(fmt::format("the limit is {} stages", limits::stages));
    if (rows.size() > stages_ + 2)
      fail(rows[stages_ + 2],
           "this is a third row of weights; give b, and at most one embedded row");
    for (std::size_t i = 1; i < stages_; ++i) {
      if (holds_weights(rows[i]))
        fail(rows[i], "this row has no c, but is not at the end like the weights; write its c");
    }
    if (!rows[stages_].has_rule_above && std::ranges::any_of(rows, &PrintedRow::has_rule_above)) {
      fail(rows[stages_],
           "this row has no c, but no rule above it either; write its c if it is a stage, or draw "
           "the rule above it");
    }
    if (rows.size() == stages_ + 2 && has_accent(rows[stages_].cells.front().text) &&
        !has_accent(rows.back().cells.front().text)) {
      fail(rows[stages_],
           "the second row of weights is the embedded one, but the first is marked so; put the "
           "method's own weights first, and leave the labels out");
    }
  }

  void check_extents() const {
    const std::vector<PrintedRow>& rows = table_.rows;
    const bool starts_explicit = has_only_zeros(rows.front());
    std::size_t widest = 0;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const std::size_t extent = extent_of(rows[i]);
      widest = std::max(widest, extent);
      // The embedded row may weigh the field at the result too.
      if (extent <= stages_ + (i > stages_ && starts_explicit ? 1 : 0)) continue;
      fail(rows[i],
           fmt::format("this row has {} entries, but {} {} a c; write a row for each stage, with 0 "
                       "as the c of an explicit first one, and a point in each decimal",
                       extent, stages_, stages_ == 1 ? "row has" : "rows have"));
    }
    // A stage that nothing uses is more likely a heading or a row of weights.
    if (widest < stages_ && (!starts_explicit || columns() < stages_)) {
      fail(rows[stages_],
           fmt::format("{} rows have a c, but there are only {} columns; write the last weight, "
                       "even if it is 0",
                       stages_, widest));
    }
    // Without its first row, an explicit tableau would pass for a diagonally implicit one.
    bool may_be_shifted = starts_blank_ && !starts_explicit;
    for (std::size_t i = 0; i < stages_; ++i)
      may_be_shifted = may_be_shifted && extent_of(rows[i]) <= i + 1;
    if (may_be_shifted && columns() > stages_)
      fail(rows.front(), "the blank row above may be a stage; write its c, or leave the row out");
  }

  /// The cells of the weights, blank or not.
  [[nodiscard]] std::size_t columns() const {
    const std::vector<PrintedCell>& cells = table_.rows[stages_].cells;
    // The frame of a table in Markdown leaves one blank cell.
    const std::size_t frame = trimmed(key_.content).ends_with('|') ? 1 : 0;
    return cells.size() - 1 - std::min(frame, cells.size() - 1);
  }

  [[nodiscard]] Entry placed(const std::string& name, std::size_t line) const {
    Entry entry;
    entry.key = name;
    entry.file = key_.file;
    entry.line = entry.last_line = std::clamp(line, key_.line, std::max(key_.line, key_.last_line));
    return entry;
  }

  [[nodiscard]] Entry array(const std::string& name, std::size_t line) const {
    Entry entry = placed(name, line);
    entry.kind = Entry::Kind::array;
    return entry;
  }

  [[nodiscard]] Entry entry(const PrintedCell& cell) const {
    Entry result = placed(key_.key, cell.line);
    result.content = in_cell(cell, [&] {
      if (is_date(cell.text)) throw InputError("this may be a date; write one fraction, as in 1/3");
      if (cell.text.empty()) return std::string("0");
      return table_.is_latex || has_markup(cell) ? formula_of_latex(cell.text, is_defined_)
                                                 : cell.text;
    });
    return result;
  }

  /// The entries of a row, which zeros fill up to `least`.
  [[nodiscard]] Entry entries(const std::string& name, const PrintedRow& row,
                              std::size_t least) const {
    Entry list = array(name, row.line());
    for (std::size_t j = 1; j <= std::max(least, extent_of(row)); ++j)
      list.children.push_back(
          entry(j < row.cells.size() ? row.cells[j] : PrintedCell{"", row.line()}));
    return list;
  }

  const Entry& key_;
  IsDefined is_defined_;
  PrintedTable table_;
  std::size_t stages_ = 0;
  bool starts_blank_ = false;
};

}  // namespace

void expand_tableau_key(MethodReader& reader) {
  const Entry* key = reader.key("tableau");
  if (key == nullptr) return;
  Entry document = reader.document();
  for (const char* other : {"A", "b", "c", "A_2N", "B_2N", "alpha", "beta"}) {
    if (const Entry* entry = document.find(other))
      entry->fail(fmt::format("give either tableau or {}, not both", other));
  }
  const std::vector<Entry> arrays = ButcherTable(*key, [&](const std::string& name) {
                                      return reader.scope().names().contains(name);
                                    }).arrays();
  for (const char* other : {"b_embedded", "b_hat", "bhat", "e"}) {
    const Entry* entry = document.find(other);
    if (entry != nullptr && arrays.back().key == "b_embedded")
      entry->fail("the tableau has embedded weights already, in its last row");
  }
  const auto place = std::ranges::find(document.children, key->key, &Entry::key);
  document.children.insert(document.children.erase(place), arrays.begin(), arrays.end());
  reader.rewrite(std::move(document));
}

}  // namespace driftless::detail
