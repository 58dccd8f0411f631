#pragma once

#include <optional>
#include <string>
#include <vector>

#include <driftless/problems/expression.hpp>
#include <driftless/problems/problem.hpp>

namespace driftless {

/// Makes a problem from generic lambdas, each taking the state `(x)` or `(t, x)`. They are called
/// once, with Expressions, so they cannot branch on the state.
class ProblemBuilder {
 public:
  ProblemBuilder(std::string name, std::vector<std::string> variables);

  ProblemBuilder& start(const std::vector<Expression>& state, const Expression& time = 0);
  ProblemBuilder& t_end(const Expression& time);

  /// Canonical, unless structure() is given.
  template <class Lambda>
  ProblemBuilder& hamiltonian(Lambda lambda) {
    hamiltonian_ = trace(lambda);
    return *this;
  }

  /// The lambda returns the rows of S, as a range of ranges.
  template <class Lambda>
  ProblemBuilder& structure(Lambda lambda) {
    structure_.clear();
    for (const auto& row : trace(lambda)) structure_.emplace_back(row.begin(), row.end());
    return *this;
  }

  /// The lambda returns the components, as a std::array or another range.
  template <class Lambda>
  ProblemBuilder& field(Lambda lambda) {
    const auto components = trace(lambda);
    field_.assign(components.begin(), components.end());
    return *this;
  }

  template <class Lambda>
  ProblemBuilder& invariant(std::string name, Lambda lambda) {
    invariants_.emplace_back(std::move(name), trace(lambda));
    return *this;
  }

  /// Makes the same checks as loading a file. Throws InputError.
  [[nodiscard]] Problem build() const;

 private:
  template <class Lambda>
  auto trace(Lambda& lambda) const {
    if constexpr (std::invocable<Lambda&, const Expression&, const std::vector<Expression>&>) {
      return lambda(time_, state_);
    } else {
      return lambda(state_);
    }
  }

  static Constant constant_of(const Expression& value);

  std::string name_;
  std::vector<std::string> variables_;
  Expression::GraphPointer graph_;
  std::vector<Expression> state_;
  Expression time_;
  std::vector<Constant> start_;
  Constant t_start_;
  std::optional<Constant> t_end_;
  std::optional<Expression> hamiltonian_;
  std::vector<std::vector<Expression>> structure_;
  std::vector<Expression> field_;
  std::vector<std::pair<std::string, Expression>> invariants_;
};

}  // namespace driftless
