#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include <driftless/methods/detail/core/companion.hpp>
#include <driftless/methods/detail/core/family.hpp>
#include <driftless/methods/detail/reading/rounding.hpp>
#include <driftless/methods/method.hpp>

namespace driftless::detail {

struct Entry;
struct MethodFile;
struct Restoration;

/// Where a method keeps its restoration, which takes steps and so comes from a later layer.
struct RestorationSlot {
  std::mutex mutex;
  std::shared_ptr<const Restoration> value;
};

struct MethodData {
  std::string name;
  /// The name or path that it was loaded by, with its options.
  std::string specification;
  std::string description;
  /// The step of a family whose files do not spell it out, for a reader. Phi is a step of `of`.
  std::vector<std::string> equations;
  std::shared_ptr<const AnyFamily> family;
  std::map<CompanionKind, Companion> companions;
  /// That of a method with memory, which must fit a problem too.
  std::optional<Method> starter;
  /// The class that its key `needs` names.
  ProblemClass needs;
  Claims claims;
  std::vector<std::string> warnings;
  /// The text of every file that went into it.
  std::string source;

  /// The decimals and long fractions in that text.
  std::vector<TypedNumber> numbers;
  /// Whether some of them are not those of the method that it is built on.
  bool has_own_numbers = false;
  /// What the form of its file needs to be 0, and its coefficients do not show.
  std::vector<Constant> form_defects;
  /// Loads the method again, with something added to each of those numbers.
  std::function<Method(std::vector<Rational>)> reload;
  /// Loads the method again, with every number trusted to this many digits.
  std::function<Method(int)> trusting;
  /// Null for a method that the catalogue generates, and during a fit.
  std::shared_ptr<const MethodFile> file;
  /// Loads the method again, with this in place of its own file or of one that it is built on. A
  /// trial is quicker, and has neither warnings nor a file.
  std::function<Method(const Entry& document, bool is_trial)> edit;
  /// Its parameters, and the real options of a generator. The entries of a list are numbered, as in
  /// weights1.
  std::map<std::string, Constant> parameters;
  /// Loads the method again, with other values for some of those.
  std::function<Method(const FreeValues&, bool is_trial)> with_values;
  CoefficientNoise noise;
  std::shared_ptr<RestorationSlot> restoration;
};

inline FamilyFacts facts_of(const Method& method) { return method.data().family->facts(); }

/// The problems that a claim about the method is for.
ProblemClass class_of(const Method& method);

/// Throws an InputError with the reason if the method cannot run on the problem.
void require_fit(const Method& method, const Problem& problem);

}  // namespace driftless::detail
