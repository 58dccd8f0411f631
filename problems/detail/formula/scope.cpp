#include <algorithm>
#include <ranges>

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

}  // namespace

Scope::Scope(Graph& graph, Names names) : graph_(graph), names_(std::move(names)) {}

void Scope::require_free(const std::string& name, const Entry& place) const {
  if (!is_identifier(name)) {
    place.fail(fmt::format("'{}' is not a name: use letters, digits and _, a letter first", name));
  }
  if (names_.has_array_index && name == array_index)
    place.fail("the name 'i' is taken: it is the index of the arrays");
  if (is_pi(name) || names_.has(name)) place.fail(fmt::format("the name '{}' is taken", name));
}

void Scope::bind(const std::string& name, NodeId node, const Entry& place) {
  require_free(name, place);
  rebind(name, node);
}

void Scope::bind(const std::string& name, Array array, const Entry& place) {
  require_free(name, place);
  const auto check_elements = [&](const auto& others) {
    for (const auto& [other, value] : others) {
      if (const std::optional<long> index = index_in_name(other, name, array.range))
        place.fail(fmt::format("the name '{}' is taken, but {}[{}] needs it", other, name, *index));
    }
  };
  if (array.names_its_elements) {
    check_elements(names_.values);
    check_elements(names_.arrays);
  }
  rebind(name, std::move(array));
}

NodeId Scope::read(const Entry& entry) {
  return in_formula(entry, [&] { return build(parse_formula(entry.text(), 0, names_.notation)); });
}

Constant Scope::read_constant(const Entry& entry) {
  return in_formula(entry, [&]() -> Constant {
    const Formula formula = parse_formula(entry.text(), 0, names_.notation);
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
  closed_sums_.clear();
  return build_part(formula);
}

NodeId Scope::build_part(const Formula& formula) {
  try {
    switch (formula.kind) {
      case Formula::Kind::number:
        return graph_.constant(value_of(formula));
      case Formula::Kind::name:
        return build_name(formula);
      case Formula::Kind::call:
        return build_call(formula);
      case Formula::Kind::element:
        return build_element(formula.name, whole_number(formula.operands.front(), "an index"));
      case Formula::Kind::summation:
        return build_summation(formula);
      default:
        return build_operation(formula);
    }
  } catch (const FormulaError&) {
    throw;
  } catch (const LocatedError&) {
    throw;
  } catch (const InputError& error) {
    throw FormulaError(formula.offset, error.what());
  }
}

Rational Scope::value_of(const Formula& number) {
  if (!number.name.empty() && names_.has(number.name))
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
  for (const auto& [index, value] : std::views::reverse(indices_)) {
    if (index == formula.name) return graph_.constant(value);
  }
  if (const std::optional<NodeId> value = names_.value_of(formula.name)) return *value;
  if (names_.arrays.contains(formula.name) || names_.indexed.contains(formula.name))
    throw InputError(fmt::format("{0} needs an index, as in {0}[i]", formula.name));
  if (const std::size_t bracket = formula.name.find('[');
      bracket != std::string::npos && names_.notation == Notation::indexed)
    return build_element(formula.name.substr(0, bracket),
                         std::stol(formula.name.substr(bracket + 1)));
  if (names_.has_array_index && formula.name == array_index)
    throw InputError("the index i has no value here; sum over it, as in sum(q[i]^2, i = 1..n)");
  if (formula.name == "sqrt" || function_named(formula.name)) {
    throw InputError(fmt::format("a function needs brackets, as in {}(x)", formula.name));
  }
  std::vector<std::string> known;
  known.reserve(names_.values.size() + 1);
  for (const auto& [name, node] : names_.values) known.push_back(name);
  for (const auto& [name, array] : names_.arrays) known.push_back(name);
  known.emplace_back("pi");
  throw InputError(unknown_name("name", formula.name, known));
}

NodeId Scope::build_call(const Formula& formula) {
  if (formula.name == "delta" && names_.notation == Notation::indexed && !names_.has("delta"))
    return build_delta(formula);
  if (names_.arrays.contains(formula.name) || names_.indexed.contains(formula.name))
    throw InputError(fmt::format("an index takes square brackets, as in {}[i]", formula.name));
  std::vector<std::string> known{"exprel", "logrel", "sinc"};
  if (!removable_) known.clear();
  const auto removable = std::ranges::find(known, formula.name);
  const auto function = function_named(formula.name);
  if (!function && removable == known.end() && formula.name != "sqrt") {
    if (names_.has(formula.name)) {
      throw InputError(
          fmt::format("'{0}' is no function; write a product as {0}*(...)", formula.name));
    }
    if (lower_case(formula.name) == "abs" || lower_case(formula.name) == "sign")
      throw InputError(formula.name +
                       " is not smooth, and so is no function here; sqrt(x^2) is |x| away from 0");
    known.emplace_back("sqrt");
    known.insert(known.end(), function_names().begin(), function_names().end());
    throw InputError(unknown_name("function", formula.name, known));
  }
  if (formula.operands.size() != 1) {
    throw InputError(
        fmt::format("{} takes one argument; a decimal takes a point, not a comma", formula.name));
  }
  const NodeId argument = build_part(formula.operands.front());
  if (function) return graph_.apply(*function, argument);
  if (removable == known.end()) return graph_.raise(argument, fraction(1, 2));
  return graph_.removable(static_cast<Removable>(removable - known.begin()), argument);
}

NodeId Scope::build_operation(const Formula& formula) {
  const std::vector<Formula>& parts = formula.operands;
  if (formula.kind == Formula::Kind::power) {
    const NodeId base = build_part(parts[0]);
    const std::optional<Rational> exact = exact_exponent(parts[1]);
    return graph_.power(base, exact ? graph_.constant(*exact) : build_part(parts[1]));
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
    NodeId node = build_part(parts[i]);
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
