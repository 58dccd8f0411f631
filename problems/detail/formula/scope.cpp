#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/problems/detail/formula/scope.hpp>

namespace driftless::detail {
namespace {

bool is_pi(const std::string& name) { return name == "pi" || name == "\u03C0"; }

/// An exponent such as 2.0 or -0.5 is meant exactly, however it is typed.
std::optional<Rational> exact_exponent(const Formula& exponent) {
  const Literal* size = exponent.unsigned_part().number.get();
  if (size == nullptr || size->value.get_den() > 2) return std::nullopt;
  return exponent.is_negation() ? Rational(-size->value) : size->value;
}

void collect_names(const Formula& formula, std::vector<std::string>& names) {
  if (formula.kind == Formula::Kind::name) names.push_back(formula.name);
  for (const Formula& operand : formula.operands) collect_names(operand, names);
}

struct Definition {
  const Entry* entry = nullptr;
  Formula formula;
  std::vector<std::string> waits_for;
  bool open = false;
  bool done = false;
};

[[noreturn]] void refuse_cycle(const std::vector<Definition*>& path, const Definition& repeated) {
  std::vector<std::string> names;
  for (auto step = std::ranges::find(path, &repeated); step != path.end(); ++step) {
    names.push_back((*step)->entry->key);
  }
  names.push_back(repeated.entry->key);
  repeated.entry->fail("circular definition: " + joined(names, " -> "));
}

}  // namespace

Scope::Scope(Graph& graph) : graph_(graph) {}

void Scope::bind(const std::string& name, NodeId node, const Entry& place) {
  if (!is_identifier(name)) {
    place.fail(fmt::format("'{}' is not a name: use letters, digits and _, a letter first", name));
  }
  if (is_pi(name) || !names_.emplace(name, node).second) {
    place.fail(fmt::format("the name '{}' is taken", name));
  }
}

void Scope::define(const std::vector<Entry>& definitions) {
  std::map<std::string, Definition> pending;
  for (const Entry& entry : definitions) {
    if (names_.contains(entry.key) || pending.contains(entry.key)) {
      entry.fail(fmt::format("the name '{}' is taken", entry.key));
    }
    Definition& definition = pending[entry.key];
    definition.entry = &entry;
    definition.formula = parse_formula(entry);
    collect_names(definition.formula, definition.waits_for);
  }
  // Depth first without recursion: a chain of definitions may be as long as the file.
  for (const Entry& entry : definitions) {
    std::vector<Definition*> path{&pending[entry.key]};
    while (!path.empty() && !path.back()->done) {
      Definition& current = *path.back();
      current.open = true;
      if (current.waits_for.empty()) {
        const NodeId node = in_formula(*current.entry, [&] { return build(current.formula); });
        bind(current.entry->key, node, *current.entry);
        current.done = true;
        path.pop_back();
        continue;
      }
      const auto next = pending.find(current.waits_for.back());
      current.waits_for.pop_back();
      if (next == pending.end() || next->second.done) continue;
      if (next->second.open) refuse_cycle(path, next->second);
      path.push_back(&next->second);
    }
  }
}

NodeId Scope::read(const Entry& entry) {
  return in_formula(entry, [&] { return build(parse_formula(entry.text())); });
}

Constant Scope::read_constant(const Entry& entry) {
  return in_formula(entry, [&]() -> Constant {
    const Formula formula = parse_formula(entry.text());
    // A fit reads a table of plain numbers thousands of times, and those need no graph.
    if (formula.unsigned_part().number) {
      const Rational size = value_of(formula.unsigned_part());
      return formula.is_negation() ? Rational(-size) : size;
    }
    const NodeId node = build(formula);
    if (!graph_.is_constant(node)) entry.fail("must be a constant, but depends on a variable or t");
    return graph_.value(node);
  });
}

NodeId Scope::build(const Formula& formula) {
  try {
    switch (formula.kind) {
      case Formula::Kind::number:
        return graph_.constant(value_of(formula));
      case Formula::Kind::name:
        return build_name(formula);
      case Formula::Kind::call:
        return build_call(formula);
      default:
        return build_operation(formula);
    }
  } catch (const FormulaError&) {
    throw;
  } catch (const InputError& error) {
    throw FormulaError(formula.offset, error.what());
  }
}

Rational Scope::value_of(const Formula& number) {
  if (!number.name.empty() && names_.contains(number.name))
    throw FormulaError(number.digits_end - number.name.size(),
                       "an operator is missing here; write a product with *, as in 2*x");
  const Literal& literal = *number.number;
  return literal_reader_ && literal.significant_digits > 0 ? literal_reader_(literal)
                                                           : literal.value;
}

std::optional<NodeId> Scope::build_long_fraction(const Formula& numerator,
                                                 const Formula& denominator) {
  const std::optional<Literal> literal =
      literal_reader_ ? long_fraction(numerator, denominator) : std::nullopt;
  if (!literal) return std::nullopt;
  const Rational value = literal_reader_(*literal);
  return graph_.constant(numerator.is_negation() ? Rational(-value) : value);
}

NodeId Scope::build_name(const Formula& formula) {
  if (is_pi(formula.name)) return graph_.constant(Constant::pi());
  if (const auto found = names_.find(formula.name); found != names_.end()) return found->second;
  if (formula.name == "sqrt" || function_named(formula.name)) {
    throw InputError(fmt::format("a function needs brackets, as in {}(x)", formula.name));
  }
  std::vector<std::string> known;
  known.reserve(names_.size() + 1);
  for (const auto& [name, node] : names_) known.push_back(name);
  known.emplace_back("pi");
  throw InputError(unknown_name("name", formula.name, known));
}

NodeId Scope::build_call(const Formula& formula) {
  std::vector<std::string> known{"exprel", "logrel", "sinc"};
  if (!removable_) known.clear();
  const auto removable = std::ranges::find(known, formula.name);
  const auto function = function_named(formula.name);
  if (!function && removable == known.end() && formula.name != "sqrt") {
    if (names_.contains(formula.name)) {
      throw InputError(
          fmt::format("'{0}' is no function; write a product as {0}*(...)", formula.name));
    }
    known.emplace_back("sqrt");
    known.insert(known.end(), function_names().begin(), function_names().end());
    throw InputError(unknown_name("function", formula.name, known));
  }
  if (formula.operands.size() != 1) {
    throw InputError(
        fmt::format("{} takes one argument; a decimal takes a point, not a comma", formula.name));
  }
  const NodeId argument = build(formula.operands.front());
  if (function) return graph_.apply(*function, argument);
  if (removable == known.end()) return graph_.raise(argument, fraction(1, 2));
  return graph_.removable(static_cast<Removable>(removable - known.begin()), argument);
}

NodeId Scope::build_operation(const Formula& formula) {
  const std::vector<Formula>& parts = formula.operands;
  if (formula.kind == Formula::Kind::power) {
    const NodeId base = build(parts[0]);
    const std::optional<Rational> exact = exact_exponent(parts[1]);
    return graph_.power(base, exact ? graph_.constant(*exact) : build(parts[1]));
  }
  const bool is_sum = formula.kind == Formula::Kind::sum;
  std::vector<NodeId> operands;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const bool may_be_fraction = !is_sum && i + 1 < parts.size();
    if (const auto both =
            may_be_fraction ? build_long_fraction(parts[i], parts[i + 1]) : std::nullopt) {
      operands.push_back(*both);
      ++i;
      continue;
    }
    NodeId node = build(parts[i]);
    if (parts[i].inverted) node = is_sum ? graph_.negate(node) : graph_.raise(node, -1);
    operands.push_back(node);
  }
  return is_sum ? graph_.sum(operands) : graph_.product(operands);
}

Constant read_constant(const Entry& entry) {
  Graph graph;
  return Scope(graph).read_constant(entry);
}

}  // namespace driftless::detail
