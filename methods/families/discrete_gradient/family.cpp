#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/formulas/sparse_plan.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>
#include <driftless/methods/families/discrete_gradient/family.hpp>

namespace driftless::detail {
namespace {

void read_class(MethodReader& reader, DiscreteGradient& scheme) {
  const Needs needs = read_needs(reader, {"symmetric-gradient", "avf-gradient"});
  scheme.constant_structure = needs.problems.has(ProblemClass::constant_structure);
  for (std::size_t i = 0; i < gradient_names().size(); ++i)
    scheme.admitted.push_back(static_cast<Gradient>(i));
  if (!needs.own_words.empty()) std::erase(scheme.admitted, Gradient::itoh_abe);
  if (std::ranges::count(needs.own_words, "avf-gradient") > 0) scheme.admitted = {Gradient::avf};
}

void read_discrete_gradient(MethodReader& reader) {
  DiscreteGradient scheme;
  MethodData& method = reader.method;
  const auto gradient = reader.setting("gradient");
  if (gradient) scheme.gradient = static_cast<Gradient>(gradient->choice(gradient_names()));
  read_class(reader, scheme);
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
  return {"discrete-gradient", read_discrete_gradient, {}, {"gradient"}};
}

void DiscreteGradient::require_fit(const Problem& problem) const {
  require_energy(problem);
  require_room_for_matrices(skew, problem, gradient);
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
