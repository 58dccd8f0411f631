#include <algorithm>
#include <optional>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/pasted/entry_text.hpp>
#include <driftless/files/detail/pasted/shapes.hpp>
#include <driftless/files/detail/pasted/values.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless::detail {
namespace {

using Gap = PastedValue::Gap;
using ValueKind = PastedValue::Kind;

class ValueReader {
 public:
  explicit ValueReader(Scanner& scanner) : s_(scanner) {}

  /// `closer` ends the array or table that the value is in; it is empty at the top.
  PastedValue value(std::string_view closer) {
    if (++depth_ > limits::nesting)
      s_.fail(fmt::format("nested more than {} deep", limits::nesting));
    PastedValue result{ValueKind::bare, s_.line()};
    if (s_.at_string()) {
      result = {ValueKind::string, s_.line(), s_.take_string()};
    } else if (at_table(closer)) {
      result = table();
    } else if (std::optional<PastedValue> list = scaled_array(closer, "")) {
      result = std::move(*list);
    } else {
      result.text = s_.is_in_array() ? without_conversions(bare(closer)) : bare(closer);
      if (result.text.empty()) s_.fail("a value is missing");
      // As in 1/6*[1, 2, 2, 1].
      if (result.text.ends_with('*') && is_product(result.text))
        result = scaled_array(closer, result.text).value_or(result);
    }
    --depth_;
    return result;
  }

 private:
  [[nodiscard]] bool is_outermost() const { return depth_ == calls_ + 1; }

  /// C has its arrays in braces too.
  [[nodiscard]] bool at_table(std::string_view closer) const {
    Scanner ahead = s_;
    if (!ahead.take("{")) return false;
    ahead.skip_space();
    if (ahead.at("}")) return closer != "}" || is_in_table_;
    if (read_key(ahead).empty()) return false;
    ahead.skip_blanks();
    return ahead.at("=");
  }

  PastedValue table() {
    PastedValue result{ValueKind::table, s_.line()};
    s_.take("{");
    for (s_.skip_space(); !s_.take("}"); s_.skip_space()) {
      std::string key = read_key(s_);
      s_.skip_blanks();
      if (key.empty() || !s_.take("="))
        s_.fail(
            fmt::format("expected key = value, or the '}}' of the '{{' in line {}", result.line));
      s_.skip_blanks();
      is_in_table_ = true;
      result.children.emplace_back(value("}")).key = std::move(key);
      if (!s_.skip_space() && !s_.at("}") && !s_.at(",")) s_.fail("a comma is missing");
      s_.take(",");
    }
    return result;
  }

  /// Whether a comma stands within these brackets and no further ones.
  [[nodiscard]] bool at_tuple() const {
    int depth = 0;
    for (const char c : s_.at("(") ? s_.rest() : "") {
      depth += (c == '(' ? 1 : 0) - (c == ')' ? 1 : 0);
      if (depth == 0 || c == '=' || c == ']') break;
      if (depth == 1 && c == ',') return true;
    }
    return s_.at("()");
  }

  /// Skips what only gives an array its type. Returns whether that has opened a bracket.
  static bool skip_array_type(Scanner& scanner) {
    static const std::vector<std::string> calls{"array",  "asarray", "matrix", "vector",
                                                "tensor", "sym",     "big"};
    static const std::vector<std::string> types{
        "Float64",          "BigFloat", "Rational", "Rational{Int}", "Rational{Int64}",
        "Rational{BigInt}", "SA",       "T",        "@SMatrix",      "@SVector"};
    static const std::string letters = std::string(word_letters) + ".@{}";
    Scanner ahead = scanner;
    const std::string name(ahead.advance(ahead.rest().find_first_not_of(letters)));
    const bool is_call = ahead.take("(");
    if (is_call || name.starts_with('@')) ahead.skip_space();
    if (!ahead.at("[") ||
        std::ranges::count(is_call ? calls : types,
                           is_call ? lower_case(name.substr(name.rfind('.') + 1)) : name) == 0)
      return false;
    scanner.advance(scanner.rest().size() - ahead.rest().size());
    return is_call;
  }

  /// Skips the start of a call of `function`, if that stands here with an array as its argument.
  bool take_call_on_array(std::string_view function) {
    Scanner ahead = s_;
    if (lower_case(ahead.advance(function.size())) != function) return false;
    ahead.skip_blanks();
    if (!ahead.take("(")) return false;
    ahead.skip_space();
    if (!ahead.at("[") && !ahead.at("(/") && lower_case(ahead.rest().substr(0, 7)) != "reshape")
      return false;
    s_.advance(s_.rest().size() - ahead.rest().size());
    return true;
  }

  /// An array with the calls that give it its shape; empty if none stands here.
  std::optional<PastedValue> shaped_array() {
    const bool is_transposed = take_call_on_array("transpose");
    const bool is_by_rows = take_call_on_array("np.reshape");
    if (!is_transposed && !is_by_rows && !take_call_on_array("reshape")) return std::nullopt;
    ++calls_;
    PastedValue result = value(")");
    --calls_;
    s_.skip_space();
    if (!s_.take(is_transposed ? ")" : ",")) s_.fail("expected an array, and then its shape");
    s_.skip_blanks();
    if (!is_transposed && !is_by_rows && s_.at("(") && !s_.at("(/"))
      s_.fail(
          "NumPy would fill this matrix by rows, and Julia by columns; write np.reshape, or leave "
          "the brackets around the shape out");
    is_transposed ? transpose(result, s_) : reshape(result, s_, is_by_rows);
    return result;
  }

  /// An array with all that may surround it; empty if none stands here.
  std::optional<PastedValue> scaled_array(std::string_view outer, const std::string& factor) {
    std::optional<PastedValue> result = shaped_array();
    bool may_be_python_list = false;
    if (!result) {
      const std::string_view before = s_.rest();
      const bool is_call = skip_array_type(s_);
      const bool has_type = s_.rest().size() < before.size();
      const std::string_view closer = take_opening();
      if (closer.empty()) return std::nullopt;
      const std::string_view start = s_.rest();
      result = array(closer);
      const std::string_view text = start.substr(0, start.size() - s_.rest().size());
      may_be_python_list =
          !has_type && (closer == "]" || closer == ")") &&
          text.find(';') == std::string_view::npos &&
          (result->children.size() == 1 || text.find(',') != std::string_view::npos);
      if (is_call) close_call(*result);
      // SymPy prints a vector as a column.
      if (before.substr(0, before.find('(')).ends_with("Matrix") && is_call)
        flatten_column(*result);
    }
    if (s_.take("'") || s_.take(".'") || s_.take(".T")) transpose(*result, s_);
    s_.skip_blanks();
    std::string divisor;
    if (!s_.at("/)") && (s_.at("/") || s_.at("*") || s_.at("./") || s_.at(".*")))
      divisor = bare(outer.empty() ? ";" : outer);
    if (!is_product(divisor)) s_.fail("an array may have a factor, but no term can be added to it");
    if (may_be_python_list && repeat(*result, factor + divisor, s_)) return result;
    if (!factor.empty() || !divisor.empty()) apply_factors(*result, factor, divisor);
    return result;
  }

  /// Returns the bracket that will close the array; empty if none opens here.
  std::string_view take_opening() {
    if (s_.take("[")) return "]";
    if (s_.take("(/")) return "/)";
    if (s_.take("{")) return "}";
    return at_tuple() && s_.take("(") ? ")" : "";
  }

  void close_call(PastedValue& argument) {
    s_.skip_space();
    // As in dtype=float.
    if (s_.take(",")) s_.advance(s_.rest().find_first_of(")\n"));
    if (!s_.take(")")) s_.fail("a ')' is missing after the array");
    if (s_.take(".reshape(")) reshape(argument, s_, true);
  }

  /// Skips the type in Fortran's [real(dp) :: 1, 2].
  void skip_entry_type() {
    const std::string_view head = s_.rest().substr(0, s_.rest().find_first_of(",]\n"));
    if (lower_case(trimmed(head)).starts_with("real") && head.find("::") != std::string_view::npos)
      s_.advance(head.find("::") + 2);
  }

  PastedValue array(std::string_view closer) {
    PastedValue result{ValueKind::array, s_.line()};
    const std::string_view outer = s_.enter(closer);
    skip_entry_type();
    // It is a blank until a sign parts the next entry from the last.
    Gap gap = Gap::blank;
    bool has_comma = false;
    while (true) {
      const bool has_break = s_.skip_space();
      if (s_.take(closer)) break;
      if (s_.rest().empty()) s_.fail("this bracket is never closed", result.line);
      if (has_break && at_next_key())
        s_.fail(
            fmt::format("the bracket that line {} opens is not closed before this", result.line));
      if (s_.at(",") || s_.at(";")) {
        if (result.children.empty() || (gap != Gap::blank && s_.at(",")))
          s_.fail("a value is missing");
        has_comma = has_comma || s_.at(",");
        seen_comma_ = seen_comma_ || has_comma;
        gap = s_.advance(1) == "," ? Gap::comma : Gap::semicolon;
        continue;
      }
      if (s_.at("]") || s_.at(")") || s_.at("}"))
        s_.fail(fmt::format("expected '{}', not '{}'", closer, s_.rest().front()));
      if (gap == Gap::blank && has_break) gap = Gap::line_break;
      const Gap before = result.children.empty() ? Gap::comma : gap;
      gap = Gap::blank;
      is_in_table_ = false;
      result.children.emplace_back(value(closer)).gap = before;
    }
    s_.enter(outer);
    return in_rows(std::move(result), has_comma);
  }

  [[nodiscard]] bool at_next_key() const {
    Scanner ahead = s_;
    if (ahead.at_string() || read_key(ahead).empty()) return false;
    return ahead.at(" =") || ahead.at("= ") || ahead.at("=[");
  }

  [[nodiscard]] bool is_before_comma() const {
    Scanner ahead = s_;
    ahead.skip_space();
    return ahead.at(",");
  }

  /// Whether line breaks alone part the entries into as many rows as each has entries, as MATLAB
  /// allows. A comma that was forgotten does not leave that.
  static bool has_square_of_lines(const PastedValue& list) {
    const std::vector<PastedValue>& entries = list.children;
    const auto rows = static_cast<std::size_t>(
        1 + std::ranges::count(entries, Gap::line_break, &PastedValue::gap));
    for (std::size_t k = 1; k < entries.size(); ++k) {
      if (entries[k].kind == ValueKind::array ||
          (entries[k].gap == Gap::line_break) != (k % rows == 0))
        return false;
    }
    return entries.size() == rows * rows;
  }

  [[nodiscard]] PastedValue in_rows(PastedValue list, bool has_comma) const {
    const bool has_semicolon =
        std::ranges::count(list.children, Gap::semicolon, &PastedValue::gap) > 0;
    // A row of a list that has commas is far more often one formula than one without them.
    const bool is_matlab =
        has_semicolon || (!has_comma && !seen_comma_ && (is_outermost() || !is_before_comma()));
    const bool is_by_lines = is_outermost() && has_square_of_lines(list);
    std::vector<PastedValue> rows;
    for (std::size_t k = 0; k < list.children.size(); ++k) {
      PastedValue& entry = list.children[k];
      // In MATLAB, one row may have commas and the next none.
      const bool is_whole_row =
          has_semicolon && (k == 0 || entry.gap == Gap::semicolon) &&
          (k + 1 == list.children.size() || list.children[k + 1].gap == Gap::semicolon);
      if (has_comma && (entry.gap == Gap::blank || (entry.gap == Gap::line_break && !is_by_lines)))
        s_.fail("a comma is missing", entry.line);
      // NumPy wraps a long row of a matrix.
      if (rows.empty() || entry.gap == Gap::semicolon ||
          (entry.gap == Gap::line_break && is_outermost()))
        rows.push_back({ValueKind::array, entry.line});
      if (entry.kind != ValueKind::bare || (has_comma && !is_whole_row)) {
        rows.back().children.push_back(std::move(entry));
        continue;
      }
      for (std::string& piece :
           split_at_blanks(entry.text, is_matlab || split_at_blanks(entry.text, false).size() > 1))
        rows.back().children.push_back({ValueKind::bare, entry.line, std::move(piece)});
    }
    if (rows.size() == 1)
      return {ValueKind::array, list.line, "", "", std::move(rows.front().children)};
    list.children = std::move(rows);
    flatten_column(list);
    return list;
  }

  /// Whether an entry with so many open brackets goes on in the next line. A sign with a blank
  /// after it does not start an entry.
  [[nodiscard]] bool goes_on_below(int depth) const {
    Scanner ahead = s_;
    if (!s_.at_line_end() || !s_.is_in_array() || !ahead.skip_space()) return false;
    const bool at_sign = ahead.at("+") || ahead.at("-");
    return (at_sign && (depth > 0 || (seen_comma_ && ahead.rest().substr(1).starts_with(' ')))) ||
           ahead.at("*") || (ahead.at("/") && !ahead.at("/)")) || (depth > 0 && ahead.at(")"));
  }

  /// A value without quotes, up to the next entry.
  std::string bare(std::string_view closer) {
    std::string text;
    for (int depth = 0; !s_.rest().empty();) {
      const std::size_t before = s_.rest().size();
      s_.skip_blanks();
      if (!closer.empty() && (ends_with_operator(text) || goes_on_below(depth))) s_.skip_space();
      const bool has_blank = s_.rest().size() < before;
      if (s_.at_line_end() ||
          (!closer.empty() && s_.at("]") && text.find('[') == std::string::npos) ||
          (depth <= 0 && ends_bare(closer, text, has_blank)))
        break;
      if (has_blank) text += ' ';
      const char c = s_.advance(1).front();
      depth +=
          (c == '(' || c == '{' || c == '[' ? 1 : 0) - (c == ')' || c == '}' || c == ']' ? 1 : 0);
      text += c;
    }
    return text;
  }

  [[nodiscard]] bool ends_bare(std::string_view closer, const std::string& text,
                               bool has_blank) const {
    if (s_.at("[") && (text.ends_with('*') || (has_blank && !closer.empty()))) return true;
    if (Scanner ahead = s_; text.ends_with('*') && skip_array_type(ahead)) return true;
    if (!closer.empty())
      return s_.at(closer) || s_.at(",") || s_.at(";") || s_.at("]") ||
             (has_blank && s_.at_string());
    // A semicolon may also part the values of an option.
    Scanner ahead = s_;
    if (!ahead.take(";")) return false;
    ahead.skip_blanks();
    return ahead.at_line_end();
  }

  Scanner& s_;
  std::size_t depth_ = 0;
  /// Those of the levels that are calls such as reshape.
  std::size_t calls_ = 0;
  bool seen_comma_ = false;
  bool is_in_table_ = false;
};

}  // namespace

std::string toml_string(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') result += '\\';
    const bool is_control = static_cast<unsigned char>(c) < ' ' || c == '\x7F';
    result += is_control ? fmt::format("\\u{:04X}", static_cast<int>(c)) : std::string(1, c);
  }
  return result + '"';
}

std::string read_key(Scanner& scanner) {
  std::string key;
  for (std::size_t parts = 1;; ++parts) {
    if (parts > limits::nesting)
      scanner.fail(fmt::format("nested more than {} deep", limits::nesting));
    if (scanner.at_string()) {
      key += scanner.take_string();
    } else {
      const std::string_view word =
          scanner.rest().substr(0, scanner.rest().find_first_of(" \t\n.=,;[]{}()#\""));
      if (word.empty()) return "";
      const std::string_view name = scanner.advance(std::min(word.size(), word.find("\u00A0")));
      key += name.find_first_not_of(std::string(word_letters) + "-") == std::string_view::npos
                 ? std::string(name)
                 : toml_string(name);
    }
    Scanner ahead = scanner;
    ahead.skip_blanks();
    if (!ahead.take(".")) return key;
    ahead.skip_blanks();
    scanner.advance(scanner.rest().size() - ahead.rest().size());
    key += '.';
  }
}

PastedValue read_value(Scanner& scanner) { return ValueReader(scanner).value(""); }

}  // namespace driftless::detail
