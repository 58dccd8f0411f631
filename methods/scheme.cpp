#include <fmt/format.h>

#include <driftless/config.hpp>
#include <driftless/files/detail/output.hpp>
#include <driftless/methods/detail/core/built_in_orbits.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/methods/detail/core/step_matrix.hpp>
#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless {

namespace {

template <std::size_t... Index>
std::map<Precision, Scheme::MethodOrbit> built_in_orbits(std::index_sequence<Index...> /*all*/) {
  return {{Precision::built_in()[Index], detail::built_in_orbit<Index>}...};
}

[[noreturn]] void refuse_other_precisions(const std::string& name, const detail::StepTraits& step) {
  throw InputError(fmt::format("{} is code, and runs in {} only", name,
                               step.only_precision.value_or(Precision{}).name()));
}

}  // namespace

Scheme::Scheme(const Method& method)
    : Scheme(method, built_in_orbits(std::make_index_sequence<DRIFTLESS_SCALAR_COUNT>{})) {}

Scheme::Scheme(const Method& method, std::map<Precision, MethodOrbit> orbits)
    : name_(method.name()),
      claims_(method.claims()),
      method_(method),
      method_orbits_(std::move(orbits)) {
  if (method_orbits_.empty()) throw InputError(name_ + " has no scalar type");
  const detail::FamilyFacts family = detail::facts_of(method);
  for (const auto& [precision, make] : method_orbits_) {
    if (precision == family.step.only_precision.value_or(precision))
      factories_.emplace(precision, std::bind_front(make, method));
  }
  if (factories_.empty()) refuse_other_precisions(name_, family.step);
  probes_ = family.own_probes;
  // The key `needs` may rule some out.
  std::erase_if(probes_,
                [&](const Problem& probe) { return !detail::is_in(probe, method.data().needs); });
  facts_ = std::make_shared<const detail::SchemeFacts>(detail::SchemeFacts{
      method.description(), method.warnings(), detail::digest(method.data().source),
      method.data().noise, family.sees_invariants, family.step, family.solver, family.memory});
}

Scheme::Scheme(std::string name, const Claims& claims, std::map<Precision, OrbitFactory> factories)
    : facts_(std::make_shared<const detail::SchemeFacts>(
          detail::SchemeFacts{{}, {}, {}, {}, false, {.may_branch = true}})),
      name_(std::move(name)),
      claims_(claims),
      factories_(std::move(factories)) {
  if (factories_.empty()) throw InputError(name_ + " has no scalar type");
}

std::vector<Precision> Scheme::precisions() const {
  std::vector<Precision> all;
  all.reserve(factories_.size());
  for (const auto& [precision, factory] : factories_) all.push_back(precision);
  return all;
}

bool Scheme::fits(const Problem& problem) const {
  if (method_) return !method_->misfit(problem);
  try {
    return factories_.begin()->second(problem) != nullptr;
  } catch (const InputError&) {
    return false;
  }
}

std::unique_ptr<Orbit> Scheme::orbit(const Problem& problem, Precision precision) const {
  const auto found = factories_.find(precision);
  if (found == factories_.end()) {
    if (facts_->step.only_precision) refuse_other_precisions(name_, facts_->step);
    throw InputError(fmt::format("{} was not instantiated in {}", name_, precision.name()));
  }
  return found->second(problem);
}

std::vector<Problem> Scheme::probes() const {
  return probes_.empty() ? detail::generic_probes_for(*this) : probes_;
}

Scheme Scheme::with_method(const Method& method) const {
  return Scheme(method, method_orbits_).with_probes(probes_);
}

Scheme Scheme::with_probes(std::vector<Problem> problems) const {
  Scheme scheme = *this;
  scheme.probes_ = std::move(problems);
  return scheme;
}

namespace detail {

bool sees_invariants(const Scheme& scheme) {
  const SchemeFacts& facts = scheme.facts();
  return facts.is_given_invariants || facts.step.habits().asks_for_energy;
}

std::unique_ptr<StepMatrix> step_matrix_of(const Scheme& scheme, const Problem& problem) {
  const std::optional<Method>& method = scheme.method();
  const auto make = method ? facts_of(*method).step_matrix : nullptr;
  if (!make) throw InputError("a step of " + scheme.name() + " is not one linear solve");
  return make(problem);
}

void require_fit(const Scheme& scheme, const Problem& problem) {
  if (!scheme.facts().solver) static_cast<void>(scheme.orbit(problem, scheme.precisions().front()));
}

}  // namespace detail

}  // namespace driftless
