#include <driftless/methods/detail/reading/claims_file.hpp>
#include <driftless/verdicts/detail/property.hpp>

namespace driftless::detail {

ClaimSource claim_named(const char* key) {
  const auto read = [&known = claim_key(key)](const Claims& claims) -> std::optional<Level> {
    const std::optional<int> value = claimed_value(claims, known);
    if (!value) return std::nullopt;
    if (known.kind == ClaimKey::Kind::boolean) return Level::of(*value != 0);
    if (*value == Claims::every_order) return Level::every();
    const Level level = Level::exactly(std::min(*value, Level::infinite - 1));
    return claims.lower_bounds.contains(std::string(known.name)) ? level.or_more() : level;
  };
  return {key, read};
}

ClaimSource claim_to_conserve(Conservation what) {
  return {"conserves", [what](const Claims& claims) {
            return claims.conserves == what ? std::optional(Level::every()) : std::nullopt;
          }};
}

Property order_of_companion(std::string name, CompanionKind kind, const char* key) {
  Property property = properties::order();
  property.name = std::move(name);
  property.claim = key != nullptr ? claim_named(key) : ClaimSource{};
  property.applies = [kind](Subject& subject) {
    return subject.companion(kind) != nullptr &&
           !(is_for_another_class(kind) && subject.measure().problem);
  };
  property.least_of_use = Level::unknown();
  property.companion = kind;
  property.of_solver.reset();
  return property;
}

Property property_of(SolverTrial trial) {
  SolverRoutes routes{.measured = [run = trial.run, place = trial.place](SolverSubject& subject) {
    return evidence_of(run(subject.bench), place);
  }};
  if (trial.applies != nullptr) {
    routes.applies = trial.applies;
    routes.is_required = true;
  }
  return {.name = std::move(trial.name),
          .scale = Scale::inequality,
          .claim = claim_named(trial.key),
          .of_solver = std::move(routes)};
}

const Property& order_property(CompanionKind kind) {
  return **std::ranges::find(all_properties(), kind, &Property::companion);
}

const std::vector<const Property*>& all_properties() {
  static const std::vector<const Property*> all = properties::listed();
  return all;
}

}  // namespace driftless::detail
