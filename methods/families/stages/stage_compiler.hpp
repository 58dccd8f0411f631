#pragma once

#include <map>
#include <set>

#include <driftless/methods/detail/formulas/formula_compiler.hpp>
#include <driftless/methods/families/stages/compiled_stages.hpp>
#include <driftless/methods/families/stages/equations.hpp>

namespace driftless::detail {

/// A scheme as it was typed.
struct StageSystem {
  std::vector<StageDefinition> stages;
  /// The scalar unknowns, with their first guesses.
  std::vector<std::pair<Entry, Constant>> unknowns;
  std::vector<Entry> constraints;
  Gradient gradient = Gradient::avf;
  /// The first value of each carried stage, under its name.
  std::vector<Entry> initial = {};
  const Entry* conserved = nullptr;
  /// The stage that is the new state.
  std::string result = "y";
};

/// What is taken for granted of a stage that depends on itself, until its own formula is compiled.
struct Assumption {
  SchemeFormulas::Type type = SchemeFormulas::Type::vector;
  /// The multiple of x that the solver starts from.
  NodeId share_of_x;

  friend bool operator==(const Assumption&, const Assumption&) = default;
};

/// One attempt to compile a scheme.
class StageCompiler final : public FormulaCompiler {
 public:
  /// `assumed` has the stages that are solved for.
  StageCompiler(const StageSystem& system, std::map<std::string, Assumption> assumed,
                Scope& constants, Graph& graph);

  /// Throws at the place of a fault.
  CompiledStages run();
  /// What the formulas of those stages have turned out to be.
  [[nodiscard]] const std::map<std::string, Assumption>& found() const { return found_; }

  /// Whether the language has the name for itself. A stage may hide any other function.
  static bool is_reserved(const std::string& name);
  /// Whether it is that of a part of the field, or of its Jacobian.
  static bool is_part(const std::string& name);

 private:
  Operand named(const Formula& formula) override;
  Operand called(const Formula& call) override;
  Operand divided(const Operand& a, const Operand& divisor, std::size_t offset) override;
  Operand raised(const Operand& base, const Formula& exponent) override;
  [[nodiscard]] bool hides(const std::string& name) const override {
    return arguments_.contains(name) || stages_.contains(name);
  }

  /// The formula of a stage, with these values for its parameters.
  Operand body_of(const StageDefinition& stage, std::map<std::string, Operand> values);
  std::optional<Operand> problem_function(const Formula& call);
  std::optional<Operand> algebraic_function(const Formula& call);
  Operand function_of_number(const Formula& call);
  Operand discrete_gradient(const Formula& call);
  Operand solve(const Operand& matrix, const Operand& side);
  /// The place of a value that is outside every integral.
  std::size_t closed(const Operand& value, const Entry& entry);
  void drop_unused(CompiledStages& result);

  // These are in earlier_values.cpp.

  /// A name such as x[-1] or r[-1].
  Operand earlier_value(const Formula& formula);
  /// Before any stage, since it gives the types of the carried ones.
  void compile_initial(CompiledStages& result);
  /// After all stages.
  void compile_memory(CompiledStages& result);
  [[nodiscard]] SideFormulas side_formulas(std::vector<std::size_t> results) const;

  const StageSystem& system_;
  std::map<std::string, Assumption> assumed_, found_;
  std::map<std::string, const StageDefinition*> stages_;
  std::map<std::string, Operand> values_, arguments_;
  Operand x_, tau_;
  bool has_constant_structure_ = false;
  /// The largest j of an x[-j] so far, and the leaf of each carried stage.
  std::size_t past_depth_ = 0;
  std::map<std::string, Operand> carried_;
  std::set<std::string> recalled_;
  bool is_in_initial_ = false;
  std::size_t depth_ = 0;
  std::size_t calls_ = 0;
};

/// Finds the stages that depend on themselves, and their types. Throws at the place of a fault.
CompiledStages compile_stages(const StageSystem& system, Scope& constants, Graph& graph);
/// The stages that neither y nor a constraint uses.
std::vector<const StageDefinition*> unused_stages(const StageSystem& system);

}  // namespace driftless::detail
