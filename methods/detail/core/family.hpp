#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <driftless/methods/coefficients.hpp>
#include <driftless/methods/detail/core/step_traits.hpp>
#include <driftless/methods/detail/memory/memory_facts.hpp>
#include <driftless/methods/method.hpp>
#include <driftless/problems/detail/problem_class.hpp>

// What a family of methods supplies. docs/architecture.md tells how to add one.

namespace driftless::detail {

class AnyFamily;
class Arithmetic;

class MethodReader;
class StepMatrix;
class Theory;
class WholeSolver;

/// A method of the catalogue that is a function of its options, and not a file.
struct Generator {
  const char* name;
  void (*fill)(MethodReader&);
  const char* description;
  /// The options that `verify` runs it with.
  std::vector<std::string> instances;
};

/// How users get at a family.
struct FamilyEntries {
  /// The value of the key `family`.
  const char* name;
  /// Reads a method file. It is null for a family that only the catalogue has.
  void (*read)(MethodReader&);
  std::vector<Generator> generators;
  /// The keys of its files that hold words, counts or guesses, and so no coefficient.
  std::vector<std::string> setting_keys = {};
};

/// What the rest of the program needs to know of one method, whatever its family.
struct FamilyFacts {
  /// It is given more of a problem than the field, and so can keep H where S varies.
  bool sees_invariants;
  /// Its theory has conditions for every property that a claim can name.
  bool trees_tell_all;
  /// The size of its largest matrix of coefficients, which decides the bits that series need.
  std::size_t stages;
  /// The method that it is built on.
  std::optional<Method> underlying;
  /// The problems that it was written for; empty if it takes the generic probes.
  std::vector<Problem> own_probes;
  /// The options that `verify` runs a file of the catalogue with; empty for none.
  std::vector<std::string> variants;
  /// Set if a step is one linear solve whose matrix can be examined.
  std::function<std::unique_ptr<StepMatrix>(const Problem&)> step_matrix = nullptr;
  /// The class of problems that its theory is for.
  ProblemClass problem_class = {};
  /// Set if the family has a formula for the adjoint. It must not outlive the method.
  std::function<std::shared_ptr<const AnyFamily>()> adjoint = nullptr;
  StepTraits step = {};
  /// A step solves for numbers, whose equations can have several roots close together.
  bool has_constraints = false;
  /// Its stages carry the time as one more variable, which a step need not advance by exactly h.
  bool carries_time = false;
  /// Set if it takes whole solves, and no single steps.
  std::shared_ptr<const WholeSolver> solver = nullptr;
  MemoryFacts memory = {};
  /// Set if it is meant for problems in which this part of the field is linear.
  std::optional<std::size_t> linear_part = std::nullopt;
};

/// A family is the type of its methods' exact data. There is no default for any piece. The last one
/// is `family_stepper<Real>(family, method, problem)`, which make_stepper.hpp requires.
template <class F>
concept MethodFamily = requires(const F& family, const Problem& problem, Arithmetic& arithmetic) {
  { F::entries() } -> std::same_as<FamilyEntries>;
  // This throws an InputError with the reason if the method cannot run on the problem.
  family.require_fit(problem);
  { family.facts() } -> std::same_as<FamilyFacts>;
  { family.coefficients() } -> std::same_as<std::vector<CoefficientArray>>;
  // This is null for a method that has no series in trees.
  { family.theory(arithmetic) } -> std::same_as<std::unique_ptr<Theory>>;
};

template <MethodFamily... Fs>
struct FamilyList {};

/// The data of a method of any family. Only steppers need the type back, since they are templates.
class AnyFamily {
 public:
  AnyFamily() = default;
  AnyFamily(const AnyFamily&) = delete;
  AnyFamily& operator=(const AnyFamily&) = delete;
  virtual ~AnyFamily() = default;

  [[nodiscard]] virtual std::string name() const = 0;
  virtual void require_fit(const Problem& problem) const = 0;
  [[nodiscard]] virtual FamilyFacts facts() const = 0;
  [[nodiscard]] virtual std::vector<CoefficientArray> coefficients() const = 0;
  virtual std::unique_ptr<Theory> theory(Arithmetic& arithmetic) const = 0;

  /// Null if the method is of another family.
  template <class F>
  [[nodiscard]] const F* as() const {
    return type() == typeid(F) ? static_cast<const F*>(data()) : nullptr;
  }

 private:
  [[nodiscard]] virtual const std::type_info& type() const = 0;
  [[nodiscard]] virtual const void* data() const = 0;
};

/// The facts of a method that only repeats or inverts the steps of `of`.
FamilyFacts facts_built_on(const Method& of);

// These throw an InputError that says what the method needs of a problem.

void require(bool condition, const std::string& need);
void require_class(const Problem& problem, ProblemClass wanted);
/// An autonomous problem whose H, or first invariant, does not depend on time.
void require_energy(const Problem& problem);
/// The same, and without dissipation.
void require_conserved_energy(const Problem& problem);
}  // namespace driftless::detail
