#include <algorithm>
#include <cmath>
#include <ranges>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/backward/elementary_differentials.hpp>
#include <driftless/methods/detail/core/companion.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/numerics/detail/quadrature/legendre.hpp>
#include <driftless/problems/detail/file/identities.hpp>
#include <driftless/verdicts/detail/backward/method_series.hpp>
#include <driftless/verdicts/detail/backward/modified.hpp>

namespace driftless::detail {
namespace {

using Colours = ModifiedEquation::Colours;

Scheme on_separable_problems(const Scheme& scheme) {
  const std::optional<Method>& method = scheme.method();
  if (!method || companion_of(*method, CompanionKind::general) || method->family() == "additive")
    return scheme;
  const std::optional<Method> separable = companion_of(*method, CompanionKind::separable);
  return separable ? Scheme(*separable) : scheme;
}

Colours colours_of(const Palette& palette, bool is_additive) {
  if (palette == one_colour()) return Colours::one;
  if (palette != two_colours()) return Colours::separable;
  return is_additive ? Colours::additive : Colours::partitioned;
}

std::optional<int> digits_of(const std::vector<std::vector<TreeTerm>>& field) {
  constexpr int most_digits = 100;
  std::optional<int> digits;
  for (const std::vector<TreeTerm>& terms : field) {
    for (const auto& [tree, coefficient] : terms) {
      if (coefficient.is_exact()) continue;
      const auto own =
          static_cast<int>(std::min<long double>(-std::log10(coefficient.noise()), most_digits));
      digits = std::max(std::min(digits.value_or(own), own), 1);
    }
  }
  return digits;
}

/// Whether the elementary Hamiltonians can be formed from the problem's H.
bool has_elementary_hamiltonians(const ModifiedEquation& equation, const ProblemData& data) {
  return equation.colours == Colours::one
             ? data.constant_structure
             : equation.colours == Colours::separable && data.canonical;
}

/// The factor c, if the terms in h^0 are c f.
std::optional<Number> multiple_of_field(const ModifiedEquation& equation) {
  const std::vector<TreeTerm>& terms = equation.field.front();
  if (terms.empty()) return Number();
  if (terms.size() != equation.trees->palette().size() ||
      !(terms.front().coefficient - terms.back().coefficient).is_zero())
    return std::nullopt;
  return terms.front().coefficient;
}

/// A term can be Hamiltonian on one problem without being so on all, as on a linear one. For a
/// polynomial g = J^-1 f, the candidate is the integral of x . g(s x) over s from 0 to 1.
std::optional<NodeId> polynomial_hamiltonian(const ProblemData& data, Graph& graph,
                                             const std::vector<NodeId>& field) {
  // The nodes that the candidate may take.
  constexpr std::size_t most_work = 200'000;
  const std::size_t n = data.dimension();
  const std::optional<std::size_t> degree =
      data.canonical ? polynomial_degree(graph, field) : std::nullopt;
  if (!degree || (*degree + 1) * Subgraph(graph, field).size() > most_work) return std::nullopt;
  std::vector<NodeId> slope(n);
  for (std::size_t i = 0; i < n; ++i)
    slope[i] = i < n / 2 ? graph.negate(field[i + n / 2]) : field[i - n / 2];
  std::vector<NodeId> terms;
  const std::vector<Rational> weights = newton_cotes_weights(static_cast<long>(*degree) + 1);
  for (long k = 0; k < std::ssize(weights); ++k) {
    const std::vector<NodeId> scaled = substitute(graph, slope, [&](std::size_t variable) {
      return graph.scale(fraction(k + 1, std::ssize(weights) + 1), graph.variable(variable));
    });
    for (std::size_t i = 0; i < n; ++i)
      terms.push_back(graph.scale(weights[k], graph.multiply(graph.variable(i), scaled[i])));
  }
  const NodeId candidate = graph.sum(terms);
  std::vector<NodeId> misses = dense(graph, gradient(graph, candidate), n);
  for (std::size_t i = 0; i < n; ++i) misses[i] = graph.subtract(misses[i], slope[i]);
  if (find_nonzero(data, graph, misses, Entry::given(data.name, "the modified field", "")))
    return std::nullopt;
  return candidate;
}

void require_description(const ModifiedEquation& equation, const Problem& problem) {
  const auto refuse = [&](std::string_view what) {
    throw InputError(fmt::format("the series of {} is for {}, which {} does not have",
                                 equation.method, what, problem.name()));
  };
  if (equation.is_for_constant_structure && !problem.has_constant_structure())
    refuse("a constant S");
  const std::optional<Number> speed = multiple_of_field(equation);
  const bool keeps_time = !equation.has_own_stage_times && speed && (*speed - 1).is_zero();
  if (!problem.is_autonomous() && !keeps_time) refuse("an autonomous field");
}

}  // namespace

ModifiedEquation modified_equation_of(const Scheme& scheme, int order,
                                      const std::optional<Problem>& problem) {
  const int limit = problem ? limits::modified_formula_order : limits::tree_order - 1;
  if (order < 0 || order > limit)
    throw InputError(
        fmt::format("the modified equation{} is limited to the powers 0 to {} of h, not {}",
                    problem ? " of a problem" : "", limit, order));
  if (problem) require_fit(scheme, *problem);
  const bool is_separable = !problem || is_in(*problem, ProblemClass::separable());
  const MethodSeries series =
      method_series(is_separable ? on_separable_problems(scheme) : scheme, order + 1);
  if (order >= series.highest)
    throw InputError(fmt::format(
        "the series of {} {} the modified equation through h^{} only, not h^{}", scheme.name(),
        series.is_from_steps ? "that steps resolve gives" : "is limited, and gives",
        series.highest - 1, order));
  const BSeries b = modified_equation(series.up_to(order + 1));
  ModifiedEquation equation{scheme.name(), b.trees,
                            colours_of(b.trees->palette(), series.is_additive)};
  for (int vertices = 1; vertices <= b.order; ++vertices) {
    equation.field.push_back(field_terms(b, vertices));
    const bool has_criterion =
        equation.colours != Colours::partitioned || equation.field.back().empty();
    equation.hamiltonian.push_back(has_criterion ? hamiltonian_terms(b, vertices) : std::nullopt);
  }
  equation.digits = digits_of(equation.field);
  equation.is_for_constant_structure = series.is_for_constant_structure;
  equation.has_own_stage_times = series.has_own_stage_times;
  return equation;
}

ModifiedProblem modified_on(const ModifiedEquation& equation, const Problem& problem) {
  require_description(equation, problem);
  const ProblemData& data = problem.data();
  ModifiedProblem result{problem, data.graph};
  result.digits = equation.digits;
  Graph& graph = result.graph;
  ElementaryDifferentials differentials(problem, graph, equation.trees,
                                        equation.colours == Colours::additive);
  for (const std::vector<TreeTerm>& terms : equation.field)
    result.field.push_back(differentials.field(terms));
  const std::optional<Number> speed = multiple_of_field(equation);
  if (!data.hamiltonian || !data.autonomous || data.is_dissipative() || !speed) return result;

  result.hamiltonian = {(*speed - 1).is_zero() ? *data.hamiltonian
                                               : graph.multiply(graph.constant(constant_of(*speed)),
                                                                *data.hamiltonian)};
  for (std::size_t k = 1; k < equation.field.size(); ++k) {
    const std::optional<std::vector<TreeTerm>>& terms = equation.hamiltonian[k];
    const std::optional<NodeId> term =
        terms && (terms->empty() || has_elementary_hamiltonians(equation, data))
            ? differentials.hamiltonian(*terms)
            : polynomial_hamiltonian(data, graph, result.field[k]);
    if (!term) break;
    result.hamiltonian.push_back(*term);
  }
  return result;
}

Problem with_modified_energy(const Scheme& scheme, const Problem& problem, int order,
                             const Constant& h, std::string& note) {
  ModifiedProblem modified = modified_on(modified_equation_of(scheme, order, problem), problem);
  if (modified.hamiltonian.empty())
    throw InputError(problem.name() +
                     " has no modified energy: that takes an autonomous problem with the key "
                     "`hamiltonian`, and no dissipation");
  if (std::ssize(modified.hamiltonian) <= order)
    note = fmt::format(
        "the term in h^{} of the modified field is not Hamiltonian in general, so the modified "
        "energy ends before it",
        modified.hamiltonian.size());
  Graph& graph = modified.graph;
  NodeId energy = graph.constant(0);
  for (const NodeId term : std::views::reverse(modified.hamiltonian))
    energy = graph.add(term, graph.multiply(graph.constant(h), energy));
  return with_invariant(problem, std::move(graph), "modified", energy);
}

}  // namespace driftless::detail
