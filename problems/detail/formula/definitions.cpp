// The order in which a scope binds definitions that use each other.
#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/problems/detail/formula/scope.hpp>

namespace driftless::detail {
namespace {

void collect_names(const Formula& formula, std::vector<std::string>& names) {
  if (formula.kind == Formula::Kind::name || formula.kind == Formula::Kind::element)
    names.push_back(formula.name);
  const bool is_summation = formula.kind == Formula::Kind::summation;
  for (const Formula& operand : formula.operands) {
    const auto before = std::ssize(names);
    collect_names(operand, names);
    if (is_summation && &operand == &formula.operands.back())
      names.erase(std::remove(names.begin() + before, names.end(), formula.name), names.end());
  }
}

}  // namespace

std::vector<std::string> free_names(const Formula& formula) {
  std::vector<std::string> names;
  collect_names(formula, names);
  return names;
}

struct Scope::Definition {
  const Entry* entry = nullptr;
  /// One, unless the entry is a list.
  std::vector<Formula> formulas;
  std::vector<std::string> waits_for;
  bool uses_index = false;
  bool open = false;
  bool done = false;

  Definition(const Entry& from, Notation notation) : entry(&from) {
    if (notation == Notation::plain) static_cast<void>(from.text());
    for (const Entry& each : from.list())
      collect_names(formulas.emplace_back(parse_formula(each, notation)), waits_for);
    if (formulas.empty()) from.fail("the list is empty");
    uses_index = std::ranges::count(waits_for, array_index) > 0;
  }

  [[noreturn]] void refuse_cycle(const std::vector<Definition*>& path) const {
    std::vector<std::string> names;
    for (auto step = std::ranges::find(path, this); step != path.end(); ++step)
      names.push_back((*step)->entry->key);
    names.push_back(entry->key);
    entry->fail("circular definition: " + joined(names, " -> "));
  }
};

void Scope::bind_definition(Definition& definition) {
  const Entry& entry = *definition.entry;
  if (entry.kind == Entry::Kind::array) {
    Array array{{1, std::ssize(entry.children)}, {}};
    for (const Entry& element : entry.children) array.elements.push_back(read(element));
    bind(entry.key, std::move(array), entry);
  } else if (definition.uses_index && names_.has_array_index) {
    require_free(entry.key, entry);
    names_.indexed[entry.key] = std::make_shared<const IndexedDefinition>(
        IndexedDefinition{entry, std::move(definition.formulas.front())});
  } else {
    bind(entry.key, in_formula(entry, [&] { return build(definition.formulas.front()); }), entry);
  }
}

void Scope::define_in_order(const std::vector<std::string>& wanted,
                            const std::vector<Entry>& definitions) {
  std::map<std::string, Definition> pending;
  for (const Entry& entry : definitions) {
    if (names_.has(entry.key) || !pending.try_emplace(entry.key, entry, names_.notation).second)
      entry.fail(fmt::format("the name '{}' is taken", entry.key));
  }
  // Depth first without recursion: a chain of definitions may be as long as the file.
  for (const std::string& name : wanted) {
    const auto first = pending.find(name);
    if (first == pending.end()) continue;
    std::vector<Definition*> path{&first->second};
    while (!path.empty() && !path.back()->done) {
      Definition& current = *path.back();
      current.open = true;
      if (current.waits_for.empty()) {
        bind_definition(current);
        current.done = true;
        path.pop_back();
        continue;
      }
      const auto next = pending.find(current.waits_for.back());
      current.waits_for.pop_back();
      if (next == pending.end() || next->second.done) continue;
      if (next->second.open) next->second.refuse_cycle(path);
      path.push_back(&next->second);
    }
  }
}

void Scope::define(const std::vector<Entry>& definitions) {
  std::vector<std::string> all;
  all.reserve(definitions.size());
  for (const Entry& entry : definitions) all.push_back(entry.key);
  define_in_order(all, definitions);
}

void Scope::define_for(const Formula& formula, std::vector<Entry>& definitions) {
  define_in_order(free_names(formula), definitions);
  std::erase_if(definitions, [&](const Entry& entry) { return names_.has(entry.key); });
}

}  // namespace driftless::detail
