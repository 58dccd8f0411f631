// What a file of verdicts/properties/ supplies. docs/architecture.md tells how to add one.
#pragma once

#include <functional>

#include <driftless/series/detail/theory.hpp>
#include <driftless/verdicts/detail/subject.hpp>

namespace driftless::detail {

using Scale = Verdict::Scale;

/// Where a property finds its claim.
struct ClaimSource {
  /// The key in a method file; empty if no claim names the property.
  std::string key = {};
  std::function<std::optional<Level>(const Claims&)> read = nullptr;

  /// Empty if nothing is claimed.
  std::optional<Level> operator()(const Claims& claims) const {
    return read ? read(claims) : std::nullopt;
  }
};

/// How a property is judged for a whole solver, which takes no single steps.
struct SolverRoutes {
  /// Whether `verify` judges it without a claim.
  std::function<bool(SolverSubject&)> applies = [](SolverSubject&) { return false; };
  std::function<Evidence(SolverSubject&)> exact = nullptr;
  std::function<std::optional<Evidence>(SolverSubject&)> measured = nullptr;
  /// Every solver that it applies to is held to it, as if it were claimed.
  bool is_required = false;
  /// It is the first solve itself. Every other property needs an answer to that.
  bool is_first = false;
};

struct Property {
  /// The name of its row, by which baselines match.
  std::string name;
  Scale scale;
  ClaimSource claim = {};
  /// Whether `verify` judges it without a claim.
  std::function<bool(Subject&)> applies = [](Subject&) { return false; };

  /// The problems that it is measured on. Null for a property of the coefficients alone.
  std::function<std::vector<Problem>(Subject&)> probes = nullptr;
  /// What is lacking if there are none.
  reason::Lacks::Part without_probes = reason::Lacks::Part::probe;
  /// Each route is null if the property has none.
  std::function<Evidence(Subject&)> exact = nullptr;
  /// This gives nothing if the effort of the options does not allow for it.
  std::function<std::optional<Evidence>(Subject&)> measured = nullptr;

  /// The conditions on the coefficients that it needs. Rounded coefficients are fitted to them, and
  /// `polish` and `tune` impose them.
  std::optional<ConditionKind> conditions = std::nullopt;
  /// They also suffice, so a failed claim can be traced to a mistyped coefficient.
  bool has_suspects = false;
  /// Set if it is a property of this companion of the method.
  std::optional<CompanionKind> companion = std::nullopt;
  /// Every method has a definite level, so not finding it is inconclusive even without a claim.
  bool is_always_defined = false;
  /// A method that falls short of this is of no use, whatever is claimed.
  Level least_of_use = Level::unknown();
  /// It is a property of the method, which no one problem can show.
  bool ignores_named_problem = false;
  /// It is one long run, which `verify` makes as a job of its own, and not under `quick`.
  bool is_long_run = false;
  /// Empty if whole solves cannot show it.
  std::optional<SolverRoutes> of_solver = std::nullopt;
};

/// Reads the claim with this key of verdicts/properties/list.cmake.
ClaimSource claim_named(const char* key);

/// Claims that the invariants of this kind are conserved.
ClaimSource claim_to_conserve(Conservation what);

/// The order of a companion, which is judged as a method of its own. `key` is null if no claim
/// names it.
Property order_of_companion(std::string name, CompanionKind kind, const char* key = nullptr);

/// A trial of whole solvers: a set of solves, none of which may show a fault.
struct SolverTrial {
  std::string name;
  const char* key;
  TrialSummary (*run)(Bench&);
  /// Where to look if it fails.
  std::string_view place;
  /// The solvers that are held to it. Null if only those are that claim it.
  bool (*applies)(SolverSubject&) = is_adaptive;

  static bool is_adaptive(SolverSubject& subject) { return subject.is_adaptive(); }
  static bool has_fixed_order(SolverSubject& subject) {
    return subject.is_adaptive() && subject.order().doubt != RunOrder::Doubt::variable_order;
  }
  static bool always(SolverSubject& /*subject*/) { return true; }
};

Property property_of(SolverTrial trial);

/// The property of `order_of_companion` for this kind.
const Property& order_property(CompanionKind kind);

/// In the order of their rows.
const std::vector<const Property*>& all_properties();

}  // namespace driftless::detail

// This declares `const Property& NAME()` in detail::properties, for each line of the list.
#include <driftless/detail/properties.hpp>
