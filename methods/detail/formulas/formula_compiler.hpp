#pragma once

#include <string>
#include <vector>

#include <driftless/methods/detail/formulas/operation_builder.hpp>
#include <driftless/problems/detail/formula/scope.hpp>

namespace driftless::detail {

/// Checks the types of a scheme's formulas, and builds their operations. A family adds its own
/// names and functions. Faults are thrown as FormulaErrors.
class FormulaCompiler {
 public:
  using Kind = SchemeFormulas::Kind;
  using Type = SchemeFormulas::Type;

  /// `constants` builds into `graph` and knows the file's parameters.
  FormulaCompiler(Scope& constants, Graph& graph)
      : builder_(graph), constants_(constants), graph_(graph) {}
  FormulaCompiler(const FormulaCompiler&) = delete;
  FormulaCompiler& operator=(const FormulaCompiler&) = delete;
  virtual ~FormulaCompiler() = default;

 protected:
  Operand compile(const Formula& formula);
  /// The arguments of a call, which must have these types.
  std::vector<Operand> arguments(const Formula& call, const std::vector<Type>& types);
  static void expect(const Operand& value, Type wanted, std::size_t offset, std::string_view what);
  static std::string name_of(Type type);
  [[nodiscard]] bool is_parameter(const std::string& name) const;

  virtual Operand named(const Formula& name) = 0;
  virtual Operand called(const Formula& call) = 0;
  /// `a` over a number that is not constant.
  virtual Operand divided(const Operand& a, const Operand& divisor, std::size_t offset) = 0;
  /// A power whose exponent is not a small whole number.
  virtual Operand raised(const Operand& base, const Formula& exponent) = 0;
  /// Whether a name stands for something else than the parameter or function that it would be.
  [[nodiscard]] virtual bool hides(const std::string& /*name*/) const { return false; }

  OperationBuilder builder_;
  Scope& constants_;
  Graph& graph_;

 private:
  [[nodiscard]] bool is_constant(const Formula& formula) const;
  [[nodiscard]] std::vector<Formula> with_constants_joined(
      const std::vector<Formula>& factors) const;
  Operand compile_sum(const Formula& formula);
  Operand compile_product(const Formula& formula);
  Operand compile_power(const Formula& formula);
};

}  // namespace driftless::detail
