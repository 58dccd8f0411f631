#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <vector>

#include <driftless/problems/problem.hpp>

namespace driftless::detail {

/// The problems that meet a set of conditions. Such classes form a lattice under inclusion, with
/// the class of all problems at its top.
class ProblemClass {
 public:
  /// From `kinetic` on, they are about a state x = (q, p) of positions and as many momenta.
  enum class Condition : std::uint8_t {
    autonomous,          ///< x' = f(x)
    linear,              ///< x' = A x + b, with constant A and b
    constant_structure,  ///< x' = S grad H, with constant S
    canonical,           ///< S = J
    kinetic,             ///< q' = f(p)
    affine_velocity,     ///< q' = M p + v
    unit_velocity,       ///< q' = p
    positional_force,    ///< p' = g(q, t)
  };
  using enum Condition;

  /// All problems.
  constexpr ProblemClass() = default;
  constexpr ProblemClass(std::initializer_list<Condition> conditions) {
    for (const Condition condition : conditions) bits_ |= bit(condition);
    close();
  }

  static constexpr ProblemClass separable() { return {kinetic, positional_force}; }
  static constexpr ProblemClass quadratic_kinetic_energy() {
    return {affine_velocity, positional_force};
  }

  [[nodiscard]] constexpr bool has(Condition condition) const {
    return (bits_ & bit(condition)) != 0;
  }
  [[nodiscard]] constexpr bool is_within(ProblemClass other) const {
    return (bits_ & other.bits_) == other.bits_;
  }

  /// The intersection.
  friend constexpr ProblemClass operator&(ProblemClass a, ProblemClass b) {
    a.bits_ |= b.bits_;
    a.close();
    return a;
  }
  /// The smallest class that holds both.
  friend constexpr ProblemClass operator|(ProblemClass a, ProblemClass b) {
    a.bits_ &= b.bits_;
    return a;
  }
  friend constexpr bool operator==(ProblemClass, ProblemClass) = default;

  /// The smallest class that holds this one, among those that partitioned methods have trees for:
  /// all problems, the separable ones, and those with a quadratic kinetic energy.
  [[nodiscard]] constexpr ProblemClass partition() const {
    if (is_within(quadratic_kinetic_energy())) return quadratic_kinetic_energy();
    return is_within(separable()) ? separable() : ProblemClass{};
  }
  /// The class without its conditions on positions and momenta.
  [[nodiscard]] constexpr ProblemClass unpartitioned() const {
    return *this | ProblemClass{linear, canonical};
  }

  /// The fewest words of the key `needs` that describe it.
  [[nodiscard]] std::vector<std::string> words() const;

 private:
  static constexpr unsigned bit(Condition condition) {
    return 1U << static_cast<unsigned>(condition);
  }

  /// Adds the conditions that follow from the others, so that equal classes have equal bits.
  constexpr void close() {
    if (has(linear)) bits_ |= bit(autonomous);
    if (has(canonical)) bits_ |= bit(constant_structure);
    if (has(unit_velocity) || (has(linear) && has(kinetic))) bits_ |= bit(affine_velocity);
    if (has(affine_velocity)) bits_ |= bit(kinetic);
  }

  unsigned bits_ = 0;
};

/// The vocabulary of the key `needs`. A class comes before those that hold it.
const std::vector<std::pair<std::string, ProblemClass>>& named_classes();

/// What the problem lacks to be in the class, as in "a separable problem, but dq/dt depends on t".
/// It is read from the formulas as they stand, so terms that would cancel still count.
std::optional<std::string> obstacle(const Problem& problem, ProblemClass wanted);

inline bool is_in(const Problem& problem, ProblemClass wanted) {
  return !obstacle(problem, wanted);
}

}  // namespace driftless::detail
