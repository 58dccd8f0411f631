#pragma once

#include <optional>
#include <string>

#include <driftless/studies/detail/verdict_rows.hpp>
#include <driftless/studies/study.hpp>

namespace driftless::detail {

/// Examines one scheme, and yields a row for each property.
class Examination {
 public:
  /// `subject` names the rows. It measures the order at once, since that sets the depth of the
  /// series.
  Examination(Scheme scheme, std::string subject, MeasureOptions options);

  [[nodiscard]] const Measurement& order_measurement() const { return order_; }

  [[nodiscard]] Check order() const;
  [[nodiscard]] Check symmetry() const;
  [[nodiscard]] Check conservation(Conservation what) const;
  [[nodiscard]] Check symplecticity() const;
  /// Without `drift`, by the exact verdict alone.
  [[nodiscard]] Check conjugacy(const std::optional<SecularDrift>& drift) const;

 private:
  void add_exact(Evidence& evidence, std::optional<ExactVerdict> SeriesVerdicts::* verdict) const;
  void restrict_to_constant_structure(Evidence& evidence, const Measurement& measurement) const;

  Scheme scheme_;
  std::string subject_;
  MeasureOptions options_;
  Measurement order_;
  std::optional<SeriesVerdicts> series_;
  std::string no_series_;
};

/// The secular drift; none is sought for a method that is measured to be symplectic.
SecularDrift secular_drift_of(const Scheme& scheme, const Measurement& symplecticity,
                              const MeasureOptions& options);

}  // namespace driftless::detail
