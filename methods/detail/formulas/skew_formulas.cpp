#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/formulas/formula_compiler.hpp>

namespace driftless::detail {

namespace {

/// The formulas of a discrete gradient scheme, in which each stage uses only those before it.
class SkewCompiler final : public FormulaCompiler {
 public:
  SkewCompiler(bool constant_structure, Scope& constants, Graph& graph)
      : FormulaCompiler(constants, graph), constant_structure_(constant_structure) {
    names_["x"] = builder_.leaf(Kind::x, Type::vector);
    names_["y"] = builder_.leaf(Kind::y, Type::vector);
    names_["h"] = builder_.leaf(Kind::h, Type::scalar);
    names_["I"] = builder_.leaf(Kind::identity, Type::matrix);
  }

  void define_stage(const std::string& text) {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos) throw FormulaError(0, "a stage has the form z1 = x + h*f(x)");
    const Formula left = parse_formula(std::string_view(text).substr(0, equals));
    if (left.kind != Formula::Kind::name) throw FormulaError(0, "a stage starts with its name");
    if (names_.contains(left.name) || is_callable(left.name) ||
        constants_.names().contains(left.name)) {
      throw FormulaError(left.offset, fmt::format("the name '{}' is taken", left.name));
    }
    const Operand value = compile(parse_formula(text, equals + 1));
    names_[left.name] = value;
  }

  SchemeFormulas finish(const std::string& text) {
    const Operand result = compile(parse_formula(text));
    expect(result, Type::matrix, 0, "the skew matrix");
    std::size_t place = builder_.place_of(result);
    return builder_.program_for({&place});
  }

 private:
  inline static const std::vector<std::string> callable{"f", "S", "D2H", "Q", "Df"};

  static bool is_callable(const std::string& name) {
    return std::ranges::count(callable, name) > 0;
  }

  Operand structure(const Operand& point) {
    const Operand& at = constant_structure_ ? names_["x"] : point;
    return builder_.operation(Kind::structure, Type::matrix, at, at);
  }

  Operand named(const Formula& formula) override {
    if (names_.contains(formula.name)) return names_[formula.name];
    if (formula.name == "S" && constant_structure_) return structure({});
    if (is_callable(formula.name)) {
      throw FormulaError(formula.offset,
                         fmt::format("{0} needs its point, as in {0}(x{1})", formula.name,
                                     formula.name == "Q" ? ", z" : ""));
    }
    std::vector<std::string> known;
    known.reserve(names_.size());
    for (const auto& [name, value] : names_) known.push_back(name);
    throw FormulaError(formula.offset, unknown_name("name", formula.name, known));
  }

  Operand called(const Formula& formula) override {
    const std::string& name = formula.name;
    if (name == "sqrt" || function_named(name)) {
      throw FormulaError(formula.offset, fmt::format("{} takes only a constant here", name));
    }
    if (!is_callable(name)) {
      throw FormulaError(
          formula.offset,
          names_.contains(name)
              ? fmt::format("'{0}' is no function; write a product as {0}*(...)", name)
              : unknown_name("function", name, callable));
    }
    const std::vector<Operand> points =
        arguments(formula, std::vector(name == "Q" ? 2 : 1, Type::vector));
    if (name == "S") return structure(points[0]);
    if (name == "f") return builder_.operation(Kind::field, Type::vector, points[0], points[0]);
    if (name == "Q") return builder_.operation(Kind::q, Type::matrix, points[0], points[1]);
    Operand hessian = builder_.operation(Kind::hessian, Type::matrix, points[0], points[0]);
    if (name == "D2H") return hessian;
    if (!constant_structure_)
      throw FormulaError(formula.offset, "Df is S*D2H, so it needs \"constant-structure\"");
    return builder_.multiply(structure({}), hessian);
  }

  Operand divided(const Operand& /*a*/, const Operand& /*divisor*/, std::size_t offset) override {
    throw FormulaError(offset, "a divisor must be a constant");
  }

  Operand raised(const Operand& /*base*/, const Formula& exponent) override {
    throw FormulaError(exponent.offset, "this exponent must be a whole number from 1 to 32");
  }

  bool constant_structure_;
  std::map<std::string, Operand> names_;
};

}  // namespace

SchemeFormulas compile_skew(const Entry* stages, const Entry& skew, bool constant_structure,
                            Scope& constants, Graph& graph) {
  SkewCompiler compiler(constant_structure, constants, graph);
  if (stages != nullptr) {
    for (const Entry& stage : stages->array()) {
      in_formula(stage, [&] { compiler.define_stage(stage.text()); });
    }
  }
  return in_formula(skew, [&] { return compiler.finish(skew.text()); });
}

}  // namespace driftless::detail
