#include <algorithm>

#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/methods/families/splitting/family.hpp>

namespace driftless::detail {
namespace {

void read_splitting(MethodReader& reader) {
  const Entry& a = reader.required_key("a");
  const Entry& b = reader.required_key("b");
  const std::size_t s = stage_count(a);
  if (stage_count(b) + 1 != s)
    static_cast<void>(
        b.array(s, "a kick after each drift of a; if a kick comes first, start a with 0"));
  Splitting own{reader.constants(a.array()), reader.constants(b.array())};
  own.b.resize(s);
  warn_unless_consistent(reader, a, own.a);
  warn_unless_consistent(reader, b, own.b);
  own.needs = (own.needs & read_needs(reader).problems).partition();

  const bool is_wide = own.needs == ProblemClass::separable();
  Splitting other = own;
  other.needs = is_wide ? ProblemClass::quadratic_kinetic_energy() : ProblemClass::separable();
  reader.method.companions[is_wide ? CompanionKind::quadratic : CompanionKind::separable] = {
      erased(std::move(other))};
  reader.set(std::move(own));
}

}  // namespace

std::vector<Splitting::Substep> Splitting::substeps() const {
  std::vector<Substep> all;
  for (std::size_t k = 0; k < 2 * a.size(); ++k) {
    Substep next{k % 2 == 1, (k % 2 == 1 ? b : a)[k / 2]};
    if (!all.empty() && all.back().is_kick == next.is_kick) {
      next.weight = all.back().weight + next.weight;
      all.pop_back();
    }
    if (!next.weight.is_zero()) all.push_back(std::move(next));
  }
  return all;
}

FamilyEntries Splitting::entries() { return {"splitting", read_splitting, {}}; }

Splitting Splitting::adjoint() const {
  Splitting reversed{{a.rbegin(), a.rend()}, {b.rbegin(), b.rend()}, needs};
  reversed.a.insert(reversed.a.begin(), 0);
  reversed.b.emplace_back(0);
  return reversed;
}

void Splitting::require_fit(const Problem& problem) const { require_class(problem, needs); }

FamilyFacts Splitting::facts() const {
  // Its series take sums along the substeps, and no products of matrices that would cost bits.
  return {.sees_invariants = false,
          .trees_tell_all = true,
          .stages = 1,
          .underlying = std::nullopt,
          .own_probes = {},
          .variants = {},
          .problem_class = needs,
          .adjoint = [this] { return erased(adjoint()); }};
}

std::vector<CoefficientArray> Splitting::coefficients() const { return {{"a", a}, {"b", b}}; }

}  // namespace driftless::detail
