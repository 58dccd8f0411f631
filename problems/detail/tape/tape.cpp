#include <map>

#include <driftless/problems/detail/graph/graph.hpp>
#include <driftless/problems/detail/tape/tape.hpp>

namespace driftless::detail {
namespace {

using Register = std::uint32_t;

/// Emits code in which every result has a register of its own.
class Lowering {
 public:
  Lowering(const Graph& graph, std::span<const NodeId> roots, Tape& tape)
      : graph_(graph), tape_(tape), subgraph_(graph, roots), places_(subgraph_.size()) {
    one_ = add_constant(1);
    for (const NodeId id : subgraph_.nodes()) {
      if (graph.is_constant(id)) places_[subgraph_.position(id)] = add_constant(graph.value(id));
    }
    for (std::size_t i = 0; i < subgraph_.size(); ++i) {
      const Node node = graph[subgraph_.nodes()[i]];
      if (node.op != Op::constant) places_[i] = lower(node);
    }
    for (const NodeId root : roots) tape.outputs.push_back(place(root));
  }

 private:
  [[nodiscard]] Register place(NodeId id) const { return places_[subgraph_.position(id)]; }

  Register add_constant(const Constant& value) {
    tape_.constants.push_back(value);
    return static_cast<Register>(tape_.inputs + tape_.constants.size() - 1);
  }

  Register emit(Opcode opcode, Register a, Register b, std::uint8_t kind = 0) {
    const auto result =
        static_cast<Register>(tape_.inputs + tape_.constants.size() + tape_.code.size());
    if ((opcode == Opcode::add || opcode == Opcode::multiply) && b + 1 == result) std::swap(a, b);
    tape_.code.push_back({opcode, kind, !tape_.code.empty() && a + 1 == result, result, a, b});
    return result;
  }

  Register lower(const Node& node) {
    if (node.op == Op::variable) return node.a;
    const Register a = place(node.a);
    const Register b = place(node.b);
    switch (node.op) {
      case Op::add:
        return emit(Opcode::add, a, b);
      case Op::subtract:
        return emit(Opcode::subtract, a, b);
      case Op::multiply:
        if (graph_.equals(node.a, 2)) return emit(Opcode::add, b, b);
        return graph_.equals(node.a, -1) ? emit(Opcode::negate, b, b)
                                         : emit(Opcode::multiply, a, b);
      case Op::power: {
        const Rational* exponent = graph_.rational(node.b);
        if (exponent == nullptr || exponent->get_den() > 2 || abs(*exponent) > 1'000'000) {
          return emit(Opcode::power, a, b);
        }
        return power_in_halves(a, Rational(2 * *exponent).get_num().get_si());
      }
      case Op::function:
        return emit(Opcode::function, a, a, node.kind);
      case Op::removable:
        return emit(Opcode::removable, a, a, node.kind);
      case Op::removable_derivative:
        return emit(Opcode::removable_derivative, a, a, node.kind);
      default:
        return emit(Opcode::quotient_or_zero, a, b);
    }
  }

  /// base^(halves/2) by products, one root and one division.
  Register power_in_halves(Register base, long halves) {
    if (halves == 2) return base;
    if (const auto found = powers_.find({base, halves}); found != powers_.end()) {
      return found->second;
    }
    Register result = 0;
    if (halves < 0) {
      result = emit(Opcode::reciprocal, power_in_halves(base, -halves), one_);
    } else if (halves == 1) {
      result = emit(Opcode::square_root, base, base);
    } else {
      const long part = halves % 2 == 1 ? 1 : (halves % 4 == 2 ? 2 : halves / 2);
      const Register first = power_in_halves(base, part);
      result = emit(Opcode::multiply, first, power_in_halves(base, halves - part));
    }
    powers_[{base, halves}] = result;
    return result;
  }

  const Graph& graph_;
  Tape& tape_;
  Subgraph subgraph_;
  std::vector<Register> places_;
  std::map<std::pair<Register, long>, Register> powers_;
  Register one_;
};

/// Reuses the register of a temporary after its last reader, to keep the working set in cache.
void share_registers(Tape& tape) {
  const auto fixed = static_cast<Register>(tape.inputs + tape.constants.size());
  const std::size_t never = tape.code.size();
  std::vector<std::size_t> last_read(fixed + tape.code.size(), never);
  for (std::size_t i = 0; i < tape.code.size(); ++i) {
    last_read[tape.code[i].a] = last_read[tape.code[i].b] = i;
  }
  for (const Register output : tape.outputs) last_read[output] = never;

  std::vector<Register> assigned(tape.code.size());
  const auto renamed = [&](Register r) { return r < fixed ? r : assigned[r - fixed]; };
  std::vector<Register> idle;
  Register next = fixed;
  for (std::size_t i = 0; i < tape.code.size(); ++i) {
    Instruction& instruction = tape.code[i];
    const Register a = instruction.a;
    const Register b = instruction.b;
    if (idle.empty()) idle.push_back(next++);
    instruction = {instruction.opcode, instruction.kind, instruction.chained,
                   idle.back(),        renamed(a),       renamed(b)};
    assigned[i] = idle.back();
    idle.pop_back();
    if (a >= fixed && last_read[a] == i) idle.push_back(instruction.a);
    if (b >= fixed && b != a && last_read[b] == i) idle.push_back(instruction.b);
  }
  for (Register& output : tape.outputs) output = renamed(output);
  tape.registers = next;
}

}  // namespace

Tape::Tape(const Graph& graph, std::span<const NodeId> roots, std::size_t variables)
    : inputs(variables) {
  const Lowering lowering(graph, roots, *this);
  share_registers(*this);
}

}  // namespace driftless::detail
