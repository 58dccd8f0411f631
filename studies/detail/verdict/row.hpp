#pragma once

#include <driftless/conjugacy/conjugacy.hpp>
#include <driftless/conjugacy/series.hpp>
#include <driftless/studies/detail/verdict/rule.hpp>

// Puts a claim, an exact verdict and a measurement side by side, in words.

namespace driftless::detail {

/// How a property's levels are spelled.
enum class Wording : std::uint8_t {
  order,      ///< "4", "every"
  holding,    ///< "only to order 4", "yes"
  yes_or_no,  ///< the same for each route, but plainly "no" for the result
};

/// What one route has found.
struct Route {
  Level level = Level::unknown();
  std::string text = {};
  std::string note = {};
  /// The trees of the condition that fails.
  std::vector<std::string> trees = {};
  /// By how much it fails.
  long double miss = 0;
  /// See Convergence::is_faint.
  bool is_faint = false;
};

struct Row {
  std::string subject;
  std::string property;
  Wording wording;
  std::optional<Level> claimed = std::nullopt;
  Route exact = {};
  /// Empty if the run leaves the measurement out.
  std::optional<Route> measured = std::nullopt;
  std::optional<int> digits_given = std::nullopt;
  /// How rounded coefficients were read.
  std::string reading = {};

  void set_exact(const ExactVerdict& verdict);
  void set_exact(Level level, const std::string& note);
  void set_measured(const Measurement& measurement);
  void set_measured(const SecularDrift& drift);

  /// What both routes together show; the lower of them if they disagree.
  [[nodiscard]] Level found() const;
  [[nodiscard]] Check decide() const;
};

Level level_of(const Convergence& convergence);
Level level_of(const ExactVerdict& verdict);
/// A drift that was not detected proves nothing, unless every single step is symplectic.
Level level_of(const SecularDrift& drift);
/// Check::level, which a baseline compares: the order that is known to hold.
std::optional<int> baseline_level(Level level);

/// Adds a clause to the note.
void add_note(std::string& notes, const std::string& note);

/// "a(t) = 1/gamma(t), on [o,o]: needed 1/3, found 1/4"
std::string describe(const ExactVerdict::Condition& failure);
/// " (slope 4.000)", or how clear the leading term of a fit is.
std::string describe_evidence(const Convergence& convergence, int decimals);
/// "B(4), C(2), D(2)"
std::string describe(const StageFacts& facts);
/// "(1 + 1/2 z)/(1 - 1/2 z)"
std::string describe(const StabilityFunction& r);

}  // namespace driftless::detail
