#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <driftless/methods/claims.hpp>
#include <driftless/methods/method.hpp>
#include <driftless/methods/orbit.hpp>

namespace driftless {

namespace detail {
struct SchemeFacts;
}

/// What every measurement takes: a Method, or a user's stepper (see scheme_of), in some scalars.
class Scheme {
 public:
  /// Throws InputError for a problem that does not fit.
  using OrbitFactory = std::function<std::unique_ptr<Orbit>(const Problem&)>;

  using MethodOrbit = std::unique_ptr<Orbit> (*)(const Method&, const Problem&);

  Scheme(const Method& method);
  /// A method in the scalars of `orbits`; see scheme_in.
  Scheme(const Method& method, std::map<Precision, MethodOrbit> orbits);
  Scheme(std::string name, const Claims& claims, std::map<Precision, OrbitFactory> factories);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const Claims& claims() const { return claims_; }
  /// Empty for a user's stepper.
  [[nodiscard]] const std::optional<Method>& method() const { return method_; }
  /// Narrowest first.
  [[nodiscard]] std::vector<Precision> precisions() const;

  [[nodiscard]] bool fits(const Problem& problem) const;
  [[nodiscard]] std::unique_ptr<Orbit> orbit(const Problem& problem, Precision precision) const;

  /// The generic problems that fit, or the problem that the scheme was written for. Never empty.
  [[nodiscard]] std::vector<Problem> probes() const;
  /// For a stepper that was written for these problems only.
  [[nodiscard]] Scheme with_probes(std::vector<Problem> problems) const;

  /// The same scalars and probes, with other coefficients. The scheme must come from a Method.
  [[nodiscard]] Scheme with_method(const Method& method) const;

  [[nodiscard]] const detail::SchemeFacts& facts() const { return *facts_; }

 private:
  std::shared_ptr<const detail::SchemeFacts> facts_;
  std::string name_;
  Claims claims_;
  std::optional<Method> method_;
  std::map<Precision, OrbitFactory> factories_;
  std::map<Precision, MethodOrbit> method_orbits_;
  std::vector<Problem> probes_;
};

}  // namespace driftless
