#pragma once

#include <vector>

#include <driftless/conjugacy/detail/number.hpp>
#include <driftless/methods/detail/families.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless::detail {

/// A method together with the perturbations of its rounded decimals, read as Numbers.
class Coefficients {
 public:
  explicit Coefficients(const Method& method);

  [[nodiscard]] const Method& method() const { return versions_.front(); }
  template <class F>
  [[nodiscard]] const F* family() const {
    return std::get_if<F>(&method().data().family);
  }

  /// `select` picks the same constants from each version of the family F.
  template <class F, class Select>
  [[nodiscard]] std::vector<Number> read(Select select) const {
    std::vector<std::vector<Constant>> values;
    values.reserve(versions_.size());
    for (const Method& version : versions_)
      values.push_back(select(std::get<F>(version.data().family)));
    return combine(values);
  }

  /// Those of the method that a composition repeats.
  [[nodiscard]] Coefficients inner() const;

  /// Whether every number read so far was rational.
  [[nodiscard]] bool exact() const { return *exact_; }
  [[nodiscard]] long bits() const { return bits_; }

 private:
  [[nodiscard]] std::vector<Number> combine(const std::vector<std::vector<Constant>>& values) const;

  std::vector<Method> versions_;
  bool changes_add_;
  long bits_ = 500;
  std::shared_ptr<bool> exact_ = std::make_shared<bool>(true);
};

}  // namespace driftless::detail
