#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <driftless/methods/method.hpp>
#include <driftless/numerics/big_float.hpp>

namespace driftless {

/// Trees are written o, [o], [o,[o]], ...; see docs/measurements.md for the coloured ones.
struct TreeCoefficient {
  std::string tree;
  int order = 0;
  /// Exact, or else right to the working precision.
  Rational value;
  std::string text;
};

/// The last order to which a property holds; empty if it holds on all trees that were checked.
struct ExactVerdict {
  struct Condition {
    std::string what;
    /// One tree, or the two of a pair.
    std::vector<std::string> trees;
    std::string needed;
    std::string found;
  };

  std::optional<int> order;
  std::optional<Condition> failure;
  /// The failure is too near the rounding of the coefficients to be trusted.
  bool uncertain = false;
  /// The defect that was put down to that rounding, at the lowest order that has one.
  long double residual = 0;
};

/// The order of a discrete gradient scheme over one class of problems and gradients.
struct ClassOrder {
  bool varying_structure = false;
  /// "avf", "symmetric" or "general".
  std::string gradients;
  ExactVerdict verdict;
};

struct StageFacts {
  /// The simplifying assumptions B, C and D hold up to these; empty for all that were checked.
  std::optional<int> b, c, d;
  /// For a continuous-stage method only.
  std::optional<bool> symmetric_matrix;
  std::vector<std::pair<BigFloat, BigFloat>> eigenvalues;
  bool real_distinct_eigenvalues = false;
};

struct StabilityFunction {
  /// From the constant term up.
  std::vector<std::string> numerator, denominator;
  bool a_stable = false;
};

struct SeriesVerdicts {
  int checked_to = 0;
  /// The digits of the arithmetic; empty if it was rational throughout.
  std::optional<int> working_digits;
  std::optional<int> digits_given;

  ExactVerdict order;
  /// The order is checked to this, which is less than checked_to where coloured trees are needed.
  int order_checked_to = 0;
  /// The problems that `order` is for, if not all that the method fits.
  std::string order_scope;
  /// The failed conditions all hold Q, so a particular gradient may do better than its class.
  bool order_is_lower_bound = false;

  /// Each is empty where the series does not tell. The last three are for constant S.
  std::optional<ExactVerdict> symmetry, energy, pseudo_symplectic, conjugate_symplectic;
  /// The change of coordinates that makes the method symplectic to that order.
  std::vector<TreeCoefficient> conjugating_series;
  /// a - 1/gamma on the trees of the first order that fails, and the 2-norm of that over sigma.
  std::vector<TreeCoefficient> leading_error;
  std::optional<double> error_norm;

  std::vector<ClassOrder> classes;
  std::optional<StageFacts> stages;
  std::optional<StabilityFunction> stability;
};

bool has_series(const Method& method);

/// All that the trees with at most `max_order` vertices tell. Throws InputError without a series.
SeriesVerdicts analyse_series(const Method& method, int max_order = 10);

enum class SeriesKind : std::uint8_t {
  method,
  inverse,
  adjoint,
  modified_equation,
  modifying_integrator
};

/// The coefficients a(t) of y + sum of h^|t| a(t)/sigma(t) F(t). Throws InputError for a method
/// that is no B-series.
std::vector<TreeCoefficient> b_series(const Method& method, SeriesKind kind, int max_order);

}  // namespace driftless
