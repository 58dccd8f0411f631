#include <algorithm>
#include <cctype>

#include <fmt/format.h>
#include <toml++/toml.h>

#include <driftless/files/detail/document.hpp>
#include <driftless/files/detail/encoding.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless::detail {
namespace {

constexpr std::string_view no_break_space = "\u00A0";
constexpr std::string_view opening_quote = "\u201C";
constexpr std::string_view closing_quote = "\u201D";

/// Puts every bare value in quotes, so that toml++ never rounds a number to a double, and quotes
/// keys that are not ASCII. Lines stay where they are.
class BareValueQuoter {
 public:
  BareValueQuoter(std::string_view source, const std::string& file) : rest_(source), file_(file) {}

  std::string run() {
    while (!rest_.empty()) {
      const char c = rest_.front();
      if (c == '#') {
        rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
      } else if (c == '"' || c == '\'') {
        copy_string();
      } else if (rest_.starts_with(opening_quote)) {
        copy_typographic_string();
      } else if (rest_.starts_with(no_break_space)) {
        rest_.remove_prefix(no_break_space.size());
        output_ += ' ';
      } else if (delimiters.find(c) != std::string_view::npos) {
        follow(c);
        copy(1);
      } else {
        copy_bare();
      }
    }
    return std::move(output_);
  }

 private:
  static constexpr std::string_view delimiters = " \t\n,[]{}=#\"";

  void copy(std::size_t count) {
    count = std::min(count, rest_.size());
    output_ += rest_.substr(0, count);
    rest_.remove_prefix(count);
  }

  void follow(char c) {
    if (c == '=') {
      in_value_ = true;
    } else if (c == '\n' && open_.empty()) {
      in_value_ = false;
      dots_ = 0;
    } else if (c == '{' || (c == '[' && in_value_)) {
      open_ += c;
      in_value_ = c == '[';
      check_nesting();
    } else if ((c == '}' || c == ']') && !open_.empty()) {
      open_.pop_back();
      in_value_ = true;
    } else if (c == ',' && open_.ends_with('{')) {
      in_value_ = false;
    }
  }

  void check_nesting() const {
    if (open_.size() + dots_ <= limits::nesting) return;
    throw LocatedError(fmt::format("{}:{}: nested more than {} deep", file_,
                                   std::ranges::count(output_, '\n') + 1, limits::nesting));
  }

  void copy_string() {
    const char quote = rest_.front();
    const std::string fence(rest_.starts_with(std::string(3, quote)) ? 3 : 1, quote);
    copy(fence.size());
    while (!rest_.empty() && !rest_.starts_with(fence)) {
      if (fence.size() == 1 && rest_.front() == '\n') return;
      copy(quote == '"' && rest_.front() == '\\' ? 2 : 1);
    }
    copy(fence.size());
    while (fence.size() == 3 && rest_.starts_with(quote)) copy(1);
  }

  void copy_typographic_string() {
    rest_.remove_prefix(opening_quote.size());
    output_ += '"';
    while (!rest_.empty() && rest_.front() != '\n' && !rest_.starts_with(closing_quote)) copy(1);
    if (rest_.starts_with(closing_quote)) {
      rest_.remove_prefix(closing_quote.size());
      output_ += '"';
    }
  }

  void copy_bare() {
    std::string_view token = rest_.substr(0, rest_.find_first_of(delimiters));
    token = token.substr(0, token.find(no_break_space));
    rest_.remove_prefix(token.size());
    if (!in_value_) {
      dots_ += static_cast<std::size_t>(std::ranges::count(token, '.'));
      check_nesting();
      if (std::ranges::all_of(token, [](unsigned char c) { return c < 128; })) {
        output_ += token;
        return;
      }
    }
    output_ += '"';
    for (const char c : token) output_.append(c == '\\' ? 2 : 1, c);
    output_ += '"';
  }

  std::string_view rest_;
  const std::string& file_;
  std::string output_;
  std::string open_;
  std::size_t dots_ = 0;
  bool in_value_ = false;
};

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

std::string likely_fix(std::string_view line, std::string_view complaint) {
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  const auto comma = line.find(',');
  if (complaint.find("saw ','") != std::string_view::npos && comma != std::string_view::npos &&
      comma > 0 && comma + 1 < line.size() && is_digit(line[comma - 1]) &&
      is_digit(line[comma + 1])) {
    return "; a decimal takes a point, not a comma";
  }
  if (complaint.find("saw '\"'") != std::string_view::npos) {
    return "; a comma is missing, or a formula with spaces needs quotes";
  }
  return "";
}

}  // namespace

Entry parse_document(std::string_view bytes, const std::string& file) {
  const std::string source = Entry::given(file, "", "").locate([&] { return decode_text(bytes); });
  try {
    const toml::table root = toml::parse(BareValueQuoter(source, file).run());
    return convert(root, "", std::make_shared<const std::string>(file));
  } catch (const toml::parse_error& error) {
    const std::vector<std::string> lines = split(source, '\n');
    const std::size_t number = std::clamp<std::size_t>(error.source().begin.line, 1, lines.size());
    const std::string& line = lines[number - 1];
    throw LocatedError(fmt::format("{}:{}: not valid TOML: {}{}\n    {:.200}", file, number,
                                   error.description(), likely_fix(line, error.description()),
                                   line));
  }
}

}  // namespace driftless::detail
