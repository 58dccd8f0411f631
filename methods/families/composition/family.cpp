#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/families/composition/base_method.hpp>
#include <driftless/methods/families/composition/family.hpp>

namespace driftless::detail {
namespace {

std::size_t substeps(const Method& method) {
  const auto* composition = method.data().family->as<Composition>();
  if (composition != nullptr) return composition->weights.size() * substeps(composition->of);
  const std::optional<Method> inner = method.underlying();
  return inner ? substeps(*inner) : 1;
}

void check_substeps(std::size_t weights, const Method& of) {
  if (weights * substeps(of) > limits::substeps) {
    throw InputError(fmt::format("a composition is limited to {} substeps", limits::substeps));
  }
}

/// A composition has an order for each class of problems that its substeps have one for.
void set(MethodReader& reader, Composition composition) {
  for (const auto& [kind, problem_class] : class_kinds) {
    const std::optional<Method> of = companion_of(composition.of, kind);
    if (!of) continue;
    reader.method.companions[kind] = {erased(Composition{
        *of, composition.weights,
        composition.adjoint ? companion_of(*composition.adjoint, kind) : std::nullopt})};
  }
  reader.set(std::move(composition));
}

void read_composition(MethodReader& reader) {
  const auto weights = reader.setting("weights");
  if (!weights) throw InputError("a composition needs `weights`, as in weights=1/2,1/2");
  const std::vector<Entry> values = listed_values(*weights);
  if (values.empty()) weights->fail("expected at least one weight");
  Composition composition{reader.underlying(""), reader.real_options(*weights)};
  if (const auto adjoint = reader.setting("adjoint"); adjoint && adjoint->boolean())
    composition.adjoint = reader.adjoint_of_underlying();
  weights->locate([&] { check_substeps(composition.weights.size(), composition.of); });
  warn_unless_consistent(reader, *weights, composition.weights);
  set(reader, std::move(composition));
}

/// Substeps g, .., g, 1 - Outer g, g, .., g, which cancel the error of order p + 1 for even p.
template <int Outer>
void raise_order(MethodReader& reader) {
  const auto given = static_cast<int>(reader.count("p", 0, 1, 100));
  const Method of = reader.underlying("avf");
  check_substeps(Outer + 1, of);
  const BaseMethod base =
      given > 0 ? BaseMethod{given} : base_method(of, reader.rounding().relative_doubt());
  const int p = base.order;
  const Constant g = 1 / (Outer - pow(Constant(Outer), fraction(1, std::max(p - p % 2, 2) + 1)));
  Composition composition{of, std::vector<Constant>(Outer + 1, g)};
  composition.weights[Outer / 2] = 1 - Outer * g;

  set(reader, std::move(composition));

  const Claims& inner = of.claims();
  Claims& claims = reader.method.claims = {.conserves = inner.conserves};
  if (inner.symmetric == true) claims.symmetric = true;
  if (inner.symplectic == true) claims.symplectic = true;
  if (inner.order == p && inner.symmetric)
    claims.order = p % 2 == 1 ? p : p + (*inner.symmetric ? 2 : 1);
  // Hairer 2010, Theorem 7.
  if (base.is_average && p == 2) claims.conjugate_symplectic_order = 4;
}

}  // namespace

FamilyEntries Composition::entries() {
  return {"composition",
          read_composition,
          {{"triple-jump",
            raise_order<2>,
            "Three substeps that raise an even order; options p, of",
            {"of=avf", "of=midpoint", "of=ep-collocation:s=2"}},
           {"suzuki",
            raise_order<4>,
            "Five substeps that raise an even order; options p, of",
            {"of=avf"}},
           {"composition", read_composition, "Given substeps; options weights, adjoint, of", {}}},
          {"adjoint"}};
}

void Composition::require_fit(const Problem& problem) const { detail::require_fit(of, problem); }

FamilyFacts Composition::facts() const { return facts_built_on(of); }

std::vector<CoefficientArray> Composition::coefficients() const { return {{"weights", weights}}; }

}  // namespace driftless::detail
