#include <driftless/problems/detail/graph/interpreter.hpp>
#include <driftless/problems/detail/observables.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless::detail {

std::vector<BigFloat> observables_at(const Problem& problem, const BigFloat& t,
                                     std::span<const BigFloat> x) {
  // The formulas may cancel.
  constexpr long guard_bits = 64;
  const ProblemData& data = problem.data();
  if (data.observables.empty()) return {};
  std::vector<NodeId> roots;
  roots.reserve(data.observables.size());
  for (const NamedFormula& observable : data.observables) roots.push_back(observable.node);
  std::vector<BigFloat> point(x.begin(), x.end());
  point.push_back(t);
  const long bits = x.front().bits();
  std::vector<BigFloat> values = interpret(data.graph, roots, point, bits + guard_bits);
  for (BigFloat& value : values) value = BigFloat(value, bits);
  return values;
}

}  // namespace driftless::detail
