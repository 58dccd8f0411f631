#include <driftless/methods/detail/core/stage_series.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/methods/families/cohen_hairer/family.hpp>

namespace driftless::detail {
namespace {

void cohen_hairer(MethodReader& reader) {
  const int s = stage_option(reader);
  reader.set(CohenHairer{static_cast<std::size_t>(s)});
  reader.method.claims = {
      .order = 2 * s, .symmetric = true, .symplectic = false, .conserves = Conservation::energy};
}

}  // namespace

FamilyEntries CohenHairer::entries() {
  return {"cohen-hairer",
          nullptr,
          {{"cohen-hairer",
            cohen_hairer,
            "Energy-preserving collocation for varying S; option s",
            {"s=2"}}}};
}

void CohenHairer::require_fit(const Problem& problem) const { require_energy(problem); }

FamilyFacts CohenHairer::facts() const {
  return {.sees_invariants = true,
          .trees_tell_all = false,
          .stages = stages,
          .underlying = std::nullopt,
          .own_probes = {},
          .variants = {}};
}

std::vector<CoefficientArray> CohenHairer::coefficients() const { return {}; }

/// For constant S the method is Hairer's collocation.
std::unique_ptr<Theory> CohenHairer::theory(Arithmetic& arithmetic) const {
  return std::make_unique<StageTheory>(
      algebra_of(Kernel{gauss_collocation_matrix(stages)}, arithmetic), true);
}

}  // namespace driftless::detail
