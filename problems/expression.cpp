#include <cmath>

#include <fmt/format.h>

#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/problems/expression.hpp>

namespace driftless {

using detail::Graph;
using detail::NodeId;

Constant exact(std::string_view formula) {
  return detail::read_constant(detail::Entry::given("constant", "", std::string(formula)));
}

Expression::Expression(double literal) {
  const std::string decimal = fmt::format("{:.12g}", literal);
  if (std::isfinite(literal)) constant_ = exact(decimal);
  if (!std::isfinite(literal) || constant_.to_double() != literal) {
    throw InputError(fmt::format(
        "the double {} is a rounded value; give it as a formula, as in exact(\"1/3\")", literal));
  }
}

NodeId Expression::node_in(const GraphPointer& graph) const {
  if (!graph_) return graph->constant(constant_);
  if (graph_ != graph) throw InputError("an expression belongs to another problem");
  return node_;
}

template <class Operation>
Expression Expression::combine(const Expression& a, const Expression& b, Operation operation) {
  GraphPointer graph = a.graph_ ? a.graph_ : b.graph_;
  if (!graph) graph = std::make_shared<Graph>();
  const NodeId left = a.node_in(graph);
  const NodeId node = std::invoke(operation, *graph, left, b.node_in(graph));
  return graph->is_constant(node) ? Expression(graph->value(node)) : Expression(graph, node);
}

Expression Expression::call(std::string_view function) const {
  const auto which = detail::function_named(function);
  if (!which) throw std::logic_error("no such function");
  return combine(*this, *this,
                 [&](Graph& graph, NodeId a, NodeId) { return graph.apply(*which, a); });
}

Expression operator+(const Expression& a, const Expression& b) {
  return Expression::combine(a, b, &Graph::add);
}

Expression operator-(const Expression& a, const Expression& b) {
  return Expression::combine(a, b, &Graph::subtract);
}

Expression operator*(const Expression& a, const Expression& b) {
  return Expression::combine(a, b, &Graph::multiply);
}

Expression operator/(const Expression& a, const Expression& b) {
  return Expression::combine(a, b, &Graph::divide);
}

Expression pow(const Expression& base, const Expression& exponent) {
  return Expression::combine(base, exponent, &Graph::power);
}

}  // namespace driftless
