#include <algorithm>
#include <functional>

#include <fmt/format.h>

#include <driftless/problems/detail/formula/formula_text.hpp>
#include <driftless/problems/detail/problem_class.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless::detail {
namespace {

using Test = std::function<bool(std::span<const NodeId>)>;

/// Goes down through sums and constant factors to one term that is at fault.
NodeId faulty_term(const Graph& graph, NodeId id, const Test& is_faulty) {
  for (;;) {
    const Node node = graph[id];
    const bool is_sum = node.op == Op::add || node.op == Op::subtract;
    if (!is_sum && (node.op != Op::multiply || !graph.is_constant(node.a))) return id;
    if (is_faulty({&node.a, 1})) {
      id = node.a;
    } else if (is_faulty({&node.b, 1})) {
      id = node.b;
    } else {
      return id;
    }
  }
}

/// One way in which the rates of half of the variables can be at fault.
struct Fault {
  std::size_t first;
  Test in_rate;
  /// The same fault, as it shows in a term of H.
  std::function<bool(NodeId)> in_energy;
  const char* what;
};

std::optional<std::string> describe(const ProblemData& data, const Fault& fault) {
  const std::span<const NodeId> rates =
      std::span(data.field).subspan(fault.first, data.dimension() / 2);
  if (!fault.in_rate(rates)) return std::nullopt;
  std::size_t i = 0;
  while (!fault.in_rate(rates.subspan(i, 1))) ++i;
  std::string text = fmt::format("d{}/dt {}", data.variables[fault.first + i], fault.what);

  // Users know H by sight, and not its derivatives.
  std::vector<NodeId> terms;
  if (data.hamiltonian) terms.push_back(*data.hamiltonian);
  // A sum of shared definitions can unfold to more terms than anyone would read.
  constexpr int most_terms = 2000;
  for (int seen = 0; !terms.empty() && seen < most_terms; ++seen) {
    const NodeId id = terms.back();
    const Node node = data.graph[id];
    terms.pop_back();
    if (node.op == Op::add || node.op == Op::subtract ||
        (node.op == Op::multiply && data.graph.is_constant(node.a))) {
      terms.insert(terms.end(), {node.b, node.a});
    } else if (fault.in_energy(id)) {
      return fmt::format("{}, through the term {} of H", text,
                         formula_text(data.graph, id, data.variables));
    }
  }
  return fmt::format(
      "{}, through its term {}", text,
      formula_text(data.graph, faulty_term(data.graph, rates[i], fault.in_rate), data.variables));
}

/// The term that breaks the conditions on positions and momenta, other than q' = p.
std::optional<std::string> fault_of_halves(const ProblemData& data, ProblemClass wanted) {
  const std::size_t n = data.dimension();
  if (n % 2 != 0) return fmt::format("its {} variables are not positions and as many momenta", n);
  const auto uses = [&](std::size_t first, std::size_t end) -> Test {
    return [&data, first, end](std::span<const NodeId> roots) {
      return std::ranges::any_of(variables_in(data.graph, roots),
                                 [&](std::size_t k) { return first <= k && k < end; });
    };
  };
  const auto is_above = [&](std::size_t degree) -> Test {
    return [&data, degree](std::span<const NodeId> roots) {
      return polynomial_degree(data.graph, roots).value_or(degree + 1) > degree;
    };
  };
  const Test q = uses(0, n / 2);
  const Test p = uses(n / 2, n);
  const Test t = uses(n, n + 1);
  const auto with_p = [&](const Test& other) {
    return [&p, other](NodeId term) { return p({&term, 1}) && other({&term, 1}); };
  };
  std::vector<Fault> faults;
  if (wanted.has(ProblemClass::kinetic))
    faults.push_back({0, q, with_p(q), "depends on the positions"});
  if (wanted.has(ProblemClass::positional_force))
    faults.push_back({n / 2, p, with_p(q), "depends on the momenta"});
  if (wanted.has(ProblemClass::kinetic)) faults.push_back({0, t, with_p(t), "depends on t"});
  if (wanted.has(ProblemClass::affine_velocity))
    faults.push_back({0, is_above(1), with_p(is_above(2)), "is not linear in the momenta"});
  for (const Fault& fault : faults) {
    if (std::optional<std::string> text = describe(data, fault)) return text;
  }
  return std::nullopt;
}

const char* partition_name(ProblemClass wanted) {
  if (!wanted.has(ProblemClass::positional_force)) return "a second-order equation";
  return wanted.has(ProblemClass::affine_velocity)
             ? "a separable problem with quadratic kinetic energy"
             : "a separable problem";
}

std::optional<std::string> obstacle_of_halves(const ProblemData& data, ProblemClass wanted) {
  if (const std::optional<std::string> fault = fault_of_halves(data, wanted))
    return fmt::format("{}, but {}", partition_name(wanted), *fault);
  const std::size_t half = data.dimension() / 2;
  for (std::size_t i = 0; wanted.has(ProblemClass::unit_velocity) && i < half; ++i) {
    const Node rate = data.graph[data.field[i]];
    if (rate.op != Op::variable || rate.a != half + i)
      return fmt::format("unit masses, but d{}/dt is not {}", data.variables[i],
                         data.variables[half + i]);
  }
  return std::nullopt;
}

std::optional<std::string> obstacle_to_linearity(const ProblemData& data) {
  const Test is_nonlinear = [&](std::span<const NodeId> roots) {
    return polynomial_degree(data.graph, roots).value_or(2) > 1;
  };
  if (!is_nonlinear(data.field)) return std::nullopt;
  std::size_t i = 0;
  while (!is_nonlinear({&data.field[i], 1})) ++i;
  return fmt::format("a linear field, but d{}/dt has the term {}", data.variables[i],
                     formula_text(data.graph, faulty_term(data.graph, data.field[i], is_nonlinear),
                                  data.variables));
}

}  // namespace

const std::vector<std::pair<std::string, ProblemClass>>& named_classes() {
  using enum ProblemClass::Condition;
  static const std::vector<std::pair<std::string, ProblemClass>> classes{
      {"unit-mass", {unit_velocity, positional_force}},
      {"quadratic-kinetic-energy", ProblemClass::quadratic_kinetic_energy()},
      {"separable", ProblemClass::separable()},
      {"second-order", {unit_velocity}},
      {"canonical", {canonical}},
      {"constant-structure", {constant_structure}},
      {"linear", {linear}},
      {"autonomous", {autonomous}}};
  return classes;
}

std::vector<std::string> ProblemClass::words() const {
  std::vector<std::string> words;
  ProblemClass said;
  for (const auto& [word, named] : named_classes()) {
    if (!is_within(named) || said.is_within(named)) continue;
    words.push_back(word);
    said = said & named;
  }
  return words;
}

std::optional<std::string> obstacle(const Problem& problem, ProblemClass wanted) {
  const ProblemData& data = problem.data();
  if (wanted != wanted.unpartitioned()) {
    if (std::optional<std::string> fault = obstacle_of_halves(data, wanted)) return fault;
  }
  if (wanted.has(ProblemClass::canonical) && !data.canonical)
    return "a canonical Hamiltonian problem";
  if (wanted.has(ProblemClass::constant_structure) && !data.constant_structure)
    return "a Hamiltonian with a constant S";
  if (wanted.has(ProblemClass::autonomous) && !data.autonomous) return "an autonomous field";
  return wanted.has(ProblemClass::linear) ? obstacle_to_linearity(data) : std::nullopt;
}

}  // namespace driftless::detail
