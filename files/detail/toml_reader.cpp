#include <algorithm>
#include <cctype>

#include <fmt/format.h>
#include <toml++/toml.h>

#include <driftless/files/detail/document.hpp>
#include <driftless/files/detail/encoding.hpp>
#include <driftless/files/detail/pasted/scanner.hpp>
#include <driftless/files/detail/pasted/strict_toml.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless::detail {
namespace {

Entry convert(const toml::node& node, const std::string& key,
              const std::shared_ptr<const std::string>& file) {
  Entry entry;
  entry.key = key;
  entry.file = file;
  entry.line = std::max<std::size_t>(node.source().begin.line, 1);
  entry.last_line = std::max<std::size_t>(node.source().end.line, entry.line);
  if (const toml::array* array = node.as_array()) {
    entry.kind = Entry::Kind::array;
    for (const toml::node& item : *array) entry.children.push_back(convert(item, key, file));
  } else if (const toml::table* table = node.as_table()) {
    entry.kind = Entry::Kind::table;
    std::vector<std::pair<const toml::key*, const toml::node*>> members;
    for (const auto& [name, value] : *table) members.emplace_back(&name, &value);
    std::ranges::sort(members, [](const auto& a, const auto& b) {
      return a.second->source().begin < b.second->source().begin;
    });
    for (const auto& [name, value] : members) {
      entry.children.push_back(convert(*value, std::string(name->str()), file));
    }
  } else {
    entry.content = node.value_or(std::string());
  }
  return entry;
}

Entry parse_text(const std::string& source, const std::string& file) try {
  return convert(toml::parse(as_strict_toml(source, file)), "",
                 std::make_shared<const std::string>(file));
} catch (const toml::parse_error& error) {
  std::string cause(error.description());
  if (cause.find("escape sequence") != std::string::npos)
    cause += "; write a text with backslashes between ''' and '''";
  Scanner(source, file).fail(cause, std::max<std::size_t>(error.source().begin.line, 1));
}

}  // namespace

Entry parse_document(std::string_view bytes, const std::string& file) {
  const std::string source = Entry::given(file, "", "").locate([&] { return decode_text(bytes); });
  try {
    return parse_text(source, file);
  } catch (const LocatedError&) {
    // A file that is valid as it stands may have a fence within one of its texts.
    const std::string inner = without_fences(source);
    if (inner == source) throw;
    return parse_text(inner, file);
  }
}

}  // namespace driftless::detail
