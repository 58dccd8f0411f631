#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include <driftless/methods/method.hpp>
#include <driftless/problems/detail/problem_class.hpp>

namespace driftless::detail {

class AnyFamily;

/// A method of its own that comes with another, and that every measurement takes as it takes any.
enum class CompanionKind : std::uint8_t {
  embedded,  ///< the same stages with the embedded weights
  dense,     ///< the same stages with the weights of the dense output
  // The rest are the same method, for another class of problems than its own.
  general,
  separable,
  quadratic,
};

constexpr bool is_for_another_class(CompanionKind kind) { return kind >= CompanionKind::general; }

/// From the widest class to the narrowest.
inline constexpr std::array class_kinds{
    std::pair{CompanionKind::general, ProblemClass{}},
    std::pair{CompanionKind::separable, ProblemClass::separable()},
    std::pair{CompanionKind::quadratic, ProblemClass::quadratic_kinetic_energy()}};

struct Companion {
  std::shared_ptr<const AnyFamily> family;
  /// What a reader of its verdict should know, as a clause.
  std::string note = {};
};

/// The method with this class added to its `needs`.
Method narrowed_to(const Method& method, ProblemClass problems);

/// Empty if the method has none of that kind.
std::optional<Method> companion_of(const Method& method, CompanionKind which);

}  // namespace driftless::detail
