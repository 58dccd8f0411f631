#include <algorithm>
#include <array>

#include <fmt/format.h>

#include <driftless/methods/detail/formulas/formula_compiler.hpp>

namespace driftless::detail {

std::string FormulaCompiler::name_of(Type type) {
  return std::array{"a number", "a vector", "a matrix"}.at(static_cast<std::size_t>(type));
}

void FormulaCompiler::expect(const Operand& value, Type wanted, std::size_t offset,
                             std::string_view what) {
  if (value.type == wanted) return;
  throw FormulaError(offset, fmt::format("{} must be {}, but this is {}", what, name_of(wanted),
                                         name_of(value.type)));
}

bool FormulaCompiler::is_parameter(const std::string& name) const {
  return constants_.names().contains(name) || name == "pi" || name == "\u03C0";
}

bool FormulaCompiler::is_constant(const Formula& formula) const {
  if (formula.number && hides(formula.name))
    throw FormulaError(formula.offset,
                       "an operator is missing after this number; write a product with *");
  if (formula.kind == Formula::Kind::name)
    return is_parameter(formula.name) && !hides(formula.name);
  if (formula.kind == Formula::Kind::call &&
      ((formula.name != "sqrt" && !function_named(formula.name)) || hides(formula.name)))
    return false;
  return std::ranges::all_of(formula.operands, [&](const Formula& f) { return is_constant(f); });
}

Operand FormulaCompiler::compile(const Formula& formula) {
  if (is_constant(formula)) return {Type::scalar, constants_.build(formula)};
  switch (formula.kind) {
    case Formula::Kind::name:
      return named(formula);
    case Formula::Kind::call:
      return called(formula);
    case Formula::Kind::sum:
      return compile_sum(formula);
    case Formula::Kind::product:
      return compile_product(formula);
    default:
      return compile_power(formula);
  }
}

std::vector<Operand> FormulaCompiler::arguments(const Formula& call,
                                                const std::vector<Type>& types) {
  if (call.operands.size() != types.size()) {
    const bool are_points = std::ranges::count(types, Type::vector) == std::ssize(types);
    throw FormulaError(call.offset,
                       fmt::format("{} takes {} {}{}", call.name,
                                   std::array{"one", "two", "three"}.at(types.size() - 1),
                                   are_points ? "point" : "argument", types.size() > 1 ? "s" : ""));
  }
  std::vector<Operand> values;
  for (const Formula& operand : call.operands) {
    values.push_back(compile(operand));
    expect(values.back(), types[values.size() - 1], operand.offset, "the argument of " + call.name);
  }
  return values;
}

Operand FormulaCompiler::compile_sum(const Formula& formula) {
  Operand sum = compile(formula.operands.front());
  if (formula.operands.front().inverted) sum = builder_.multiply(builder_.number(-1), sum);
  for (const Formula& operand : std::span(formula.operands).subspan(1)) {
    const Operand term = compile(operand);
    if (sum.type != term.type && std::min(sum.type, term.type) == Type::scalar &&
        std::max(sum.type, term.type) == Type::matrix)
      throw FormulaError(operand.offset,
                         "this sum has a number and a matrix; write the identity matrix as I");
    expect(term, sum.type, operand.offset, "like the terms before it, a term of this sum");
    sum = builder_.add(sum, operand.inverted ? -1 : 1, term);
  }
  return sum;
}

/// Joins a constant with a constant divisor that follows it, so that a fraction is read as one.
std::vector<Formula> FormulaCompiler::with_constants_joined(
    const std::vector<Formula>& factors) const {
  std::vector<Formula> joined;
  for (const Formula& factor : factors) {
    if (!factor.inverted || joined.back().inverted || !is_constant(joined.back()) ||
        !is_constant(factor)) {
      joined.push_back(factor);
      continue;
    }
    Formula quotient;
    quotient.kind = Formula::Kind::product;
    quotient.offset = factor.offset;
    quotient.operands = {joined.back(), factor};
    joined.back() = std::move(quotient);
  }
  return joined;
}

/// Numbers are gathered apart, so that terms share their products of matrices.
Operand FormulaCompiler::compile_product(const Formula& formula) {
  Operand constant = builder_.number(1);
  Operand number = constant;
  std::vector<Operand> others;
  for (const Formula& operand : with_constants_joined(formula.operands)) {
    Operand factor = compile(operand);
    if (operand.inverted && factor.constant) {
      if (graph_.value(*factor.constant).is_zero())
        throw FormulaError(operand.offset, "division by zero");
      constant = builder_.divide(constant, factor);
    } else if (operand.inverted) {
      number = divided(number, factor, operand.offset);
    } else if (factor.type == Type::scalar) {
      Operand& part = factor.constant ? constant : number;
      part = builder_.multiply(part, factor);
    } else if (!others.empty() && others.back().type == Type::vector) {
      throw FormulaError(operand.offset,
                         "a vector cannot be multiplied by " + name_of(factor.type));
    } else {
      others.push_back(std::move(factor));
    }
  }
  number = builder_.multiply(constant, number);
  if (others.empty()) return number;
  // A vector is taken through the matrices one by one, which is far cheaper than their product.
  const bool is_vector = others.back().type == Type::vector;
  if (is_vector) std::ranges::reverse(others);
  Operand result = others.front();
  for (const Operand& next : std::span(others).subspan(1))
    result = is_vector ? builder_.multiply(next, result) : builder_.multiply(result, next);
  return builder_.multiply(number, result);
}

Operand FormulaCompiler::compile_power(const Formula& formula) {
  constexpr int highest_product = 32;
  const Operand base = compile(formula.operands[0]);
  const Formula& exponent = formula.operands[1];
  if (base.type == Type::vector)
    throw FormulaError(formula.offset, "a vector cannot be multiplied by a vector");
  if (exponent.kind != Formula::Kind::number || exponent.number->value.get_den() != 1 ||
      exponent.number->value < 1 || exponent.number->value > highest_product)
    return raised(base, exponent);
  Operand result = base;
  for (int k = 1; k < exponent.number->value; ++k) result = builder_.multiply(result, base);
  return result;
}

}  // namespace driftless::detail
