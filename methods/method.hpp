#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <driftless/methods/claims.hpp>
#include <driftless/methods/coefficients.hpp>
#include <driftless/problems/problem.hpp>

namespace driftless {

namespace detail {
struct MethodData;
}

/// A scheme of a known family: exact coefficients and claims. Immutable and cheap to copy.
class Method {
 public:
  explicit Method(std::shared_ptr<const detail::MethodData> data) : data_(std::move(data)) {}

  [[nodiscard]] const std::string& name() const;
  [[nodiscard]] const std::string& description() const;
  [[nodiscard]] const Claims& claims() const;
  /// What looks wrong in the method, which still runs as written.
  [[nodiscard]] const std::vector<std::string>& warnings() const;
  /// The fewest significant digits among its coefficients that may be rounded, if there are any.
  [[nodiscard]] std::optional<int> digits_given() const;
  /// "runge-kutta", "composition", ...
  [[nodiscard]] std::string family() const;
  /// Its exact coefficients, as typed. The list is empty for a scheme that consists of formulas.
  [[nodiscard]] std::vector<CoefficientArray> coefficients() const;
  /// One of those arrays, such as "A" or "b". Throws InputError if there is none of that name.
  [[nodiscard]] Matrix<Constant> coefficients(std::string_view key) const;
  /// The method that it is built on, as a composition or a projection is.
  [[nodiscard]] std::optional<Method> underlying() const;
  /// The method that its embedded weights make, if it has any.
  [[nodiscard]] std::optional<Method> embedded() const;

  /// The same method, with other claims.
  [[nodiscard]] Method with_claims(const Claims& claims) const;

  /// Why the method cannot run on `problem`, if it cannot.
  [[nodiscard]] std::optional<std::string> misfit(const Problem& problem) const;

  [[nodiscard]] const detail::MethodData& data() const { return *data_; }

 private:
  std::shared_ptr<const detail::MethodData> data_;
};

/// Loads a file or a catalogue name, with options, as in "triple-jump:of=ep-collocation:s=2".
/// Throws InputError.
Method load_method(std::string_view specification);

/// The same, but trusts every decimal and long fraction to `digits` significant digits.
Method load_method(std::string_view specification, int digits);
struct LoadOptions {
  /// Trusts every decimal and long fraction to this many significant digits.
  std::optional<int> digits = std::nullopt;
  /// Lets a file of the family `program` start its command, which can do anything that you can.
  bool run_programs = false;
};
Method load_method(std::string_view specification, const LoadOptions& options);
/// From the text of a method file; `file` is for messages and the default name.
Method parse_method(std::string_view text, const std::string& file = "method");

/// What a method file would say, with numbers in place of text.
struct MethodDescription {
  std::string name;
  std::string family;
  std::vector<CoefficientArray> coefficients;
  Claims claims = {};
  /// The name or file of the method that a composition repeats.
  std::string of = {};
  /// The significant digits that are right; empty if the numbers are exact.
  std::optional<int> digits = std::nullopt;
};

/// Throws InputError where a file with the same content would be refused.
Method make_method(const MethodDescription& description);

std::vector<std::string> catalogue_methods();

}  // namespace driftless
