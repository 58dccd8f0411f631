#include <cstdint>

#include <driftless/problems/detail/formula/formula_text.hpp>

namespace driftless::detail {
namespace {

enum class Binding : std::uint8_t { sum, product, power, atom };

/// This keeps a formula to a line or two.
constexpr int deepest = 5;

struct Printer {
  const Graph& graph;
  const std::vector<std::string>& variables;

  /// The text has brackets unless it binds at least as tightly as `needed`.
  [[nodiscard]] std::string text(NodeId id, Binding needed, int depth) const {
    const Node node = graph[id];
    if (node.op == Op::variable) return node.a < variables.size() ? variables[node.a] : "t";
    const auto bound = [&](Binding own, const std::string& body) {
      return own < needed ? "(" + body + ")" : body;
    };
    if (node.op == Op::constant) {
      const std::string value = graph.value(id).text();
      return bound(value.starts_with('-')                 ? Binding::sum
                   : value.find('/') != std::string::npos ? Binding::product
                                                          : Binding::atom,
                   value);
    }
    if (depth > deepest) return "...";
    const auto binary = [&](Binding own, Binding left, const char* sign, Binding right) {
      return bound(own, text(node.a, left, depth + 1) + sign + text(node.b, right, depth + 1));
    };
    const auto call = [&](std::string_view name) {
      return std::string(name) + "(" + text(node.a, Binding::sum, depth + 1) + ")";
    };
    using enum Binding;
    if (node.op == Op::add) return binary(sum, sum, " + ", sum);
    if (node.op == Op::subtract) return binary(sum, sum, " - ", product);
    if (node.op == Op::multiply) return binary(product, product, "*", product);
    if (node.op == Op::quotient_or_zero) return binary(product, product, "/", power);
    if (node.op == Op::power) return binary(power, atom, "^", atom);
    return node.op == Op::function ? call(function_names()[node.kind]) : "...";
  }
};

}  // namespace

std::string formula_text(const Graph& graph, NodeId id, const std::vector<std::string>& variables) {
  return Printer{graph, variables}.text(id, Binding::sum, 0);
}

}  // namespace driftless::detail
