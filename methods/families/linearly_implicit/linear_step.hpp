#pragma once

#include <memory>
#include <vector>

#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/matrix.hpp>

namespace driftless::detail {

/// The matrix Id - h S M/2 of the first step of linearly-implicit-dg, in double
/// (Norton and Quispel 2014, section 5.2).
class LinearStep {
 public:
  /// Throws InputError for another method.
  LinearStep(const Scheme& scheme, const Problem& problem);

  /// The first h at which the denominator of S vanishes.
  [[nodiscard]] double critical_step() const;

  struct Condition {
    double eigenvalue_ratio;
    double two_norm;
  };
  [[nodiscard]] Condition condition(double h) const;

 private:
  [[nodiscard]] std::vector<double> increment(double h) const;
  [[nodiscard]] double denominator(const std::vector<double>& dy) const;

  Problem problem_;
  std::unique_ptr<Orbit> underlying_;
  std::vector<double> gradient_;
  Matrix<double> hessian_;
};

}  // namespace driftless::detail
