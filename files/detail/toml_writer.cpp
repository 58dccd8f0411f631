#include <algorithm>

#include <driftless/files/detail/document.hpp>
#include <driftless/files/detail/pasted/values.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless::detail {
namespace {

constexpr std::size_t line_width = 100;

std::string in_quotes(const std::string& text) {
  if (text.find('\n') == std::string::npos) return toml_string(text);
  // A reader drops the line break that follows the opening quotes.
  std::string result = "\"\"\"";
  for (std::size_t begin = 0; begin <= text.size();) {
    const std::string line = text.substr(begin, text.find('\n', begin) - begin);
    const std::string string = toml_string(line);
    result += "\n" + string.substr(1, string.size() - 2);
    begin += line.size() + 1;
  }
  return result + "\"\"\"";
}

std::string key_text(const std::string& key) {
  const bool is_bare =
      !key.empty() && lower_case(key).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-") ==
                          std::string::npos;
  return is_bare ? key : in_quotes(key);
}

/// Only what every TOML reader takes without loss goes without quotes.
std::string single_value(const std::string& text) {
  constexpr std::size_t longest_integer = 15;
  const std::string digits = text.substr(text.starts_with('-') ? 1 : 0);
  const bool is_integer = !digits.empty() && digits.size() <= longest_integer &&
                          (digits == "0" || digits[0] != '0') &&
                          digits.find_first_not_of("0123456789") == std::string::npos;
  return is_integer || text == "true" || text == "false" ? text : in_quotes(text);
}

std::string value_text(const Entry& entry, const std::string& indent) {
  if (entry.kind == Entry::Kind::text) return single_value(entry.content);
  const bool is_table = entry.kind == Entry::Kind::table;
  std::vector<std::string> items;
  items.reserve(entry.children.size());
  for (const Entry& child : entry.children)
    items.push_back((is_table ? key_text(child.key) + " = " : "") +
                    value_text(child, indent + "  "));
  const std::string flat = joined(items);
  if (is_table) return "{ " + flat + " }";
  if (indent.size() + entry.key.size() + flat.size() + 5 <= line_width) return "[" + flat + "]";

  // The rows of a matrix and the equations of a scheme each get a line.
  const bool is_packed =
      entry.children.front().kind == Entry::Kind::text && flat.find('=') == std::string::npos;
  std::string text = "[";
  std::size_t column = line_width;
  for (const std::string& item : items) {
    if (!is_packed || column + item.size() + 2 > line_width) {
      text += "\n" + indent + " ";
      column = indent.size() + 1;
    }
    text += " " + item + ",";
    column += item.size() + 2;
  }
  return text + "\n" + indent + "]";
}

}  // namespace

std::string toml_text(const Entry& root) {
  const auto line = [](const Entry& entry) {
    return key_text(entry.key) + " = " + value_text(entry, "") + "\n";
  };
  std::string text;
  std::string tables;
  for (const Entry& entry : root.table()) {
    if (entry.kind != Entry::Kind::table) {
      text += line(entry);
    } else if (!entry.children.empty()) {
      tables += "\n[" + key_text(entry.key) + "]\n";
      for (const Entry& member : entry.children) tables += line(member);
    }
  }
  return text + tables;
}

}  // namespace driftless::detail
