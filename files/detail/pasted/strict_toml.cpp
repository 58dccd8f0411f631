#include <algorithm>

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
      if (!s_.at_line_end())
        s_.fail(s_.at_string() || s_.at(",") ? "several values need brackets, as in [a, b]"
                                             : "the line goes on after its value");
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
  std::string declared_name() {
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
    s_.advance(head.size());
    return toml_string(name.substr(name.rfind(' ') + 1));
  }

  void statement() {
    const std::string_view line = s_.rest().substr(0, s_.rest().find('\n'));
    if ((s_.at("import ") || s_.at("from ") || s_.at("using ")) &&
        line.find('=') == std::string_view::npos) {
      s_.advance(line.size());
      return;
    }
    std::string key = declared_name();
    if (key.empty()) key = read_key(s_);
    s_.skip_blanks();
    if (key.empty() || !s_.take("=")) s_.fail("expected key = value");
    s_.skip_blanks();
    Scanner ahead = s_;
    if (ahead.skip_space() && ahead.at("{")) s_.skip_space();
    write(key + " = ");
    write_value(read_value(s_));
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
