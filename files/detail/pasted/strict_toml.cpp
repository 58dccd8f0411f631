#include <algorithm>

#include <driftless/files/detail/pasted/dialect.hpp>
#include <driftless/files/detail/pasted/shapes.hpp>
#include <driftless/files/detail/pasted/strict_toml.hpp>
#include <driftless/files/detail/pasted/values.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless::detail {
namespace {

class TomlRewriter {
 public:
  TomlRewriter(std::string_view source, const std::string& file) : s_(source, file) {}

  std::string run() {
    for (s_.skip_space(); !s_.rest().empty(); s_.skip_space()) {
      move_to(s_.line());
      s_.at("[") ? header() : statement();
      s_.skip_blanks();
      s_.take(";");
      s_.skip_blanks();
      s_.set_in_c(false);
      if (!s_.at_line_end())
        s_.fail(s_.at_string() || s_.at(",") ? "several values need brackets, as in [a, b]"
                                             : "the line goes on after its value; write one value "
                                               "to a line, and any operation in its entries");
    }
    return std::move(output_);
  }

 private:
  void write(std::string_view text) {
    line_ += static_cast<std::size_t>(std::ranges::count(text, '\n'));
    output_ += text;
  }

  void move_to(std::size_t line) {
    while (line_ < line) write("\n");
  }

  void header() {
    const bool is_list = s_.take("[[");
    if (!is_list) s_.take("[");
    s_.skip_blanks();
    const std::string key = read_key(s_);
    s_.skip_blanks();
    if (key.empty() || !s_.take(is_list ? "]]" : "]"))
      s_.fail("expected the name of a table, as in [claims]");
    write(is_list ? "[[" + key + "]]" : "[" + key + "]");
  }

  /// The name in "const double b[4] =" or in "real(dp), parameter :: b(4) ="; empty for any other
  /// line.
  std::string declared_name(Dialect& dialect) {
    const std::string_view line = s_.rest().substr(0, s_.rest().find('\n'));
    // The type may have an equals sign of its own, as real(kind=8) does.
    const std::string type = lower_case(trimmed(line.substr(0, line.find_first_of("(,*:"))));
    const bool is_fortran = type == "real" || line.find(" :: ") < line.find('=');
    const std::size_t colons = is_fortran ? line.find("::") : std::string_view::npos;
    const std::string_view head =
        line.substr(0, line.find('=', colons == std::string_view::npos ? 0 : colons));
    const std::string first(head.substr(0, head.find(' ')));
    const bool is_c = first == "const" || first == "static" || first == "constexpr" ||
                      first == "double" || first == "float" || first == "long";
    if ((colons == std::string_view::npos && !is_c) ||
        !s_.rest().substr(head.size()).starts_with('='))
      return "";
    std::string_view name = colons == std::string_view::npos ? head : head.substr(colons + 2);
    name = trimmed(name.substr(0, name.find_first_of("[(")));
    if (name == first) return "";
    const bool has_colons = colons != std::string_view::npos;
    if (has_colons) dialect.language = Dialect::Language::fortran;
    // Julia declares a constant too, but with no type.
    if (!has_colons && trimmed(name.substr(0, name.rfind(' '))) != "const")
      dialect.language = Dialect::Language::c;
    dialect.declared =
        declared_type(has_colons ? head.substr(0, colons) : name.substr(0, name.rfind(' ')));
    s_.advance(head.size());
    return toml_string(name.substr(name.rfind(' ') + 1));
  }

  /// Skips a line that imports names, and notes what it tells of the language.
  bool take_import(std::string_view line) {
    if ((!s_.at("import ") && !s_.at("from ") && !s_.at("using ")) ||
        line.find('=') != std::string_view::npos)
      return false;
    const auto names = [&](const char* module) {
      return line.find(module) != std::string_view::npos;
    };
    const bool is_numpy = names("numpy") || names("pylab") || names("scipy");
    if (s_.at("from ") && is_numpy && (names("*") || names("reshape"))) has_numpy_names_ = true;
    if (s_.at("from ") || (s_.at("import ") && (is_numpy || names("math") || names("sympy"))))
      is_python_ = true;
    s_.advance(line.size());
    return true;
  }

  void statement() {
    const std::string_view start = s_.rest();
    const std::string_view line = start.substr(0, start.find('\n'));
    if (take_import(line)) return;
    Dialect dialect;
    std::string key = declared_name(dialect);
    const bool is_declared = !key.empty();
    if (!is_declared) key = read_key(s_);
    s_.set_in_c(dialect.language == Dialect::Language::c);
    s_.skip_blanks();
    if (key.empty() || !s_.take("=")) refuse_statement(line);
    s_.skip_blanks();
    Scanner ahead = s_;
    if (ahead.skip_space() && ahead.at("{")) s_.skip_space();
    dialect.has_numpy_names = has_numpy_names_ && !is_declared;
    PastedValue value = read_value(s_, dialect);
    if (is_declared)
      fit_to_declaration(value, start.substr(0, start.size() - s_.rest().size()), s_);
    // These two hold prose.
    if (key != "name" && key != "description")
      check_arithmetic(value, with_earlier_signs(dialect, value), s_);
    write(key + " = ");
    write_value(value);
  }

  [[noreturn]] void refuse_statement(std::string_view line) const {
    if (s_.at(":=")) s_.fail("expected key = value; write = for :=, and no colon at the end");
    s_.fail(line.find('=') != std::string_view::npos
                ? "expected key = value; write each array once and whole, with its final entries"
                : "expected key = value");
  }

  /// An array that does not show its language is in that of the statements before it.
  Dialect with_earlier_signs(Dialect dialect, const PastedValue& value) {
    using enum Dialect::Language;
    is_python_ = is_python_ || dialect.language == python;
    is_c_ = is_c_ || dialect.language == c;
    if (dialect.language == unknown && value.kind == PastedValue::Kind::array) {
      if (is_c_ && dialect.has_braces) dialect.language = c;
      if (is_python_ && !dialect.has_braces) dialect.language = python;
    }
    dialect.may_be_matlab = dialect.may_be_matlab || s_.at(";");
    return dialect;
  }

  void write_value(const PastedValue& value) {
    using enum PastedValue::Kind;
    if (value.kind == string || value.kind == bare)
      return write(value.kind == bare ? toml_string(value.text) : value.text);
    write(value.kind == array ? "[" : "{");
    for (const PastedValue& child : value.children) {
      if (&child != value.children.data()) write(",");
      // TOML allows no line break between the members of such a table.
      value.kind == array ? move_to(child.line) : write(child.key + " = ");
      write_value(child);
    }
    write(value.kind == array ? "]" : "}");
  }

  Scanner s_;
  std::string output_;
  std::size_t line_ = 1;
  bool is_python_ = false;
  bool is_c_ = false;
  bool has_numpy_names_ = false;
};

}  // namespace

std::string as_strict_toml(std::string_view source, const std::string& file) {
  return TomlRewriter(source, file).run();
}

std::string without_fences(std::string_view source) {
  std::string text;
  bool is_inside = false;
  bool has_fence = false;
  for (std::size_t begin = 0; begin < source.size();) {
    const std::string_view line = source.substr(begin, source.find('\n', begin) - begin);
    begin += line.size() + 1;
    const bool is_fence = trimmed(line).starts_with("```") || trimmed(line).starts_with("~~~");
    is_inside = is_inside != is_fence;
    has_fence = has_fence || is_fence;
    // A key outside the fence must not get lost.
    if (!is_fence &&
        (is_inside || line.find('=') != std::string_view::npos || trimmed(line).starts_with('[')))
      text += line;
    text += '\n';
  }
  return has_fence ? text : std::string(source);
}

}  // namespace driftless::detail
