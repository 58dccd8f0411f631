// Elements of arrays, sums over an index, and entries that stand for a whole array.
#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/problems/detail/formula/scope.hpp>

namespace driftless::detail {
namespace {

/// Gives a variable a value until the end of the block.
template <class Value>
class Temporarily {
 public:
  Temporarily(Value& variable, Value value)
      : variable_(variable), before_(std::exchange(variable, std::move(value))) {}
  Temporarily(const Temporarily&) = delete;
  Temporarily& operator=(const Temporarily&) = delete;
  ~Temporarily() { variable_ = std::move(before_); }

 private:
  Value& variable_;
  Value before_;
};

}  // namespace

long Scope::whole_number(const Formula& formula, std::string_view what) {
  // The difference of two such numbers still fits a long.
  constexpr long largest = 1'000'000'000'000'000'000;
  // An index is exact, whatever is known of the other numbers of the file.
  const Temporarily<decltype(literal_reader_)> exact(literal_reader_, nullptr);
  const NodeId node = build_part(formula);
  const Rational* value = graph_.rational(node);
  if (value != nullptr && value->get_den() == 1 && abs(*value) <= largest)
    return value->get_num().get_si();
  std::string found =
      !graph_.is_constant(node) ? "depends on a variable or t" : "is " + graph_.value(node).text();
  if (!indices_.empty() && graph_.is_constant(node))
    found += fmt::format(" for {} = {}", indices_.back().first, indices_.back().second);
  throw FormulaError(
      formula.offset,
      fmt::format("{} must be a whole number{}, but this one {}", what,
                  value != nullptr && value->get_den() == 1 ? " up to 10^18" : "", found));
}

NodeId Scope::build_element(const std::string& name, long index) {
  if (const auto array = names_.arrays.find(name); array != names_.arrays.end())
    return array->second.elements[array->second.range.position(index)];
  const auto found = names_.indexed.find(name);
  if (found == names_.indexed.end()) {
    if (names_.has(name)) throw InputError(fmt::format("{} is no array, and takes no index", name));
    std::vector<std::string> known;
    known.reserve(names_.arrays.size() + names_.indexed.size());
    for (const auto& [each, array] : names_.arrays) known.push_back(each);
    for (const auto& [each, definition] : names_.indexed) known.push_back(each);
    throw InputError(
        known.empty()
            ? fmt::format("unknown array '{0}'; declare it, as in variables = [\"{0}[1..n]\"]",
                          name)
            : unknown_name("array", name, known));
  }
  const IndexedDefinition& definition = *found->second;
  const std::pair key{&definition, index};
  if (const auto known = indexed_values_.find(key); known != indexed_values_.end())
    return known->second;
  if (definition_depth_ >= limits::indexed_definitions)
    throw InputError(fmt::format("definitions with an index are nested more than {} deep",
                                 limits::indexed_definitions));
  const Temporarily deeper(definition_depth_, definition_depth_ + 1);
  const Temporarily own(indices_, Indices{{array_index, index}});
  return indexed_values_[key] =
             in_formula(definition.entry, [&] { return build_part(definition.formula); });
}

NodeId Scope::build_summation(const Formula& formula) {
  if (const auto known = closed_sums_.find(&formula); known != closed_sums_.end())
    return known->second;
  if (names_.has(formula.name) || formula.name == "pi")
    throw InputError(fmt::format("the name '{}' is taken; give the index another", formula.name));
  const bool is_closed = std::ranges::none_of(free_names(formula), [&](const std::string& name) {
    return std::ranges::count(indices_, name, &Indices::value_type::first) > 0;
  });
  const IndexRange range{whole_number(formula.operands[0], "a bound"),
                         whole_number(formula.operands[1], "a bound")};
  if (range.last < range.first) return graph_.constant(0);
  const std::size_t outer = is_closed ? 1 : repetitions_;
  if (range.size() > limits::sum_terms / outer) {
    throw InputError(fmt::format(
        "this sum has {} terms{}; the limit is {} in all", range.size(),
        outer == 1 ? "" : fmt::format(", for each of {} values of the indices around it", outer),
        limits::sum_terms));
  }
  const Temporarily more(repetitions_, outer * range.size());
  const Temporarily with_own(indices_, indices_);
  indices_.emplace_back(formula.name, 0);
  std::vector<NodeId> terms;
  terms.reserve(range.size());
  for (long index = range.first; index <= range.last; ++index) {
    indices_.back().second = index;
    terms.push_back(build_part(formula.operands[2]));
  }
  const NodeId total = graph_.sum(terms);
  if (is_closed) closed_sums_[&formula] = total;
  return total;
}

/// Kronecker's delta.
NodeId Scope::build_delta(const Formula& formula) {
  if (formula.operands.size() != 2) throw InputError("delta takes two indices, as in delta(i, 1)");
  return graph_.constant(whole_number(formula.operands[0], "an index") ==
                                 whole_number(formula.operands[1], "an index")
                             ? 1
                             : 0);
}

std::vector<NodeId> Scope::read_each(const Entry& entry, IndexRange range) {
  const Formula formula = parse_formula(entry, names_.notation);
  closed_sums_.clear();
  const Temporarily more(repetitions_, range.size());
  const Temporarily own(indices_, Indices{{array_index, 0}});
  std::vector<NodeId> values;
  values.reserve(range.size());
  for (long index = range.first; index <= range.last; ++index) {
    indices_.back().second = index;
    values.push_back(in_formula(entry, [&] { return build_part(formula); }));
  }
  return values;
}

std::vector<NodeId> Scope::read_vector(const Entry& list,
                                       const std::vector<Declaration>& declarations) {
  const std::size_t dimension = declarations.back().offset + declarations.back().size();
  const bool is_one_formula =
      declarations.size() == 1 && declarations.front().range && list.kind == Entry::Kind::text;
  const std::vector<Entry> entries = is_one_formula ? list.list() : list.array();
  const bool is_by_declaration = entries.size() == declarations.size();
  if (!is_by_declaration && dimension != declarations.size() && entries.size() != dimension)
    static_cast<void>(list.array(declarations.size(), "one for each entry of `variables`"));
  if (!is_by_declaration) static_cast<void>(list.array(dimension, "one for each variable"));

  std::vector<NodeId> values;
  values.reserve(dimension);
  for (std::size_t k = 0; k < declarations.size(); ++k) {
    const Declaration& declaration = declarations[k];
    const Entry& entry = entries[is_by_declaration ? k : declaration.offset];
    if (!declaration.range) {
      values.push_back(read(entry));
    } else if (is_by_declaration && entry.kind != Entry::Kind::array) {
      std::ranges::copy(read_each(entry, *declaration.range), std::back_inserter(values));
    } else {
      const Entry* element =
          is_by_declaration
              ? entry.array(declaration.size(), "one for each element of " + declaration.name)
                    .data()
              : &entry;
      for (long index = declaration.range->first; index <= declaration.range->last; ++index)
        values.push_back(read_each(*element++, {index, index}).front());
    }
  }
  return values;
}

}  // namespace driftless::detail
