#pragma once

#include <map>
#include <optional>
#include <span>
#include <tuple>

#include <driftless/methods/detail/formulas/scheme_formulas.hpp>
#include <driftless/problems/detail/graph/graph.hpp>

namespace driftless::detail {

/// A value of a formula: constant multiples of some anchors, and the rest. The anchors are x, H(x)
/// and what is made of them alone. They cancel while the formulas are built, so that y - x and
/// H(y) - H(x) keep their digits however short the step.
struct Operand {
  SchemeFormulas::Type type = SchemeFormulas::Type::scalar;
  /// Set if it is a constant, which then has no other part.
  std::optional<NodeId> constant = std::nullopt;
  /// The constant factor of each anchor, by its operation.
  std::map<std::size_t, NodeId> anchors = {};
  std::optional<std::size_t> rest = std::nullopt;
};

/// Arithmetic on Operands, which it writes down as formulas. The caller checks their types.
class OperationBuilder {
 public:
  using Kind = SchemeFormulas::Kind;
  using Type = SchemeFormulas::Type;

  /// Constants are nodes of `graph`, which gives equal ones one node.
  explicit OperationBuilder(Graph& graph) : graph_(graph) {}

  Operand leaf(Kind kind, Type type, std::size_t detail = 0);
  Operand operation(Kind kind, Type type, const Operand& a, const Operand& b,
                    std::size_t detail = 0);
  Operand number(const Rational& value) { return {Type::scalar, graph_.constant(value)}; }
  /// The same value, as an anchor.
  Operand anchored(const Operand& value) {
    return {value.type, std::nullopt, {{place_of(value), graph_.constant(1)}}};
  }

  Operand add(const Operand& a, int sign, const Operand& b);
  /// One of the two is a number, or else `a` is a matrix.
  Operand multiply(const Operand& a, const Operand& b);
  Operand divide(const Operand& a, const Operand& divisor);
  Operand dot(const Operand& a, const Operand& b);
  Operand integral(const Operand& body);

  /// The operation that holds the whole value.
  std::size_t place_of(const Operand& value);
  [[nodiscard]] bool depends_on_tau(const Operand& value) const {
    return value.rest && operations_[*value.rest].depends_on_tau;
  }
  [[nodiscard]] const std::vector<SchemeFormulas::Operation>& operations() const {
    return operations_;
  }
  /// Whether each operation is needed for those at `places`.
  [[nodiscard]] std::vector<bool> needed_for(std::span<const std::size_t> places) const;
  /// The operations that those at `places` need. The places are changed to the new ones.
  SchemeFormulas program_for(const std::vector<std::size_t*>& places) const;

 private:
  std::size_t emit(Kind kind, Type type, std::size_t a, std::size_t b, std::size_t detail = 0);
  std::size_t times(NodeId factor, std::size_t place);
  /// Applies a linear map to each part.
  template <class Map>
  Operand by_parts(Type type, const Operand& value, bool keeps_anchors, Map map);

  Graph& graph_;
  std::vector<SchemeFormulas::Operation> operations_;
  std::map<std::tuple<Kind, std::size_t, std::size_t, std::size_t>, std::size_t> known_;
};

}  // namespace driftless::detail
