#pragma once

#include <vector>

#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/progress.hpp>
#include <driftless/series/detail/trees/b_series.hpp>

namespace driftless::detail {

/// A generic problem of the class that a palette is for. Its field is a sum of exponentials of
/// linear forms, so that every elementary differential at its start has a closed form.
class RidgeProbe {
 public:
  explicit RidgeProbe(const Palette& palette);

  [[nodiscard]] const Problem& problem() const { return problem_; }
  /// Throws NumericalError, with the reason, unless the series predicts the scheme's steps here.
  /// Returns the order up to which that also confirms its errors, as they stand clear of the noise.
  int require_prediction(const Scheme& scheme, Precision precision, const BSeries& series,
                         const Progress& heartbeat) const;

 private:
  /// The term `direction` exp(`form` . (x - x0, t - t0)) of one colour's part of the field.
  struct Ridge {
    std::size_t colour;
    std::vector<Rational> direction;
    std::vector<Rational> form;
    /// The term is a momentum, and not an exponential.
    bool is_linear;
  };

  static std::vector<Ridge> ridges_for(const Palette& palette);
  [[nodiscard]] Problem build() const;
  /// F(t)/sigma(t) at the start, for each tree of the series.
  [[nodiscard]] std::vector<std::vector<Rational>> differentials_for(const BSeries& series) const;

  std::vector<Ridge> ridges_;
  Problem problem_;
};

}  // namespace driftless::detail
