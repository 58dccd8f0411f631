#include <algorithm>

#include <driftless/problems/detail/file/identities.hpp>
#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>
#include <driftless/problems/detail/observables.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless::detail {
namespace {

/// The formulas may cancel.
constexpr long observable_guard_bits = 64;

std::vector<BigFloat> values_at(const Graph& graph, std::span<const NodeId> roots,
                                const BigFloat& t, std::span<const BigFloat> x) {
  if (roots.empty()) return {};
  std::vector<BigFloat> point(x.begin(), x.end());
  point.push_back(t);
  const long bits = x.front().bits();
  std::vector<BigFloat> values = interpret(graph, roots, point, bits + observable_guard_bits);
  for (BigFloat& value : values) value = BigFloat(value, bits);
  return values;
}

Constant value_at_start(const Problem& problem, NodeId node) {
  return Constant([problem, node](long bits) {
    const long wide = bits + observable_guard_bits;
    const ProblemData& data = problem.data();
    return BigFloat(interpret(data.graph, {&node, 1}, starting_point(data, wide), wide).front(),
                    bits);
  });
}

}  // namespace

std::vector<BigFloat> observables_at(const Problem& problem, const BigFloat& t,
                                     std::span<const BigFloat> x) {
  const ProblemData& data = problem.data();
  std::vector<NodeId> roots;
  roots.reserve(data.observables.size());
  for (const NamedFormula& observable : data.observables) roots.push_back(observable.node);
  return values_at(data.graph, roots, t, x);
}

Observables::Observables(const Problem& problem)
    : problem_(problem), graph_(problem.data().graph) {}

Names Observables::names_for(const Entry& formula) {
  Names names = problem_.data().names;
  for (const std::string& name : free_names(parse_formula(formula, names.notation))) {
    if (!name.ends_with("_0") || names.has(name)) continue;
    if (const auto node = problem_.data().names.value_of(name.substr(0, name.size() - 2)))
      names.values[name] = graph_.constant(value_at_start(problem_, *node));
  }
  return names;
}

void Observables::add(const Entry& formula) {
  roots_.push_back(Scope(graph_, names_for(formula)).read(formula));
}

void Observables::add_variable(std::size_t number) { roots_.push_back(graph_.variable(number)); }

std::optional<IndexRange> Observables::range_of(const Entry& formula) const {
  const ProblemData& data = problem_.data();
  if (!data.names.has_array_index) return std::nullopt;
  const std::vector<std::string> used = free_names(parse_formula(formula, data.names.notation));
  if (!data.names.arrays.contains(formula.text()) && !data.names.indexed.contains(formula.text()) &&
      std::ranges::count(used, array_index) == 0)
    return std::nullopt;
  for (const std::string& name : used) {
    if (const auto array = data.names.arrays.find(name); array != data.names.arrays.end())
      return array->second.range;
  }
  for (const Declaration& declaration : data.declarations) {
    if (declaration.range) return declaration.range;
  }
  return std::nullopt;
}

void Observables::add_each(const Entry& formula, IndexRange range) {
  const Names& names = problem_.data().names;
  Entry element = formula;
  if (names.arrays.contains(formula.text()) || names.indexed.contains(formula.text()))
    element.content += "[i]";
  std::ranges::copy(Scope(graph_, names_for(element)).read_each(element, range),
                    std::back_inserter(roots_));
}

bool Observables::depends_on_state(std::size_t number) const {
  return std::ranges::any_of(Subgraph(graph_, {&roots_[number], 1}).nodes(), [&](NodeId id) {
    return graph_[id].op == Op::variable && graph_[id].a < problem_.dimension();
  });
}

std::vector<BigFloat> Observables::at(const BigFloat& t, std::span<const BigFloat> x) const {
  return values_at(graph_, roots_, t, x);
}

std::shared_ptr<const Tape> Observables::tape() const {
  return std::make_shared<const Tape>(graph_, roots_, problem_.dimension() + 1);
}

}  // namespace driftless::detail
