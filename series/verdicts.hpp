#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <driftless/numerics/big_float.hpp>

namespace driftless {

/// Trees are written o, [o], [o,[o]], ...; see docs/measurements.md for the coloured ones.
struct TreeCoefficient {
  std::string tree;
  int order = 0;
  /// Exact, or else right to the working precision.
  Rational value;
  std::string text;
  /// For a series that was read from steps: a bound on the error of `value`.
  double noise = 0;
};

/// How far a property holds, from the trees.
struct ExactVerdict {
  struct Condition {
    std::string what;
    /// One tree, or the two of a pair.
    std::vector<std::string> trees;
    std::string needed;
    std::string found;
    /// The size of their difference.
    long double miss = 0;
  };

  /// The last order to which it holds; empty if it holds on all trees that were checked.
  std::optional<int> order;
  std::optional<Condition> failure;
  /// It could not be decided whether the rounding of the coefficients explains the failure.
  bool uncertain = false;
  /// The defect that was put down to that rounding, at the lowest order that has one.
  long double residual = 0;
  /// The largest such defect.
  long double largest_residual = 0;
  /// Whether it holds to every order, where a finite criterion tells. Trees alone never do.
  std::optional<bool> every_order = std::nullopt;
  /// That criterion, as a clause: "M is symmetric".
  std::string criterion = {};
  /// The trees with up to this many vertices were checked.
  int checked_to = 0;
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
  /// These three are for a continuous-stage method only.
  std::optional<bool> symmetric_matrix;
  std::vector<std::pair<BigFloat, BigFloat>> eigenvalues;
  bool real_distinct_eigenvalues = false;

  /// The largest q for which B(q) and C(q) hold; empty if both hold as far as they were checked.
  [[nodiscard]] std::optional<int> stage_order() const { return !c || (b && *b < *c) ? b : c; }
};

struct StabilityFunction {
  /// The coefficients, from the constant term up.
  std::vector<std::string> numerator, denominator;
  bool a_stable = false;
  bool l_stable = false;
  /// Set where the rounding of the coefficients decides either answer.
  std::string note = {};
  /// The same coefficients as numbers.
  std::vector<Rational> numerator_values = {}, denominator_values = {};
};

/// Of a method with memory. The rest of its verdicts are those of its underlying one-step method.
struct MultistepFacts {
  /// Its first characteristic polynomial meets the root condition.
  bool zero_stable = false;

  /// The rest is for a linear multistep method only. These are its alpha and beta.
  std::vector<double> rho = {}, sigma = {};
  /// C_(p+1)/sigma(1), as a fraction if the coefficients are.
  std::string error_constant = {};
  /// The angle of A(alpha)-stability in degrees; empty if there is none.
  std::optional<double> a_alpha = std::nullopt;
  /// Every root tends to 0 as z tends to infinity.
  bool damps_at_infinity = false;

  [[nodiscard]] bool is_linear() const { return !rho.empty(); }
  [[nodiscard]] bool a_stable() const { return a_alpha == 90; }
  [[nodiscard]] bool l_stable() const { return a_stable() && damps_at_infinity; }
};

struct SeriesVerdicts {
  int checked_to = 0;
  /// The digits of the arithmetic; empty if it was rational throughout.
  std::optional<int> working_digits;
  /// Set where the verdicts hold only to the digits of rounded coefficients.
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

  /// How rounded coefficients were read, and how far they had to move; empty for exact ones.
  std::string reading = {};
  /// Set if the series was read from steps: a bound on the relative error of a coefficient.
  std::optional<double> noise = std::nullopt;
  /// `order` and `symmetry` are for constant S, though the method also runs where S varies.
  bool order_is_for_constant_structure = false;
  /// `order` is for x' = A x + b.
  bool order_is_linear = false;
  /// Every verdict is for q' = f(p), p' = g(q, t); and with the second, for affine f.
  bool is_for_separable_problems = false;
  bool is_for_quadratic_kinetic_energy = false;
  std::optional<MultistepFacts> multistep = std::nullopt;
  /// The order of the local error on Prothero and Robinson's equation, at every fixed h lambda.
  std::optional<ExactVerdict> stiff_order = std::nullopt;
};

}  // namespace driftless
