#include <fmt/format.h>

#include <driftless/methods/detail/core/stage_series.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/families/runge_kutta/family.hpp>
#include <driftless/methods/families/runge_kutta/forms.hpp>
#include <driftless/methods/families/runge_kutta/further_weights.hpp>
#include <driftless/series/detail/stages/dense_theory.hpp>

namespace driftless::detail {
namespace {

void read_runge_kutta(MethodReader& reader) {
  RungeKutta family{read_any_form(reader), read_solver(reader)};
  read_further_weights(reader, family);
  reader.set(std::move(family));
}

Tableau tableau_on(NodeFamily family, int s) {
  return collocation_tableau(quadrature_nodes(family, static_cast<std::size_t>(s)));
}

void gauss(MethodReader& reader) {
  const int s = stage_option(reader);
  reader.set(RungeKutta{tableau_on(NodeFamily::gauss, s), read_solver(reader)});
  reader.method.claims = {.order = 2 * s,
                          .symmetric = true,
                          .symplectic = true,
                          .conserves = Conservation::quadratic,
                          .conjugate_symplectic_order = Claims::every_order};
}

void radau_iia(MethodReader& reader) {
  const int s = stage_option(reader);
  reader.set(RungeKutta{tableau_on(NodeFamily::radau, s), read_solver(reader)});
  reader.method.claims = {.order = 2 * s - 1, .symmetric = false, .symplectic = false};
}

template <bool Partner>
void lobatto(MethodReader& reader) {
  const int s = stage_option(reader, 2);
  const Tableau tableau = tableau_on(NodeFamily::lobatto, s);
  reader.set(RungeKutta{Partner ? symplectic_partner(tableau) : tableau, read_solver(reader)});
  reader.method.claims = {.order = 2 * s - 2, .symmetric = true, .symplectic = false};
}

}  // namespace

FamilyEntries RungeKutta::entries() {
  return {"runge-kutta",
          read_runge_kutta,
          {{"gauss", gauss, "Gauss collocation; option s", {"s=2", "s=3", "s=5"}},
           {"radau-iia", radau_iia, "Radau IIA collocation; option s", {"s=2", "s=3"}},
           {"lobatto-iiia", lobatto<false>, "Lobatto IIIA collocation; option s", {"s=3"}},
           {"lobatto-iiib", lobatto<true>, "Lobatto IIIB; option s", {"s=3"}}},
          {"solver"}};
}

void RungeKutta::require_fit(const Problem& /*problem*/) const {}

FamilyFacts RungeKutta::facts() const {
  return {.sees_invariants = false,
          .trees_tell_all = true,
          .stages = tableau.b.size(),
          .underlying = std::nullopt,
          .own_probes = {},
          .variants = {},
          .adjoint = [this] { return erased(RungeKutta{adjoint_of(tableau), solver}); }};
}

std::vector<CoefficientArray> RungeKutta::coefficients() const {
  std::vector<CoefficientArray> arrays{{"A", tableau.a}, {"b", tableau.b}, {"c", tableau.c}};
  if (!embedded.empty()) arrays.emplace_back("b_embedded", embedded);
  if (dense.rows() > 0) arrays.emplace_back("dense", dense);
  return arrays;
}

std::unique_ptr<Theory> RungeKutta::theory(Arithmetic& arithmetic) const {
  StageAlgebra own = algebra_of(tableau, arithmetic);
  if (!sample_of) return std::make_unique<StageTheory>(std::move(own));
  std::vector<StageAlgebra> powers;
  Tableau power = sample_of->tableau;
  for (std::size_t k = 0; k < sample_of->dense.columns(); ++k) {
    for (std::size_t i = 0; i < power.b.size(); ++i) power.b[i] = sample_of->dense(i, k);
    powers.push_back(algebra_of(power, arithmetic));
  }
  return std::make_unique<DenseTheory>(std::move(powers), std::move(own));
}

}  // namespace driftless::detail
