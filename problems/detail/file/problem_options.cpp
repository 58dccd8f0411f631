#include <algorithm>

#include <fmt/format.h>

#include <driftless/problems/detail/file/problem_options.hpp>

namespace driftless::detail {
namespace {

Entry as_list(const Entry& option) {
  Entry list = option;
  list.kind = Entry::Kind::array;
  list.children = listed_values(option);
  list.content.clear();
  return list;
}

/// The start, with one entry for each declaration.
Entry start_by_declaration(const Entry& root, const std::vector<Declaration>& declarations) {
  const Entry* typed = root.find("start");
  Entry start =
      typed == nullptr && root.find("solution") != nullptr ? root.at("solution") : root.at("start");
  const std::vector<Entry> entries = start.list();
  const std::size_t dimension = declarations.back().offset + declarations.back().size();
  start.key = "start";
  start.kind = Entry::Kind::array;
  start.content.clear();
  start.children = entries;
  if (entries.size() != dimension || dimension == declarations.size()) {
    static_cast<void>(start.array(declarations.size(), "one for each entry of `variables`"));
    return start;
  }
  start.children.clear();
  for (const Declaration& declaration : declarations) {
    const auto first = entries.begin() + static_cast<long>(declaration.offset);
    Entry& entry = start.children.emplace_back(*first);
    if (!declaration.range) continue;
    entry.kind = Entry::Kind::array;
    entry.content.clear();
    entry.children.assign(first, first + static_cast<long>(declaration.size()));
  }
  return start;
}

void write_element(const Entry& option, const Declaration& array, long index, Entry& entry) {
  if (entry.kind == Entry::Kind::array) {
    static_cast<void>(entry.array(array.size(), "one for each element of " + array.name));
    entry.children[array.range.value_or(IndexRange{}).position(index)] = option;
    return;
  }
  const std::string others = entry.text();
  entry = option;
  entry.content =
      fmt::format("delta(i, {0})*({1}) + (1 - delta(i, {0}))*({2})", index, option.content, others);
}

}  // namespace

void write_parameters(Specification& options, Entry& root) {
  const Entry* typed = root.find("parameters");
  if (typed == nullptr) return;
  Entry parameters = *typed;
  for (const Entry& entry : typed->table()) {
    if (const std::optional<Entry> option = options.take(entry.key))
      parameters.set(entry.kind == Entry::Kind::array ? as_list(*option) : *option);
  }
  root.set(std::move(parameters));
}

bool write_start(Specification& options, const std::vector<Declaration>& declarations,
                 Entry& root) {
  if (options.keys_left().empty()) return false;
  Entry start = start_by_declaration(root, declarations);
  for (std::size_t k = 0; k < declarations.size(); ++k) {
    const Declaration& declaration = declarations[k];
    if (const std::optional<Entry> option = options.take(declaration.name)) {
      const bool is_list = declaration.range && (option->content.starts_with('[') ||
                                                 option->content.find(';') != std::string::npos);
      start.children[k] = is_list ? as_list(*option) : *option;
    }
    if (!declaration.range) continue;
    const IndexRange range = *declaration.range;
    for (const std::string& key : options.keys_left()) {
      // q[3] is q3.
      std::string name = key;
      std::erase_if(name, [](char c) { return c == '[' || c == ']'; });
      const std::optional<long> index = index_in_name(name, declaration.name, range);
      const std::optional<Entry> option = index ? options.take(key) : std::nullopt;
      if (index && option) write_element(*option, declaration, *index, start.children[k]);
    }
  }
  options.finish();
  root.set(std::move(start));
  return true;
}

}  // namespace driftless::detail
