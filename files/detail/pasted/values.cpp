#include <algorithm>
#include <optional>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/pasted/entry_text.hpp>
#include <driftless/files/detail/pasted/rows.hpp>
#include <driftless/files/detail/pasted/shapes.hpp>
#include <driftless/files/detail/pasted/values.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless::detail {
namespace {

using Gap = PastedValue::Gap;
using ValueKind = PastedValue::Kind;

class ValueReader {
 public:
  ValueReader(Scanner& scanner, Dialect& dialect) : s_(scanner), dialect_(dialect) {}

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
    // Only Fortran takes any letter case.
    if (s_.at("RESHAPE(") || s_.at("TRANSPOSE(")) dialect_.language = Dialect::Language::fortran;
    const bool is_transposed = take_call_on_array("transpose");
    const bool is_by_rows = take_call_on_array("np.reshape");
    if (is_by_rows) dialect_.language = Dialect::Language::python;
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
    const std::string_view shape = s_.rest().substr(0, s_.rest().find('\n'));
    if (!is_transposed && !is_by_rows && dialect_.has_numpy_names &&
        shape.find("order") == std::string_view::npos)
      s_.refuse(
          "NumPy's reshape fills a matrix by rows, and any other by columns; write np.reshape, or "
          "leave the import out");
    is_transposed ? transpose(result, s_) : reshape(result, s_, is_by_rows);
    return result;
  }

  /// An array with what gives it its type; empty if none stands here.
  std::optional<PastedValue> typed_array(bool& may_be_python_list) {
    const std::string_view before = s_.rest();
    const bool is_call = skip_array_type(s_);
    const std::string_view type = before.substr(0, before.size() - s_.rest().size());
    const std::string_view closer = take_opening();
    if (closer.empty()) return std::nullopt;
    if (is_call && type.find('.') != std::string_view::npos)
      dialect_.language = Dialect::Language::python;
    if (closer == "/)") dialect_.language = Dialect::Language::fortran;
    if (closer == "}") dialect_.has_braces = true;
    const std::string_view start = s_.rest();
    PastedValue result = array(closer);
    const std::string_view text = start.substr(0, start.size() - s_.rest().size());
    may_be_python_list = type.empty() && (closer == "]" || closer == ")") &&
                         dialect_.language != Dialect::Language::fortran &&
                         text.find(';') == std::string_view::npos &&
                         (result.children.size() == 1 || text.find(',') != std::string_view::npos);
    if (is_call) close_call(result, s_);
    // SymPy prints a vector as a column.
    if (is_call && type.substr(0, type.find('(')).ends_with("Matrix")) flatten_column(result);
    if (closer == "}" && !s_.is_in_array()) refuse_postfix_function();
    return result;
  }

  /// Mathematica's functions start with a capital, as in {...} // Transpose.
  void refuse_postfix_function() const {
    const std::string_view line = trimmed(s_.rest().substr(0, s_.rest().find('\n')));
    const std::string_view name = line.starts_with("//") ? trimmed(line.substr(2)) : "";
    if (dialect_.language != Dialect::Language::c && name != "N" &&
        name.find_first_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ(#") == 0)
      s_.refuse(
          "'//' starts a comment in C, and applies a function in Mathematica; write # for a "
          "comment, and paste the result of a function");
  }

  /// An array with all that may surround it; empty if none stands here.
  std::optional<PastedValue> scaled_array(std::string_view outer, const std::string& factor) {
    std::optional<PastedValue> result = shaped_array();
    bool may_be_python_list = false;
    if (!result) result = typed_array(may_be_python_list);
    if (!result) return std::nullopt;
    if (s_.take("'") || s_.take(".'") || s_.take(".T")) transpose(*result, s_);
    s_.skip_blanks();
    if (factor.ends_with("**") || s_.at("**") || s_.at("^") || s_.at(".^"))
      s_.refuse("an array cannot be part of a power here; write the power in each entry");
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

  /// Skips the type in Fortran's [real(dp) :: 1, 2]. Returns whether there was one.
  bool skip_entry_type() {
    const std::string_view head = s_.rest().substr(0, s_.rest().find_first_of(",]\n"));
    if (!lower_case(trimmed(head)).starts_with("real") || head.find("::") == std::string_view::npos)
      return false;
    s_.advance(head.find("::") + 2);
    dialect_.language = Dialect::Language::fortran;
    return true;
  }

  PastedValue array(std::string_view closer) {
    PastedValue result{ValueKind::array, s_.line()};
    const std::string_view outer = s_.enter(closer);
    const std::string_view start = s_.rest();
    const bool is_real = skip_entry_type();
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
        gap = take_separator(gap, result.children.empty());
        has_comma = has_comma || gap == Gap::comma;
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
    result = in_rows(std::move(result),
                     {.text = start.substr(0, start.size() - s_.rest().size()),
                      .has_comma = has_comma,
                      .is_outermost = is_outermost(),
                      .is_among_commas = seen_comma_ || (!is_outermost() && is_before_comma())},
                     s_);
    if (result.layout == PastedValue::Layout::blanks ||
        result.layout == PastedValue::Layout::column)
      dialect_.may_be_matlab = true;
    if (is_real) convert_to_real(result);
    return result;
  }

  /// Takes a comma or a semicolon, where `before` is what has followed the last entry so far.
  Gap take_separator(Gap before, bool is_first) {
    if (is_first || (before != Gap::blank && s_.at(","))) s_.fail("a value is missing");
    if (s_.at(";;"))
      s_.refuse("Julia's ;; parts the columns of a matrix; write its rows, as in [a b; c d]");
    seen_comma_ = seen_comma_ || s_.at(",");
    return s_.advance(1) == "," ? Gap::comma : Gap::semicolon;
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
  Dialect& dialect_;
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

PastedValue read_value(Scanner& scanner, Dialect& dialect) {
  const std::size_t ampersands = scanner.ampersands();
  PastedValue value = ValueReader(scanner, dialect).value("");
  if (scanner.ampersands() > ampersands) dialect.language = Dialect::Language::fortran;
  return value;
}

}  // namespace driftless::detail
