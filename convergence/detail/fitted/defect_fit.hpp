#pragma once

#include <optional>
#include <vector>

#include <driftless/convergence/detail/one_step/defect.hpp>

// Slopes need more digits than double has. Instead a defect is sampled at steps of both signs, and
// its terms in h are fitted, each with a bound on what noise can make of it.

namespace driftless::detail {

/// The terms of a defect, from the steps up to one length.
struct FittedTerms {
  struct Term {
    long double size;
    long double noise;
  };

  /// By rising power of h, in units of that length. Empty if a step fails or is too long for a fit.
  std::vector<Term> terms;
  double longest_step = 0;
  /// Set if the values scatter by more than rounding and the stated tolerance explain: by how much.
  std::optional<long double> roughness = std::nullopt;

  /// The first power that stands well clear of its noise.
  [[nodiscard]] std::optional<int> first_clear() const;
};

/// For the steps up to 2^-halvings of the time scale.
FittedTerms fit_terms(DefectSampler& sampler, int halvings, Precision precision);
/// A solver that stops early leaves smooth errors wherever it takes the same number of iterations,
/// and those would pass for terms of the method. This is its jump where that number changes, if the
/// stated tolerance does not explain it.
std::optional<long double> hidden_roughness(const Scheme& scheme);
/// Says that steps scatter by `roughness`, and what to do about it.
std::string describe_roughness(long double roughness);

/// Throws NumericalError, with the reason, for code whose single steps cannot be judged.
void require_telling_steps(const Scheme& scheme);

/// The order of a defect that does not vanish.
Convergence fit_defect(DefectSampler& sampler, Precision precision);
/// Makes a defect that shows only at long steps inconclusive, if it may be what an iteration leaves
/// undone at its cap.
Convergence unless_from_a_cap(Convergence found, const Scheme& scheme);
/// Whether a defect vanishes, and else its order.
Convergence fit_defect_or_zero(DefectSampler& sampler, Precision precision);

}  // namespace driftless::detail
