#pragma once

#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <driftless/methods/detail/core/rounding.hpp>
#include <driftless/methods/detail/program/skew_program.hpp>
#include <driftless/methods/method.hpp>
#include <driftless/numerics/constant.hpp>
#include <driftless/numerics/matrix.hpp>
#include <driftless/problems/detail/tape/tape.hpp>

/// The value that each family's stepper and series run.
namespace driftless::detail {

struct RungeKutta {
  Matrix<Constant> a;
  std::vector<Constant> b;
  std::vector<Constant> c;

  [[nodiscard]] bool is_explicit() const;
};

/// dA(t, x)/dt = sum of W_kl P_k(t) P_l(x). In powers of t, a method such as miyatake-butcher6
/// would lose ten digits.
struct ContinuousStage {
  Matrix<Constant> w;
  /// A fixed number of Gauss nodes in place of the exact integral, as in HBVM.
  std::optional<std::size_t> nodes = std::nullopt;
};

struct CohenHairer {
  std::size_t stages;
};

struct Composition {
  Method of;
  std::vector<Constant> weights;
};

enum class Gradient : std::uint8_t { avf, gonzalez, itoh_abe, sym_itoh_abe, furihata, chain_rule };
const std::vector<std::string>& gradient_names();
const std::vector<std::string>& conservation_names();

struct DiscreteGradientScheme {
  Gradient gradient = Gradient::avf;
  SkewProgram skew;
  bool constant_structure = false;
  /// Those that the scheme is meant for.
  std::vector<Gradient> admitted;
};

/// Norton and Quispel's approximations of the gradient i: at the old state x, the new state x',
/// the underlying method's result y, or between them.
enum class GradientChoice : std::uint8_t { old, next, mean, middle, discrete, y, discrete_y };
const std::vector<std::string>& gradient_choice_names();

struct NortonQuispel {
  Method of;
  Gradient gradient;
  GradientChoice tilde, hat, breve;
};

struct LinearlyImplicit {
  Method of;
};

struct Projection {
  Method of;
  /// Names, or "first"; empty for all.
  std::vector<std::string> onto;
};

struct Multiplier {
  /// Gives g; without it, g is f at the midpoint of the step.
  std::optional<Method> of;
  bool symmetric = false;
  bool pivoted = false;
  /// Names or numbers of the variables in the order they move; empty for t, x1, x2, ...
  std::vector<std::string> ordering;
};

struct Equations {
  Problem problem;
  /// The tape of F in x' = x + h F, with inputs x, t, x', h, for `problem` with any parameters.
  std::function<Tape(const Problem&)> slope;
};

using Family =
    std::variant<RungeKutta, ContinuousStage, CohenHairer, Composition, DiscreteGradientScheme,
                 NortonQuispel, LinearlyImplicit, Projection, Multiplier, Equations>;

/// How the stages of a Runge-Kutta or continuous-stage method are solved for.
enum class StageSolver : std::uint8_t {
  automatic,   ///< fixed-point iteration while that contracts
  eigenbasis,  ///< simplified Newton iteration, on systems of the size of the state
  full,        ///< the same on one system for all stages
};

struct Restoration;

/// Where a method keeps its restoration, which takes steps and so comes from a later layer.
struct RestorationSlot {
  std::mutex mutex;
  std::shared_ptr<const Restoration> value;
};

struct MethodData {
  std::string name;
  std::string description;
  Family family;
  StageSolver solver = StageSolver::automatic;
  Claims claims;
  std::vector<std::string> warnings;
  /// The text of every file that went into it.
  std::string source;

  /// The decimals and long fractions in that text.
  std::vector<TypedNumber> numbers;
  /// Whether some of them are not those of the method that it is built on.
  bool has_own_numbers = false;
  /// Loads the method again, with something added to each of those numbers.
  std::function<Method(std::vector<Rational>)> reload;
  CoefficientNoise noise;
  std::shared_ptr<RestorationSlot> restoration;
};

/// The method that this one is built on, if any.
std::optional<Method> underlying(const Method& method);
/// Whether the method's theory has conditions for every property that a claim can name.
bool trees_tell_all(const Method& method);
/// The method that a composition repeats, or `method` itself.
Method innermost(const Method& method);

/// Whether the method sees more of a problem than its field, and so can keep H where S varies.
bool uses_invariants(const Method& method);

/// The places in the problem's invariants of those that are projected onto.
std::vector<std::size_t> projected_invariants(const Projection& method, const Problem& problem);

/// The place in the ordering of each variable, time last.
std::vector<std::size_t> variable_ranks(const Multiplier& method, const Problem& problem);

/// The scheme's own problem, with parameters such that its field is that of `problem`.
Problem matching_problem(const Equations& method, const Problem& problem);

}  // namespace driftless::detail
