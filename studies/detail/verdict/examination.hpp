#pragma once

#include <driftless/methods/detail/core/companion.hpp>
#include <driftless/series/detail/theory.hpp>
#include <driftless/studies/detail/verdict/row.hpp>
#include <driftless/studies/study.hpp>

namespace driftless::detail {

/// Examines one scheme, and yields a row for each property.
class Examination {
 public:
  /// `subject` names the rows. The order is measured at once, since it sets the depth of the
  /// series.
  Examination(Scheme scheme, std::string subject, MeasureOptions options)
      : Examination(std::move(scheme), std::move(subject), std::move(options), Extent::all) {}

  [[nodiscard]] const Measurement& order_measurement() const { return order_; }
  /// Empty if none of the scheme's probes has a constant S.
  [[nodiscard]] const std::optional<Measurement>& symplecticity_measurement() const {
    return symplecticity_;
  }

  [[nodiscard]] std::optional<StabilityFunction> stability() const {
    return series_ ? series_->stability : std::nullopt;
  }

  [[nodiscard]] Check order() const { return order_row("order"); }
  /// The order of a companion; empty if the scheme neither has it nor claims an order for it.
  [[nodiscard]] std::optional<Check> companion_order(CompanionKind which) const;
  /// A row for each claim that is about the coefficients alone: stage order and stability.
  [[nodiscard]] std::vector<Check> coefficient_claims() const;
  [[nodiscard]] Check symmetry() const;
  [[nodiscard]] Check conservation(Conservation what) const;
  [[nodiscard]] Check symplecticity() const;
  /// `drift` is empty if the run leaves it out.
  [[nodiscard]] Check conjugacy(const std::optional<SecularDrift>& drift) const;

  /// The secular drift, unless `quick` and it takes long runs.
  [[nodiscard]] std::optional<SecularDrift> secular_drift(bool quick) const;

  /// Adds to these rows of the scheme what may explain the claims that fail.
  void explain(std::vector<Check>& checks) const;

 private:
  using Verdict = std::optional<ExactVerdict> SeriesVerdicts::*;
  enum class Extent : std::uint8_t {
    all,
    order_only,
    /// The row of the method's own order has already looked for a near miss of the same numbers.
    order_without_hint,
  };

  Examination(Scheme scheme, std::string subject, MeasureOptions options, Extent extent);
  /// Reads the series of a stepper that has no formulas.
  void observe();
  /// Lets such a series settle what double cannot resolve.
  void weigh_observed(Row& row) const;
  [[nodiscard]] Scheme scheme_for(const Method& companion, CompanionKind which) const;
  [[nodiscard]] Check order_row(const std::string& property) const;

  [[nodiscard]] Row row_for(const std::string& property, Wording wording,
                            std::optional<Level> claimed, Verdict verdict = nullptr) const;
  void restrict_to_constant_structure(Row& row, const Measurement& measurement) const;
  /// Says so if a claim that only steps decide fails only where the field depends on time.
  void note_time_dependence(Row& row, const Measurement& measurement) const;
  [[nodiscard]] Check conclude(Row row, ConditionKind property) const;

  Scheme scheme_;
  std::string subject_;
  MeasureOptions options_;
  Extent extent_;
  Measurement order_;
  std::optional<Measurement> symplecticity_;
  std::optional<SeriesVerdicts> series_;
  std::string no_series_;
  /// By property, for each claim that the method falls short of: the search for a near miss.
  using Hints = std::map<std::string, std::function<std::string()>>;
  /// It is shared with the examinations of companions.
  std::shared_ptr<Hints> hints_ = std::make_shared<Hints>();
};

/// The secular drift; none is sought for a method that is measured to be symplectic.
SecularDrift secular_drift_of(const Scheme& scheme, const Measurement& symplecticity,
                              const MeasureOptions& options);

}  // namespace driftless::detail
