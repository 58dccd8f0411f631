#include <algorithm>
#include <charconv>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/document.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless::detail {

Entry Entry::given(const std::string& origin, std::string key, std::string content) {
  Entry entry;
  entry.key = std::move(key);
  entry.content = std::move(content);
  entry.file = std::make_shared<const std::string>(origin);
  return entry;
}

std::string Entry::place() const { return line == 0 ? *file : fmt::format("{}:{}", *file, line); }

std::string Entry::serialised() const {
  std::string text = fmt::format("{}:{}={}:{}(", key.size(), key, content.size(), content);
  for (const Entry& child : children) text += child.serialised();
  return text + ")";
}

std::vector<std::string> Entry::keys() const {
  std::vector<std::string> names;
  for (const Entry& child : table()) names.push_back(child.key);
  return names;
}

void Entry::fail(std::string_view cause) const {
  throw LocatedError(fmt::format("{}: {}{}{}", place(), key, key.empty() ? "" : ": ", cause));
}

const std::string& Entry::text() const {
  if (kind != Kind::text) {
    fail(fmt::format("expected a single value, not {}",
                     kind == Kind::array ? "an array" : "a table"));
  }
  return content;
}

bool Entry::boolean() const {
  const std::string word = lower_case(trimmed(text()));
  if (word != "true" && word != "false") {
    fail(fmt::format("expected true or false, not '{}'", content));
  }
  return word == "true";
}

long Entry::integer(long lowest, long highest) const {
  std::string digits = replaced(replaced(lower_case(trimmed(text())), "_", ""), "**", "^");
  if (digits.starts_with('+')) digits.erase(0, 1);
  if (digits.starts_with("10^")) digits = "1e" + digits.substr(3);
  // Every whole number in the range of a long is a long double too.
  long double value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error != std::errc{} || end != digits.data() + digits.size() ||
      !(value >= lowest && value <= highest) || value != std::floor(value)) {
    fail(fmt::format("expected a whole number from {} to {}, not '{}'", lowest, highest, content));
  }
  return static_cast<long>(value);
}

std::size_t Entry::choice(const std::vector<std::string>& choices) const {
  return locate([&] { return choose("value", text(), choices); });
}

const std::vector<Entry>& Entry::array() const {
  if (kind == Kind::text && content.find_first_of("[{<") != std::string::npos)
    fail("expected an array, as in [a, b], with no function or operator before it; write its rows");
  if (kind != Kind::array) fail("expected an array, as in [a, b]");
  return children;
}

const std::vector<Entry>& Entry::array(std::size_t size, std::string_view reason) const {
  if (array().size() != size) {
    // Decimal commas cut each number in two, and leave only whole ones.
    const bool may_be_cut =
        children.size() > size && children.size() <= 2 * size &&
        std::ranges::all_of(children, [](const Entry& child) {
          return child.kind == Kind::text &&
                 child.content.find_first_not_of("-0123456789") == std::string::npos;
        });
    fail(fmt::format("expected {} {} ({}), found {}{}", size, size == 1 ? "entry" : "entries",
                     reason, children.size(),
                     may_be_cut ? "; a decimal takes a point, not a comma" : ""));
  }
  return children;
}

std::vector<Entry> Entry::list() const {
  return kind == Kind::array ? children : std::vector<Entry>{*this};
}

const std::vector<Entry>& Entry::table() const {
  if (kind != Kind::table) fail(fmt::format("expected a table, as in [{}]", key));
  return children;
}

const Entry* Entry::find(std::string_view name) const {
  const auto found = std::ranges::find(table(), name, &Entry::key);
  return found == children.end() ? nullptr : &*found;
}

const Entry& Entry::at(std::string_view name) const {
  const Entry* found = find(name);
  if (found == nullptr) fail(fmt::format("the key '{}' is missing", name));
  return *found;
}

std::string Entry::text_or(std::string_view name, const std::string& otherwise) const {
  const Entry* found = find(name);
  return found == nullptr ? otherwise : found->text();
}

void Entry::allow_keys(const std::vector<std::string>& known) const {
  for (const Entry& child : table()) {
    if (std::ranges::find(known, child.key) != known.end()) continue;
    const std::string where = key.empty() ? "" : fmt::format("in [{}]: ", key);
    throw LocatedError(
        fmt::format("{}: {}{}", child.place(), where, unknown_name("key", child.key, known)));
  }
}

void Entry::set(Entry member) {
  const auto found = std::ranges::find(children, member.key, &Entry::key);
  (found == children.end() ? children.emplace_back() : *found) = std::move(member);
}

void Entry::erase(std::string_view name) {
  std::erase_if(children, [&](const Entry& child) { return child.key == name; });
}

void check_format(const Entry& root) {
  const Entry* format = root.find("format");
  if (format != nullptr && format->integer(1, 1'000'000) > 1) {
    format->fail("this file is from a later release; this one reads format 1");
  }
}

}  // namespace driftless::detail
