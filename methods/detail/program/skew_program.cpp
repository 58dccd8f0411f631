#include <algorithm>
#include <array>
#include <map>
#include <tuple>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/program/skew_program.hpp>
#include <driftless/problems/detail/formula/scope.hpp>

namespace driftless::detail {
namespace {

using Kind = SkewProgram::Kind;
using Type = SkewProgram::Type;

const std::vector<std::string> callable{"f", "S", "D2H", "Q", "Df"};

const char* name_of(Type type) {
  return std::array{"a number", "a vector", "a matrix"}.at(static_cast<std::size_t>(type));
}

class Compiler {
 public:
  Compiler(bool constant_structure, Scope& constants, const Graph& graph)
      : constant_structure_(constant_structure), constants_(constants), graph_(graph) {
    names_["x"] = emit(Kind::x, Type::vector);
    names_["y"] = emit(Kind::y, Type::vector);
    names_["h"] = emit(Kind::h, Type::scalar);
    names_["I"] = emit(Kind::identity, Type::matrix);
  }

  void define_stage(const std::string& text) {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos) throw FormulaError(0, "a stage has the form z1 = x + h*f(x)");
    const Formula left = parse_formula(std::string_view(text).substr(0, equals));
    if (left.kind != Formula::Kind::name) throw FormulaError(0, "a stage starts with its name");
    if (is_known(left.name) || constants_.names().contains(left.name)) {
      throw FormulaError(left.offset, fmt::format("the name '{}' is taken", left.name));
    }
    const std::size_t value = compile(parse_formula(text, equals + 1));
    names_[left.name] = value;
  }

  SkewProgram finish(const std::string& text) {
    const std::size_t result = compile(parse_formula(text));
    expect(result, Type::matrix, 0, "the skew matrix");
    return without_unused(result);
  }

 private:
  [[nodiscard]] Type type(std::size_t id) const { return operations_[id].type; }

  [[nodiscard]] bool is_known(const std::string& name) const {
    return names_.contains(name) || std::ranges::find(callable, name) != callable.end();
  }

  [[nodiscard]] bool is_constant(const Formula& formula) const {
    if (formula.kind == Formula::Kind::name) {
      return constants_.names().contains(formula.name) || formula.name == "pi" ||
             formula.name == "\u03C0";
    }
    if (formula.kind == Formula::Kind::call && formula.name != "sqrt" &&
        !function_named(formula.name)) {
      return false;
    }
    return std::ranges::all_of(formula.operands, [&](const Formula& f) { return is_constant(f); });
  }

  void expect(std::size_t id, Type wanted, std::size_t offset, std::string_view what) const {
    if (type(id) == wanted) return;
    throw FormulaError(offset, fmt::format("{} must be {}, but this is {}", what, name_of(wanted),
                                           name_of(type(id))));
  }

  std::size_t emit(Kind kind, Type type, std::size_t a = 0, std::size_t b = 0) {
    const auto [found, is_new] = known_.try_emplace({kind, a, b}, operations_.size());
    if (is_new) {
      const bool implicit =
          kind == Kind::y ||
          (SkewProgram::has_operands(kind) && (operations_[a].implicit || operations_[b].implicit));
      operations_.push_back({kind, type, a, b, 0, implicit});
    }
    return found->second;
  }

  std::size_t constant(const Constant& value, std::size_t identity) {
    const std::size_t id = emit(Kind::constant, Type::scalar, identity);
    operations_[id].value = value;
    return id;
  }

  /// The graph gives equal constants one node, which is their identity here.
  std::size_t constant(const Formula& formula, bool reciprocal = false) {
    const NodeId node = constants_.build(formula);
    if (reciprocal && graph_.equals(node, 0))
      throw FormulaError(formula.offset, "division by zero");
    const Constant value = graph_.value(node);
    return constant(reciprocal ? 1 / value : value, 2 * std::size_t{node} + (reciprocal ? 2 : 1));
  }

  std::size_t multiply(std::size_t a, std::size_t b, std::size_t offset) {
    if (type(b) == Type::scalar) std::swap(a, b);
    if (type(a) == Type::scalar) return emit(Kind::scale, type(b), a, b);
    if (type(a) == Type::vector) {
      throw FormulaError(offset,
                         fmt::format("a vector cannot be multiplied by {}", name_of(type(b))));
    }
    return emit(Kind::product, type(b), a, b);
  }

  std::size_t compile(const Formula& formula) {
    if (is_constant(formula)) return constant(formula);
    switch (formula.kind) {
      case Formula::Kind::name:
        return compile_name(formula);
      case Formula::Kind::call:
        return compile_call(formula);
      case Formula::Kind::sum:
        return compile_sum(formula);
      case Formula::Kind::product:
        return compile_product(formula);
      default:
        return compile_power(formula);
    }
  }

  std::size_t structure(std::size_t point) {
    const std::size_t at = constant_structure_ ? names_["x"] : point;
    return emit(Kind::structure, Type::matrix, at, at);
  }

  std::size_t compile_name(const Formula& formula) {
    if (names_.contains(formula.name)) return names_[formula.name];
    if (formula.name == "S" && constant_structure_) return structure(0);
    if (is_known(formula.name)) {
      throw FormulaError(formula.offset,
                         fmt::format("{0} needs its point, as in {0}(x{1})", formula.name,
                                     formula.name == "Q" ? ", z" : ""));
    }
    std::vector<std::string> known;
    known.reserve(names_.size());
    for (const auto& [name, id] : names_) known.push_back(name);
    throw FormulaError(formula.offset, unknown_name("name", formula.name, known));
  }

  std::size_t compile_call(const Formula& formula) {
    const std::string& name = formula.name;
    if (name == "sqrt" || function_named(name)) {
      throw FormulaError(formula.offset, fmt::format("{} takes only a constant here", name));
    }
    if (std::ranges::find(callable, name) == callable.end()) {
      throw FormulaError(
          formula.offset,
          names_.contains(name)
              ? fmt::format("'{0}' is no function; write a product as {0}*(...)", name)
              : unknown_name("function", name, callable));
    }
    if (formula.operands.size() != (name == "Q" ? 2 : 1)) {
      throw FormulaError(formula.offset,
                         name + (name == "Q" ? " takes two points" : " takes one point"));
    }
    std::vector<std::size_t> points;
    for (const Formula& operand : formula.operands) {
      points.push_back(compile(operand));
      expect(points.back(), Type::vector, operand.offset, "the argument of " + name);
    }
    if (name == "S") return structure(points[0]);
    if (name == "f") return emit(Kind::field, Type::vector, points[0], points[0]);
    if (name == "Q") return emit(Kind::q, Type::matrix, points[0], points[1]);
    const std::size_t hessian = emit(Kind::hessian, Type::matrix, points[0], points[0]);
    if (name == "D2H") return hessian;
    if (!constant_structure_) {
      throw FormulaError(formula.offset, "Df is S*D2H, so it needs \"constant-structure\"");
    }
    return multiply(structure(0), hessian, formula.offset);
  }

  std::size_t compile_sum(const Formula& formula) {
    std::size_t sum = compile(formula.operands.front());
    if (formula.operands.front().inverted) sum = multiply(constant(-1, 0), sum, formula.offset);
    for (std::size_t i = 1; i < formula.operands.size(); ++i) {
      const Formula& operand = formula.operands[i];
      const std::size_t term = compile(operand);
      expect(term, type(sum), operand.offset, "like the terms before it, a term of this sum");
      sum = emit(operand.inverted ? Kind::subtract : Kind::add, type(sum), sum, term);
    }
    return sum;
  }

  /// Joins a constant with a constant divisor that follows it, so that a fraction is read as one.
  [[nodiscard]] std::vector<Formula> with_constants_joined(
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
  std::size_t compile_product(const Formula& formula) {
    std::optional<std::size_t> number;
    std::optional<std::size_t> rest;
    for (const Formula& operand : with_constants_joined(formula.operands)) {
      if (operand.inverted && !is_constant(operand)) {
        throw FormulaError(operand.offset, "a divisor must be a constant");
      }
      const std::size_t factor = operand.inverted ? constant(operand, true) : compile(operand);
      std::optional<std::size_t>& part = type(factor) == Type::scalar ? number : rest;
      part = part ? multiply(*part, factor, operand.offset) : factor;
    }
    return number && rest ? multiply(*number, *rest, 0) : number.value_or(rest.value_or(0));
  }

  std::size_t compile_power(const Formula& formula) {
    const std::size_t base = compile(formula.operands[0]);
    const Formula& exponent = formula.operands[1];
    if (exponent.kind != Formula::Kind::number || exponent.value.get_den() != 1 ||
        exponent.value < 1 || exponent.value > 32) {
      throw FormulaError(exponent.offset, "this exponent must be a whole number from 1 to 32");
    }
    std::size_t result = base;
    for (int k = 1; k < exponent.value; ++k) result = multiply(result, base, formula.offset);
    return result;
  }

  [[nodiscard]] SkewProgram without_unused(std::size_t result) const {
    std::vector<bool> used(result + 1);
    used[result] = true;
    for (std::size_t i = result; i > 0; --i) {
      if (!used[i] || !SkewProgram::has_operands(operations_[i].kind)) continue;
      used[operations_[i].a] = true;
      used[operations_[i].b] = true;
    }
    SkewProgram program;
    std::vector<std::size_t> place(result + 1);
    for (std::size_t i = 0; i <= result; ++i) {
      if (!used[i]) continue;
      SkewProgram::Operation operation = operations_[i];
      operation.a = SkewProgram::has_operands(operation.kind) ? place[operation.a] : 0;
      operation.b = SkewProgram::has_operands(operation.kind) ? place[operation.b] : 0;
      place[i] = program.operations.size();
      program.operations.push_back(operation);
    }
    return program;
  }

  bool constant_structure_;
  Scope& constants_;
  const Graph& graph_;
  std::vector<SkewProgram::Operation> operations_;
  std::map<std::tuple<Kind, std::size_t, std::size_t>, std::size_t> known_;
  std::map<std::string, std::size_t> names_;
};

}  // namespace

SkewProgram compile_skew(const Entry* stages, const Entry& skew, bool constant_structure,
                         Scope& constants, const Graph& graph) {
  Compiler compiler(constant_structure, constants, graph);
  if (stages != nullptr) {
    for (const Entry& stage : stages->array()) {
      in_formula(stage, [&] { compiler.define_stage(stage.text()); });
    }
  }
  return in_formula(skew, [&] { return compiler.finish(skew.text()); });
}

}  // namespace driftless::detail
