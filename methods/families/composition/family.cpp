#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/families/composition/family.hpp>
#include <driftless/methods/scheme.hpp>
#include <driftless/series/detail/stages/stage_algebra.hpp>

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
  Composition composition{reader.underlying(""), reader.constants(values)};
  if (const auto adjoint = reader.setting("adjoint"); adjoint && adjoint->boolean())
    composition.adjoint = reader.adjoint_of_underlying();
  weights->locate([&] { check_substeps(composition.weights.size(), composition.of); });
  warn_unless_consistent(reader, *weights, composition.weights);
  set(reader, std::move(composition));
}

/// For a method without a series: one step against two half steps, at two step sizes.
int richardson_order(const Method& method) {
  // Rounded coefficients would show at tiny steps, as would the rounding of code, so such a method
  // gets moderate ones.
  const long steps_per_unit = method.digits_given() || facts_of(method).code ? 1L << 5 : 1L << 16;
  const Scheme scheme(method);
  const Problem problem = scheme.probes().back();
  const auto orbit = scheme.orbit(problem, scheme.precisions().back());
  const auto difference = [&](long steps) {
    std::array<std::vector<BigFloat>, 2> ends;
    for (const std::size_t halves : {0U, 1U}) {
      orbit->start(problem, fraction(1, steps << halves));
      if (!orbit->advance(1 << halves)) throw InputError("give the order of `of` as the option p");
      ends.at(halves) = orbit->state();
    }
    return distance(ends[0], ends[1]);
  };
  const long double slope = std::log2(difference(steps_per_unit) / difference(2 * steps_per_unit));
  if (!std::isfinite(slope)) throw InputError("give the order of `of` as the option p");
  return static_cast<int>(std::lround(slope)) - 1;
}

/// What the weights of a composition that raises the order depend on.
struct BaseMethod {
  int order;
  /// It is the average vector field method.
  bool is_average = false;
};

/// The order is the method's own, whatever is claimed for it. `doubt` is the share by which its
/// rounded coefficients may be off.
BaseMethod examine(const Method& method, long double doubt) {
  Arithmetic arithmetic = arithmetic_for(method);
  if (doubt > 0) arithmetic = {arithmetic.bits(), doubt};
  const std::unique_ptr<Theory> theory = theory_of(method, arithmetic);
  if (!theory || !method.data().family->facts().trees_tell_all) return {richardson_order(method)};
  const StageAlgebra* stages = theory->stages();
  BaseMethod base{theory->proven_order(), stages != nullptr && stages->is_continuous() &&
                                              stages->size() == 1 && !stages->nodes()};
  for (; base.order < limits::tree_order; ++base.order) {
    // Trees of two colours soon are too many.
    constexpr TreeId most_trees = 20'000;
    if (base.order > 0 &&
        Trees::up_to(base.order, theory->palette())->count(base.order) > most_trees)
      return {richardson_order(method)};
    const std::optional<BSeries> a = theory->series(theory->palette(), base.order + 1);
    if (!a) return {richardson_order(method)};
    if (judged(order_conditions, *a).order) break;
  }
  return base;
}

/// Substeps g, .., g, 1 - Outer g, g, .., g, which cancel the error of order p + 1 for even p.
template <int Outer>
void raise_order(MethodReader& reader) {
  const auto given = static_cast<int>(reader.count("p", 0, 1, 100));
  const Method of = reader.underlying("avf");
  check_substeps(Outer + 1, of);
  const BaseMethod base =
      given > 0 ? BaseMethod{given} : examine(of, reader.rounding().relative_doubt());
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
           {"composition", read_composition, "Given substeps; options weights, adjoint, of", {}}}};
}

void Composition::require_fit(const Problem& problem) const { detail::require_fit(of, problem); }

FamilyFacts Composition::facts() const { return facts_built_on(of); }

std::vector<CoefficientArray> Composition::coefficients() const { return {{"weights", weights}}; }

}  // namespace driftless::detail
