#include <array>
#include <cmath>
#include <map>
#include <mutex>
#include <numbers>
#include <utility>

#include <driftless/files/detail/deadline.hpp>
#include <driftless/numerics/detail/exact/derived_constants.hpp>
#include <driftless/numerics/detail/quadrature/legendre.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless::detail {
namespace {

/// P_degree + first P_(degree-1) + second P_(degree-2), whose zeros are a family's nodes.
struct NodeEquation {
  std::size_t degree;
  long first = 0;
  long second = 0;

  NodeEquation(NodeFamily family, std::size_t count) : degree(count) {
    if (family == NodeFamily::radau) first = -1;
    if (family == NodeFamily::radau_left) first = 1;
    if (family == NodeFamily::lobatto) second = -1;
  }

  /// The coefficient of P_k.
  [[nodiscard]] long weight_of(std::size_t k) const {
    if (k + 2 < degree) return 0;
    return std::array{1L, first, second}.at(degree - k);
  }

  /// Value and derivative at an interior point, in place: rules have up to 600 nodes.
  [[nodiscard]] std::pair<BigFloat, BigFloat> at(const BigFloat& x) const {
    const BigFloat u = x + x - Rational(1);
    Deadline::check();
    BigFloat older(0, x.bits());
    BigFloat old(0, x.bits());
    BigFloat current(1, x.bits());
    BigFloat work(0, x.bits());
    BigFloat value;
    BigFloat slope;
    for (std::size_t k = 0; k <= degree; ++k) {
      if (weight_of(k) != 0) {
        const Rational weight = weight_of(k);
        value += current * weight;
        slope += (u * current - old) * Rational(2 * k * weight) / (u * u - Rational(1));
      }
      std::swap(older, old);
      std::swap(old, current);
      mpfr_mul(current.get(), u.get(), old.get(), MPFR_RNDN);
      mpfr_mul_ui(current.get(), current.get(), 2 * k + 1, MPFR_RNDN);
      mpfr_mul_ui(work.get(), older.get(), k, MPFR_RNDN);
      mpfr_sub(current.get(), current.get(), work.get(), MPFR_RNDN);
      mpfr_div_ui(current.get(), current.get(), k + 1, MPFR_RNDN);
    }
    return {value, slope};
  }

  /// Newton's correction in hardware arithmetic.
  [[nodiscard]] long double correction_at(long double x) const {
    const long double u = 2 * x - 1;
    long double old = 0;
    long double current = 1;
    long double value = 0;
    long double slope = 0;
    for (std::size_t k = 0; k <= degree; ++k) {
      const auto order = static_cast<long double>(k);
      const auto weight = static_cast<long double>(weight_of(k));
      value += current * weight;
      slope += 2 * order * (u * current - old) * weight;
      old = std::exchange(current, ((2 * order + 1) * u * current - order * old) / (order + 1));
    }
    return value * (u * u - 1) / slope;
  }

  /// Newton's method, which doubles the precision along with the correct digits.
  [[nodiscard]] BigFloat root_near(double guess, long bits) const {
    // Doubling loses at most this many bits, at the ends of the longest rules.
    constexpr long lost_bits = 20;
    constexpr long hardware_bits = 58;
    if (bits > hardware_bits) {
      const BigFloat x(root_near(guess, (bits + lost_bits) / 2), bits + lost_bits);
      const auto [value, slope] = at(x);
      return x - value / slope;
    }
    constexpr int most_iterations = 20;
    constexpr long double converged = 1e-14L;
    long double x = guess;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const long double correction = correction_at(x);
      x -= correction;
      if (std::abs(correction) <= converged) return BigFloat::exactly(x);
    }
    throw NumericalError("a quadrature node does not converge");
  }

  /// The asymptotic formula for the zeros of the Jacobi polynomial that holds the interior nodes.
  [[nodiscard]] std::vector<double> interior_guesses() const {
    const double left = first == 1 || second != 0 ? 1 : 0;
    const double right = first == -1 || second != 0 ? 1 : 0;
    const auto count = degree - static_cast<std::size_t>(left + right);
    std::vector<double> guesses;
    for (std::size_t i = 1; i <= count; ++i) {
      const double angle = std::numbers::pi * (static_cast<double>(i) + left / 2 - 0.25) /
                           (static_cast<double>(count) + (left + right + 1) / 2);
      guesses.push_back((1 - std::cos(angle)) / 2);
    }
    return guesses;
  }
};

Quadrature compute_gauss(std::size_t count, long bits) {
  const NodeEquation equation(NodeFamily::gauss, count);
  const std::vector<double> guesses = equation.interior_guesses();
  Quadrature rule{std::vector<BigFloat>(count), std::vector<BigFloat>(count)};
  for (std::size_t i = 0; 2 * i < count; ++i) {
    // The last of Newton's steps also moves the slope, by Legendre's differential equation.
    BigFloat x(equation.root_near(guesses[i], bits / 2 + 32), bits + 32);
    const BigFloat one = like(x, 1);
    auto [value, slope] = equation.at(x);
    const BigFloat correction = value / slope;
    slope -= correction * (x + x - one) * slope / (x * (one - x));
    x -= correction;
    rule.nodes[count - 1 - i] = one - x;
    rule.nodes[i] = x;
    rule.weights[i] = one / (x * (one - x) * slope * slope);
    rule.weights[count - 1 - i] = rule.weights[i];
  }
  return rule;
}

bool is_root(const Polynomial<Rational>& p, const Rational& x) {
  return remainder(p, Polynomial<Rational>{-x, 1}).front() == 0;
}

}  // namespace

Polynomial<Rational> legendre_polynomial(std::size_t degree) {
  Polynomial<Rational> p{degree % 2 == 0 ? 1 : -1};
  for (std::size_t k = 0; k < degree; ++k) {
    const Rational next = -p.back() * ((degree - k) * (degree + k + 1)) / ((k + 1) * (k + 1));
    p.push_back(next);
  }
  return p;
}

const Quadrature& gauss_quadrature(std::size_t count, long bits) {
  static std::mutex mutex;
  static std::map<std::pair<std::size_t, long>, Quadrature> cache;
  std::unique_lock lock(mutex);
  if (const auto found = cache.find({count, bits}); found != cache.end()) return found->second;
  // Other threads need not wait for this rule.
  lock.unlock();
  Quadrature rule = compute_gauss(count, bits);
  lock.lock();
  return cache.try_emplace({count, bits}, std::move(rule)).first->second;
}

Polynomial<Rational> node_polynomial(NodeFamily family, std::size_t count) {
  const NodeEquation equation(family, count);
  Polynomial<Rational> p = legendre_polynomial(count);
  add_multiple(p, Rational(equation.first), legendre_polynomial(count - 1));
  if (count >= 2) add_multiple(p, Rational(equation.second), legendre_polynomial(count - 2));
  return p;
}

std::vector<Constant> quadrature_nodes(NodeFamily family, std::size_t count) {
  const NodeEquation equation(family, count);
  const Polynomial<Rational> polynomial = node_polynomial(family, count);
  std::vector<Constant> nodes;
  if (is_root(polynomial, 0)) nodes.emplace_back(0);
  for (const double guess : equation.interior_guesses()) {
    const Constant node(Constant::Recipe(
        [=](long bits) { return BigFloat(equation.root_near(guess, bits + 32), bits); }));
    // Rational nodes (1/3, 1/2, 2/3) keep the smallest tableaux exact.
    const Rational near = fraction(std::lround(6 * guess), 6);
    const bool exact =
        std::abs(near.get_d() - node.to_double()) < 1e-9 && is_root(polynomial, near);
    nodes.push_back(exact ? Constant(near) : node);
  }
  if (is_root(polynomial, 1)) nodes.emplace_back(1);
  return nodes;
}

std::vector<Rational> newton_cotes_weights(long count) {
  std::vector<Rational> weights;
  for (long j = 1; j <= count; ++j) {
    Polynomial<Rational> lagrange{1};
    for (long k = 1; k <= count; ++k) {
      if (k != j)
        lagrange = product(lagrange,
                           Polynomial<Rational>{fraction(-k, j - k), fraction(count + 1, j - k)});
    }
    weights.push_back(moment(lagrange));
  }
  return weights;
}

}  // namespace driftless::detail
