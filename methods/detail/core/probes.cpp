#include <algorithm>
#include <functional>
#include <map>
#include <mutex>
#include <string>

#include <driftless/files/error.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/problems/detail/file/identities.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless::detail {
namespace {

using ProbeNames = std::initializer_list<const char*>;
using ProbeTest = std::function<bool(const Problem&)>;

/// A probe is loaded when it is first asked for, and is then known by its address.
class ProbeStore {
 public:
  static ProbeStore& instance() {
    static ProbeStore store;
    return store;
  }

  Problem get(const std::string& name) {
    const std::scoped_lock lock(mutex_);
    const auto found = probes_.find(name);
    if (found != probes_.end()) return found->second;
    return probes_.emplace(name, driftless::load_problem("probe-" + name)).first->second;
  }

  bool holds(const Problem& problem) {
    const std::scoped_lock lock(mutex_);
    return std::ranges::any_of(
        probes_, [&](const auto& entry) { return &entry.second.data() == &problem.data(); });
  }

 private:
  std::mutex mutex_;
  std::map<std::string, Problem> probes_;
};

Problem probe_named(const char* name) { return ProbeStore::instance().get(name); }

void add_fitting(ProbeNames names, const ProbeTest& fits, std::vector<Problem>& probes) {
  for (const char* name : names) {
    if (Problem probe = probe_named(name); fits(probe)) probes.push_back(std::move(probe));
  }
}

/// The probes that fit, from the first tier that has any. The tiers go from wide classes to narrow
/// ones, whose probes would add nothing. Each starts with a Hamiltonian problem.
std::vector<Problem> widest_tier(const ProbeTest& fits) {
  std::vector<Problem> probes;
  const auto unless_found = [&](ProbeNames tier) {
    if (probes.empty()) add_fitting(tier, fits, probes);
  };
  unless_found({"canonical", "constant", "varying", "quadratic", "time"});
  // A class of Hamiltonian problems excludes the last of those, and yet H may depend on t.
  if (!probes.empty() && std::ranges::all_of(probes, &Problem::is_autonomous))
    add_fitting({"canonical-forced"}, fits, probes);
  unless_found({"separable", "kinetic", "forced"});
  unless_found({"magnetic", "friction", "friction-forced", "unit-mass", "unit-forced"});
  unless_found(
      {"linear-canonical", "linear", "linear-kinetic", "linear-friction", "linear-unit-mass"});
  return probes;
}

/// A step that uses grad H and never the field can only be using the canonical S.
bool is_fair_to(const StepHabits& habits, const Problem& probe) {
  return !habits.asks_for_energy || habits.asks_for_field || probe.data().canonical;
}

/// Probes with several invariants of different kinds, for claims that go beyond H.
void add_invariant_probes(const Scheme& scheme, Conservation what, std::vector<Problem>& probes) {
  const ProbeTest fits = [&](const Problem& probe) {
    return scheme.fits(probe) && is_fair_to(scheme.facts().step.habits(), probe);
  };
  add_fitting({"invariants", "casimir"}, fits, probes);
  if (!runs_on_canonical_problems(scheme)) add_fitting({"harmonic"}, fits, probes);
  // A scheme that needs an S meets no quadratic invariant but H on the others.
  if (what == Conservation::quadratic && sees_invariants(scheme))
    add_fitting({"top"}, fits, probes);
}

}  // namespace

bool is_generic_probe(const Problem& problem) { return ProbeStore::instance().holds(problem); }

std::vector<Problem> probes_of(ProblemClass problem_class) {
  return widest_tier([&](const Problem& probe) { return is_in(probe, problem_class); });
}

std::vector<Problem> generic_probes_for(const Scheme& scheme) {
  std::vector<Problem> probes = widest_tier(std::bind_front(&Scheme::fits, std::cref(scheme)));
  const StepHabits habits = scheme.facts().step.habits();
  std::erase_if(probes, [&](const Problem& probe) {
    return !is_fair_to(habits, probe) ||
           (habits.asks_for_energy && (!probe.is_autonomous() || probe.data().energy() == nullptr));
  });
  if (probes.empty())
    throw InputError(scheme.name() +
                     " fits none of the generic probes; name a problem to measure it on");
  return probes;
}

const std::vector<Problem>& additive_probes() {
  static const std::vector<Problem> probes{probe_named("split"), probe_named("parts")};
  return probes;
}

std::vector<Problem> semilinear_probes(std::size_t linear_part) {
  const std::string option = linear_part == 0 ? ":swap=1" : "";
  return {probe_named(("semilinear" + option).c_str()),
          probe_named(("semilinear-forced" + option).c_str())};
}

std::optional<std::size_t> linear_part_of(const Scheme& scheme) {
  const std::optional<Method>& method = scheme.method();
  return method ? facts_of(*method).linear_part : std::nullopt;
}

std::vector<std::size_t> invariants_of_kind(const Problem& problem, Conservation what) {
  const ProblemData& data = problem.data();
  std::vector<std::size_t> chosen;
  for (std::size_t k = 0; k < data.invariants.size(); ++k) {
    if (what == Conservation::energy && (k > 0 || data.is_dissipative())) break;
    const auto degree = polynomial_degree(data.graph, {&data.invariants[k].node, 1});
    if (what != Conservation::quadratic || (degree && *degree <= 2)) chosen.push_back(k);
  }
  return chosen;
}

std::vector<Problem> conservation_probes(const Scheme& scheme, Conservation what) {
  std::vector<Problem> probes = scheme.probes();
  if (what != Conservation::energy && std::ranges::all_of(probes, is_generic_probe))
    add_invariant_probes(scheme, what, probes);
  // No method that evaluates only the field can conserve H where S varies, and none is claimed to.
  if (what == Conservation::energy && !sees_invariants(scheme) &&
      std::ranges::any_of(probes, &Problem::has_constant_structure))
    std::erase_if(probes, std::not_fn(&Problem::has_constant_structure));
  std::erase_if(probes,
                [&](const Problem& probe) { return invariants_of_kind(probe, what).empty(); });
  return probes;
}

bool has_symplectic_form(const Problem& problem) {
  return problem.has_constant_structure() && !problem.is_dissipative();
}

std::vector<Problem> symplecticity_probes(const Scheme& scheme) {
  const std::vector<Problem> probes = scheme.probes();
  const auto found = std::ranges::find_if(probes, has_symplectic_form);
  return found == probes.end() ? std::vector<Problem>{} : std::vector{*found};
}

bool has_own_problems(const Scheme& scheme) {
  return !std::ranges::all_of(scheme.probes(), is_generic_probe);
}

std::vector<Problem> volume_probes(const Scheme& scheme) {
  if (has_own_problems(scheme)) {
    std::vector<Problem> own = scheme.probes();
    std::erase_if(own, std::not_fn(is_divergence_free));
    return own;
  }
  if (linear_part_of(scheme)) return {};
  const StepHabits habits = scheme.facts().step.habits();
  for (const char* name :
       {"solenoidal", "constant", "canonical", "solenoidal-separable", "solenoidal-magnetic",
        "solenoidal-magnetic:strength=0", "separable", "kinetic", "magnetic", "unit-mass",
        "solenoidal-linear", "linear-canonical", "linear-kinetic", "linear-unit-mass"}) {
    const Problem probe = probe_named(name);
    if (scheme.fits(probe) && is_fair_to(habits, probe) &&
        (!habits.asks_for_energy || probe.has_hamiltonian()))
      return {probe};
  }
  return {};
}

std::vector<Problem> dissipation_probes(const Scheme& scheme) {
  std::vector<Problem> probes;
  if (has_own_problems(scheme)) {
    probes = scheme.probes();
    std::erase_if(probes, std::not_fn(&Problem::is_dissipative));
    return probes;
  }
  const auto add = [&](const std::string& name) {
    for (const char* options : {":rotation=0", "", ":damping=1e-9"}) {
      const Problem probe = probe_named((name + options).c_str());
      if (scheme.fits(probe) && is_fair_to(scheme.facts().step.habits(), probe))
        probes.push_back(probe);
    }
  };
  add("dissipative");
  if (sees_invariants(scheme)) add("dissipative-varying");
  if (probes.empty()) add("dissipative-linear");
  return probes;
}

bool runs_on_canonical_problems(const Scheme& scheme) {
  return scheme.fits(probe_named("canonical"));
}

bool needs_separable(const Scheme& scheme) {
  return !runs_on_canonical_problems(scheme) && scheme.fits(probe_named("unit-mass"));
}

}  // namespace driftless::detail
