#include <fmt/format.h>

#include <driftless/methods/detail/invariants/correction_facts.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/families/linearly_implicit/family.hpp>
#include <driftless/methods/families/linearly_implicit/linear_step.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>

namespace driftless::detail {
namespace {

void linearly_implicit_dg(MethodReader& reader) {
  const Method of = reader.underlying("rk4");
  reader.set(LinearlyImplicit{of});
  reader.method.claims = {.order = of.claims().order, .conserves = Conservation::quadratic};
}

}  // namespace

FamilyEntries LinearlyImplicit::entries() {
  return {
      "linearly-implicit",
      nullptr,
      {{"linearly-implicit-dg",
        linearly_implicit_dg,
        "One linear solve keeps a quadratic invariant (Norton and Quispel 2014, (40)); option of",
        {""}}}};
}

void LinearlyImplicit::require_fit(const Problem& problem) const {
  require_conserved_energy(problem);

  require(energy_degree(problem).value_or(3) <= 2, "a first invariant that is quadratic");
  detail::require_fit(of, problem);
}

FamilyFacts LinearlyImplicit::facts() const {
  FamilyFacts facts = facts_of_correction(of);
  facts.step_matrix = [of = of](const Problem& problem) {
    return std::make_unique<LinearStep>(of, problem);
  };
  return facts;
}

std::vector<CoefficientArray> LinearlyImplicit::coefficients() const { return {}; }

std::unique_ptr<Theory> LinearlyImplicit::theory(Arithmetic& /*arithmetic*/) const {
  return nullptr;
}

}  // namespace driftless::detail
