#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/program/sparse_plan.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/families/discrete_gradient/family.hpp>

namespace driftless::detail {
namespace {

void read_needs(const Entry* needs, DiscreteGradient& scheme, ProblemClass& narrowest) {
  for (std::size_t i = 0; i < gradient_names().size(); ++i)
    scheme.admitted.push_back(static_cast<Gradient>(i));
  if (needs == nullptr) return;
  enum Need : std::uint8_t { constant_structure, symmetric_gradient, avf_gradient };
  std::vector<std::string> names{"constant-structure", "symmetric-gradient", "avf-gradient"};
  names.insert(names.end(), class_needs().begin(), class_needs().end());
  for (const Entry& entry : needs->list()) {
    const std::size_t need = entry.choice(names);
    if (need > avf_gradient)
      narrowest = std::max(narrowest, static_cast<ProblemClass>(need - avf_gradient));
    if (need == constant_structure) scheme.constant_structure = true;
    if (need == symmetric_gradient) std::erase(scheme.admitted, Gradient::itoh_abe);
    if (need == avf_gradient) scheme.admitted = {Gradient::avf};
  }
}

void read_discrete_gradient(MethodReader& reader) {
  DiscreteGradient scheme;
  MethodData& method = reader.method;
  const auto gradient = reader.setting("gradient");
  if (gradient) scheme.gradient = static_cast<Gradient>(gradient->choice(gradient_names()));
  read_needs(reader.key("needs"), scheme, reader.method.needs);
  const Entry& skew = reader.required_key("skew");
  reader.method.equations = {"y = x + h*Sbar*DG(x, y)"};
  scheme.skew = compile_skew(reader.key("stages"), skew, scheme.constant_structure, reader.scope(),
                             reader.graph());
  if (!is_formally_skew(scheme.skew)) {
    method.warnings.push_back(
        fmt::format("{}: the matrix is not skew-symmetric term by term, so H may not be conserved",
                    skew.place()));
  }

  const std::string& name = gradient_names()[static_cast<std::size_t>(scheme.gradient)];
  if (const Entry* claims = reader.key("claims")) {
    read_claims(*claims, method.claims, gradient_names());
    for (const std::string& other : gradient_names()) {
      Claims unused;
      if (const Entry* own = claims->find(other))
        read_claims(*own, other == name ? method.claims : unused);
    }
  }
  if (std::ranges::find(scheme.admitted, scheme.gradient) == scheme.admitted.end()) {
    method.warnings.push_back(
        fmt::format("{} is not meant for the {} gradient", method.name, name));
    // The file's claims were not made for a gradient that an option forces on it.
    if (gradient && gradient->line == 0) method.claims = {.conserves = method.claims.conserves};
  }
  reader.set(std::move(scheme));
}

}  // namespace

FamilyEntries DiscreteGradient::entries() {
  return {"discrete-gradient", read_discrete_gradient, {}};
}

void DiscreteGradient::require_fit(const Problem& problem) const {
  require_energy(problem);
  require_room_for_matrices(skew, problem, gradient);
  require(!constant_structure || problem.has_constant_structure(),
          "a Hamiltonian with a constant S");
}

FamilyFacts DiscreteGradient::facts() const {
  std::vector<std::string> variants;
  variants.reserve(admitted.size());
  for (const Gradient each : admitted)
    variants.push_back("gradient=" + gradient_names()[static_cast<std::size_t>(each)]);
  return {.sees_invariants = true,
          .trees_tell_all = constant_structure && gradient == Gradient::avf,
          .stages = 0,
          .underlying = std::nullopt,
          .own_probes = {},
          .variants = variants};
}

/// Its numbers stand within formulas, and form no arrays.
std::vector<CoefficientArray> DiscreteGradient::coefficients() const { return {}; }

}  // namespace driftless::detail
