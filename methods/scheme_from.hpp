#pragma once

#include <functional>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include <driftless/methods/scheme.hpp>
#include <driftless/numerics/matrix.hpp>

namespace driftless {

namespace detail {
struct SystemData;
}

/// The problem as code in double sees it. Its dimension changes from step to step.
class System {
 public:
  using Vector = std::vector<double>;

  explicit System(detail::SystemData& data) : data_(&data) {}

  [[nodiscard]] std::size_t dimension() const;
  /// The field.
  Vector operator()(double t, std::span<const double> x) const;
  void operator()(double t, std::span<const double> x, std::span<double> rate) const;
  /// Part 1 or 2 of the field. On a stiff problem the second is the stiff one.
  [[nodiscard]] Vector part(int which, double t, std::span<const double> x) const;
  [[nodiscard]] Matrix<double> jacobian(double t, std::span<const double> x) const;
  [[nodiscard]] Vector dfdt(double t, std::span<const double> x) const;
  /// H, or else the first invariant. This and the next throw InputError if there is none.
  [[nodiscard]] double energy(double t, std::span<const double> x) const;
  [[nodiscard]] Vector gradient(double t, std::span<const double> x) const;

  [[nodiscard]] detail::SystemData& data() const { return *data_; }

 private:
  detail::SystemData* data_;
};

/// (f, t, x, h) -> the new state. The step size h may be negative, and calls need not follow one
/// orbit.
using StepFunction =
    std::function<System::Vector(const System&, double, const System::Vector&, double)>;

/// Thrown by a StepFunction that cannot take its step, as when an iteration does not converge.
class StepFailed : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// These are the keys of the same names in a method file of the family `program`.
struct CodeOptions {
  double tolerance = 0;
  std::vector<std::string> needs = {};
  std::optional<int> digits = std::nullopt;
  /// False if it cannot take a step size h < 0.
  bool backward = true;
  /// "double" or "float".
  std::string arithmetic = "double";
  /// For a whole solver: the seconds that may pass between two calls of the field.
  double timeout = 10;
};

/// Makes code in double ready for every measurement. No two steps of such code run at once, so it
/// need not be thread-safe. Throws InputError for options that a file could not have.
Scheme scheme_from(const std::string& name, StepFunction step, const Claims& claims = {},
                   const CodeOptions& options = {});

}  // namespace driftless
