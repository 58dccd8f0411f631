#include <functional>
#include <map>

#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/detail/core/stage_series.hpp>
#include <driftless/methods/detail/parts/tableau_pair.hpp>
#include <driftless/series/detail/stages/pair_theory.hpp>

namespace driftless::detail {

TableauPair TableauPair::adjoint() const {
  return {{adjoint_of(tableaux[0]), adjoint_of(tableaux[1])}, split, needs};
}

void TableauPair::require_fit(const Problem& problem) const {
  require_class(problem, needs);
  require(has_parts(problem, split),
          split == Split::halves
              ? "positions and then as many momenta, and so an even number of variables"
              : "a problem with `parts`, or a canonical one");
}

FamilyFacts TableauPair::facts() const {
  return {.sees_invariants = false,
          .trees_tell_all = true,
          .stages = tableaux[0].b.size(),
          .underlying = std::nullopt,
          .own_probes = split == Split::declared ? additive_probes() : std::vector<Problem>{},
          .variants = {},
          .problem_class = needs};
}

std::vector<CoefficientArray> TableauPair::coefficients() const {
  std::vector<CoefficientArray> arrays;
  for (std::size_t k = 0; k < 2; ++k) {
    const std::string number = std::to_string(k + 1);
    arrays.emplace_back("A" + number, tableaux[k].a);
    arrays.emplace_back("b" + number, tableaux[k].b);
    arrays.emplace_back("c" + number, tableaux[k].c);
    if (!embedded[k].empty()) arrays.emplace_back("b" + number + "_embedded", embedded[k]);
  }
  return arrays;
}

std::unique_ptr<Theory> TableauPair::theory(Arithmetic& arithmetic) const {
  std::array algebras{algebra_of(tableaux[0], arithmetic), algebra_of(tableaux[1], arithmetic)};
  return std::make_unique<PairTheory>(std::move(algebras), colours_of(needs),
                                      split == Split::declared);
}

PairPlan::PairPlan(const TableauPair& pair, const Problem& problem) {
  std::array<std::array<bool, 2>, 2> reads{};
  for (std::size_t k = 0; k < 4; ++k)
    reads[k / 2][k % 2] = part_reads(problem, pair.split, k / 2, k % 2);

  // A search from the result finds the slopes that are needed, each after those that it depends on.
  // One that is met again before it is finished depends on itself.
  const std::size_t s = pair.tableaux[0].b.size();
  std::map<std::size_t, std::optional<std::size_t>> places;
  std::function<std::vector<Term>(std::optional<std::size_t>)> terms_of;
  const auto visit = [&](std::size_t node) {
    const auto [found, is_new] = places.try_emplace(node);
    if (!is_new) {
      is_explicit = is_explicit && found->second;
      return;
    }
    std::vector<Term> terms = terms_of(node);
    found->second = slopes.size();
    slopes.push_back({node % 2, pair.tableaux[node % 2].c[node / 2], std::move(terms)});
  };
  // Node 2 j + k is part k at stage j, and no node stands for the result.
  terms_of = [&](std::optional<std::size_t> node) {
    std::vector<Term> terms;
    for (std::size_t other = 0; other < 2 * s; ++other) {
      const Tableau& tableau = pair.tableaux[other % 2];
      const Constant& weight = node ? tableau.a(*node / 2, other / 2) : tableau.b[other / 2];
      if (weight.is_zero() || (node && !reads[*node % 2][other % 2])) continue;
      visit(other);
      terms.push_back({other, weight});
    }
    return terms;
  };
  result = terms_of(std::nullopt);

  const auto renumber = [&](std::vector<Term>& terms) {
    for (Term& term : terms) term.slope = places.at(term.slope).value_or(0);
  };
  renumber(result);
  for (Slope& slope : slopes) renumber(slope.terms);
}

}  // namespace driftless::detail
