#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include <driftless/files/detail/document.hpp>
#include <driftless/methods/detail/reading/rounding.hpp>
#include <driftless/numerics/detail/nonlinear/constrained_minimum.hpp>
#include <driftless/tuning/detail/demands.hpp>
#include <driftless/verdicts/detail/finding.hpp>

namespace driftless::detail {

/// The leading error of a method and the residuals of its claims, as functions of some parameters.
class TuningProblem {
 public:
  /// Throws InputError unless the method has these parameters and a series. Without a claimed
  /// order, it keeps the one that the method has.
  TuningProblem(const Method& method, std::vector<std::string> names);

  /// The errors are (a(t) - 1/gamma(t))/sigma(t) on the trees of the next order.
  std::optional<ErrorsAndResiduals> operator()(std::span<const BigFloat> x, long bits) const;

  /// The same, with the method's other rounded numbers moved within their uncertainties so that the
  /// claims can hold exactly near x. The leading error is then made to vanish too, if those allow
  /// it.
  [[nodiscard]] TuningProblem restored_near(const std::vector<double>& x) const;

  [[nodiscard]] const Method& method() const { return method_; }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] const std::vector<double>& typed() const { return typed_; }
  [[nodiscard]] int order() const { return order_; }
  /// The method with these values. A trial is quicker, and has no file.
  [[nodiscard]] Method method_with(const std::vector<std::string>& values, bool is_trial) const;

 private:
  [[nodiscard]] Method trial_at(std::span<const BigFloat> x) const;
  void add_stage_conditions(Theory& theory, std::vector<Residual>& residuals) const;

  Method method_;
  std::vector<std::string> names_;
  std::vector<double> typed_;
  int order_ = 0;
  std::vector<DemandConditions> conditions_;
  std::map<TypedNumber, Rational> moves_;
};

struct Optimum {
  /// A decimal for each parameter.
  std::vector<std::string> values;
  /// That of the leading error, which is of `order` + 1.
  long double error_norm = 0;
  /// More than the claimed one if the leading error vanishes.
  int order = 0;
  /// How many starts have led to it.
  std::size_t hits = 0;
  /// The text of the tuned method's file.
  std::string file = {};
};

struct Tuning {
  /// The distinct ones that meet every claim, the best first.
  std::vector<Optimum> optima;
  /// A claim that the best of the others does not meet.
  std::optional<Finding> unmet;
};

/// The first start is the typed one, and the others are drawn around it.
Tuning tune(const TuningProblem& problem, std::size_t starts, std::uint64_t seed,
            const Progress& progress);

}  // namespace driftless::detail
