#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <driftless/numerics/precision.hpp>

namespace driftless {

/// An error, or another defect, at one step size.
struct Sample {
  enum class Exclusion : std::uint8_t {
    none,
    rounding_level,
    as_large_as_the_solution,
    step_failed
  };

  double h = 0;
  long double error = 0;
  Precision precision;
  /// Against the sample before it, if both count.
  std::optional<double> slope = std::nullopt;
  /// Why it does not count, in words; empty if it does.
  std::string left_out = {};
  Exclusion exclusion = Exclusion::none;

  [[nodiscard]] bool counts() const { return exclusion == Exclusion::none; }
  /// Sets both the reason and its words.
  Sample& exclude(Exclusion reason);
};

/// How a defect shrinks with h on one problem. A defect of one step that is O(h^(p+1)) has order p,
/// and its samples hold the defect per unit step, so that their slope is p.
struct Convergence {
  std::string problem;
  /// Empty if the defect vanishes or the measurement is inconclusive.
  std::optional<int> order;
  /// The defect is rounding error, or zero to the digits given.
  bool vanishes = false;
  std::optional<double> slope;
  /// error / h^order at the smallest step that counts.
  long double constant = 0;
  /// Set where the verdict holds only to the digits of rounded coefficients.
  std::optional<int> digits_given;
  /// The time at which a global error was taken; empty for the defect of one step.
  std::optional<double> t_end;
  std::vector<Sample> samples;
  /// Why it is inconclusive, or what else a reader should know.
  std::string note;
  /// The defect was seen, whether or not its order could be told.
  bool is_nonzero = false;
  /// How rounded coefficients were read, and how far they had to move; empty for exact ones.
  std::string reading = {};
  /// Set where the order comes from a fit of the terms in h: the leading one over its noise.
  std::optional<double> clearance = std::nullopt;
  /// No defect was seen, but the method's own error was too small for that to show much.
  bool is_faint = false;
  /// The steps on this problem are wrong, though no order could be told from them.
  bool is_anomalous = false;

  [[nodiscard]] bool conclusive() const { return order.has_value() || vanishes; }
  /// The samples as lines of text.
  [[nodiscard]] std::string table() const;
};

/// The verdict over several problems: that of the worst.
struct Measurement {
  std::vector<Convergence> problems;

  /// An inconclusive one if there is any, else the one of lowest order. A defect that was seen on
  /// one problem outweighs another on which nothing could be told.
  [[nodiscard]] const Convergence& decisive() const;
  [[nodiscard]] std::optional<int> order() const { return decisive().order; }
  [[nodiscard]] bool vanishes() const { return decisive().vanishes; }
};

}  // namespace driftless
