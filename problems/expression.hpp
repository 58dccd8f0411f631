#pragma once

#include <concepts>
#include <cstdint>
#include <memory>
#include <string_view>

#include <driftless/numerics/constant.hpp>

namespace driftless {

namespace detail {
class Graph;
}

/// The value of a constant formula, such as "1/10" or "2*pi".
Constant exact(std::string_view formula);

/// The number type that a problem's lambdas are called with: it records their arithmetic.
class Expression {
 public:
  Expression() = default;
  template <std::integral Integer>
  Expression(Integer value) : constant_(value) {}
  Expression(Constant value) : constant_(std::move(value)) {}
  /// A short literal means its decimal, so 0.1 is 1/10. A double with more than 12 digits, such
  /// as 1.0/3, has been rounded already and is refused: write exact("1/3").
  Expression(double literal);

  friend Expression operator+(const Expression& a, const Expression& b);
  friend Expression operator-(const Expression& a, const Expression& b);
  friend Expression operator*(const Expression& a, const Expression& b);
  friend Expression operator/(const Expression& a, const Expression& b);
  friend Expression operator-(const Expression& a) { return 0 - a; }
  friend Expression operator+(const Expression& a) { return a; }
  Expression& operator+=(const Expression& b) { return *this = *this + b; }
  Expression& operator-=(const Expression& b) { return *this = *this - b; }
  Expression& operator*=(const Expression& b) { return *this = *this * b; }
  Expression& operator/=(const Expression& b) { return *this = *this / b; }

  friend Expression pow(const Expression& base, const Expression& exponent);
  friend Expression sqrt(const Expression& a) { return pow(a, 0.5); }
  friend Expression cbrt(const Expression& a) { return a.call("cbrt"); }
  friend Expression exp(const Expression& a) { return a.call("exp"); }
  friend Expression log(const Expression& a) { return a.call("log"); }
  friend Expression sin(const Expression& a) { return a.call("sin"); }
  friend Expression cos(const Expression& a) { return a.call("cos"); }
  friend Expression tan(const Expression& a) { return a.call("tan"); }
  friend Expression atan(const Expression& a) { return a.call("atan"); }
  friend Expression sinh(const Expression& a) { return a.call("sinh"); }
  friend Expression cosh(const Expression& a) { return a.call("cosh"); }
  friend Expression tanh(const Expression& a) { return a.call("tanh"); }

 private:
  friend class ProblemBuilder;
  using GraphPointer = std::shared_ptr<detail::Graph>;

  Expression(GraphPointer graph, std::uint32_t node) : graph_(std::move(graph)), node_(node) {}
  [[nodiscard]] std::uint32_t node_in(const GraphPointer& graph) const;
  [[nodiscard]] Expression call(std::string_view function) const;
  template <class Operation>
  static Expression combine(const Expression& a, const Expression& b, Operation operation);

  /// Null for a constant.
  GraphPointer graph_;
  std::uint32_t node_ = 0;
  Constant constant_;
};

}  // namespace driftless
