#pragma once

#include <optional>
#include <string>
#include <vector>

#include <driftless/studies/detail/quantities/quantity.hpp>

namespace driftless::detail {

/// What a [[check]] expects of its quantity.
class Expectation {
 public:
  /// For method `index` of `count`; with several, an array in `expected` has an entry for each.
  Expectation(Settings& settings, std::size_t index, std::size_t count);

  [[nodiscard]] bool is_met_by(const Quantity& quantity) const;
  /// Whether the quantity is a lower bound that neither meets the expectation nor rules it out.
  [[nodiscard]] bool is_left_open_by(const Quantity& quantity) const;
  [[nodiscard]] std::string text() const;
  /// With two digits more than were expected.
  [[nodiscard]] std::string show(const Quantity& quantity) const;

 private:
  struct Value {
    Constant number;
    /// Half a unit of the last digit, for a decimal.
    Rational slack;
  };

  [[nodiscard]] bool is_within_bounds(const Quantity& quantity) const;
  [[nodiscard]] bool is_equal_to(const Quantity& quantity) const;

  /// The value is `expected`, and not merely `printed`.
  bool is_tested_ = false;
  std::vector<std::string> typed_;
  std::vector<Value> values_;
  std::string word_;
  std::optional<Constant> tolerance_, below_, above_;
  std::string limits_text_;
  int digits_ = 2;
};

}  // namespace driftless::detail
