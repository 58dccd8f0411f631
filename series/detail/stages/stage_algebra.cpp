#include <algorithm>
#include <cassert>

#include <driftless/files/detail/limits.hpp>
#include <driftless/numerics/detail/quadrature/legendre.hpp>
#include <driftless/series/detail/stages/stage_algebra.hpp>

namespace driftless::detail {
namespace {

using Element = StageAlgebra::Element;

Number dot(std::span<const Number> a, std::span<const Number> b) {
  // A continuous stage passes its moments from some place on, which are at least as many.
  assert(a.size() <= b.size());
  Number sum;
  for (std::size_t i = 0; i < a.size(); ++i) sum.add_product(a[i], b[i]);
  return sum;
}

/// Requires p = q/divisor.
void require_quotient(const Element& p, const Element& q, long divisor, Judge& judge) {
  for (std::size_t i = 0; i < std::max(p.size(), q.size()); ++i)
    judge.require("C", 0, (i < p.size() ? p[i] : 0) - (i < q.size() ? q[i] / divisor : 0));
}

}  // namespace

StageAlgebra StageAlgebra::of_tableau(Matrix<Number> a, Element b, Element c) {
  StageAlgebra algebra;
  algebra.matrix_ = std::move(a);
  algebra.weights_ = std::move(b);
  algebra.times_ = std::move(c);
  return algebra;
}

StageAlgebra StageAlgebra::of_kernel(Matrix<Number> m, std::optional<std::size_t> nodes) {
  StageAlgebra algebra;
  algebra.matrix_ = std::move(m);
  algebra.nodes_ = nodes;
  algebra.continuous_ = true;
  algebra.weights_.resize(algebra.size());
  for (std::size_t i = 0; i < algebra.size(); ++i) {
    for (std::size_t j = 0; j < algebra.size(); ++j) {
      algebra.weights_[j] += algebra.matrix_(i, j) / static_cast<long>(i + 1);
    }
  }
  algebra.times_ = algebra.apply_a(algebra.one());
  return algebra;
}

const Number& StageAlgebra::moment(std::size_t power) {
  while (moments_.size() <= power) {
    // A Gauss rule integrates a polynomial as it does its remainder by the Legendre polynomial.
    Polynomial<Rational> monomial(moments_.size() + 1);
    monomial.back() = 1;
    if (nodes_ && moments_.size() >= 2 * *nodes_)
      monomial = remainder(monomial, legendre_polynomial(*nodes_));
    moments_.emplace_back(detail::moment(monomial));
  }
  return moments_[power];
}

std::vector<Number> StageAlgebra::moments_of(const Element& g) {
  if (!continuous_) return g;
  moment(g.size() + size());
  std::vector<Number> result;
  result.reserve(size());
  for (std::size_t j = 0; j < size(); ++j) result.push_back(dot(g, std::span(moments_).subspan(j)));
  return result;
}

Element StageAlgebra::one() const {
  Element ones(continuous_ ? 1 : size(), 1);
  return ones;
}

Element StageAlgebra::product(const Element& p, const Element& q) const {
  Element result(continuous_ ? p.size() + q.size() - 1 : size());
  for (std::size_t i = 0; i < p.size(); ++i) {
    if (!continuous_) result[i] = p[i] * q[i];
    for (std::size_t j = 0; continuous_ && j < q.size(); ++j) result[i + j].add_product(p[i], q[j]);
  }
  return result;
}

Element StageAlgebra::apply_a(const Element& g) {
  const std::vector<Number> values = moments_of(g);
  Element result(continuous_ ? 1 : 0);
  for (std::size_t i = 0; i < size(); ++i) {
    result.push_back(dot(std::as_const(matrix_).row(i), values));
    if (continuous_) result.back() /= static_cast<long>(i + 1);
  }
  while (continuous_ && result.size() > 1 && result.back().is_trivial()) result.pop_back();
  return result;
}

Number StageAlgebra::apply_b(const Element& g) { return dot(weights_, moments_of(g)); }

Matrix<Number> StageAlgebra::newton_matrix() {
  if (!continuous_) return matrix_;
  Matrix<Number> e(size(), size());
  for (std::size_t j = 0; j < size(); ++j) {
    Element monomial(j + 2);
    monomial.back() = 1;
    const Element image = apply_a(monomial);
    for (std::size_t i = 1; i < image.size(); ++i) e(i - 1, j) = image[i];
  }
  return e;
}

Amplification StageAlgebra::amplification() {
  // R(z) = 1 + z b.1 + z^2 b.A1 + ..., and its denominator is det(I - z E).
  NumberPolynomial expansion{1};
  for (Element g = one(); expansion.size() <= size(); g = apply_a(g))
    expansion.push_back(apply_b(g));
  const NumberPolynomial denominator = reversed_characteristic_polynomial(newton_matrix());
  NumberPolynomial numerator = detail::product(expansion, denominator);
  numerator.resize(size() + 1);
  return {numerator, denominator};
}

BSeries StageAlgebra::series(const Palette& palette, int order) {
  BSeries a(order, palette);
  const Trees& trees = *a.trees;
  std::vector<Element> products;
  std::vector<Element> stages;
  for (TreeId t = 0; t < a.coefficients.size(); ++t) {
    const Trees::Tree& tree = trees[t];
    const bool is_time = palette[tree.colour].is_time();
    Element g = tree.order == 1 ? one() : product(products[tree.parts.u], stages[tree.parts.v]);
    a[t] = is_time ? 1 : apply_b(g);
    if (tree.order == order) continue;
    stages.push_back(is_time ? times_ : apply_a(g));
    products.push_back(std::move(g));
  }
  return a;
}

int StageAlgebra::beyond_quadrature_order() const {
  return static_cast<int>(2 * std::min(nodes_.value_or(size()), limits::stages) + 2);
}

void StageAlgebra::assumption_conditions(Assumption which, int highest, Judge& judge) {
  Element power = one();
  for (int k = 1; k <= highest; ++k) {
    const Element next = product(power, times_);
    if (which == Assumption::b) judge.require("B", fraction(1, k), apply_b(power));
    if (which == Assumption::c) require_quotient(apply_a(power), next, k, judge);
    // D(k) is an identity between functions of the stage; it is tested on a basis of them.
    const std::size_t tests = continuous_ ? next.size() + size() : size();
    for (std::size_t j = 0; which == Assumption::d && j < tests; ++j) {
      Element test(continuous_ ? j + 1 : size());
      test[j] = 1;
      const Number wanted = (apply_b(test) - apply_b(product(next, test))) / k;
      judge.require("D", 0, apply_b(product(power, apply_a(test))) - wanted);
    }
    if (!judge.passes(k)) return;
    power = next;
  }
}

StageFacts StageAlgebra::facts() {
  const auto holds_to = [this](Assumption which) {
    return judged(&StageAlgebra::assumption_conditions, this, which, beyond_quadrature_order())
        .order;
  };
  StageFacts facts;
  facts.b = holds_to(Assumption::b);
  facts.c = holds_to(Assumption::c);
  facts.d = holds_to(Assumption::d);
  if (!continuous_) return facts;

  facts.symmetric_matrix =
      std::ranges::equal(matrix_.entries(), transposed(matrix_).entries(),
                         [](const Number& a, const Number& b) { return (a - b).is_zero(); });
  NumberPolynomial characteristic = reversed_characteristic_polynomial(newton_matrix());
  std::ranges::reverse(characteristic);
  facts.eigenvalues = roots_of(characteristic);
  const auto is_real = [](const auto& z) { return z.second.is_zero(); };
  facts.real_distinct_eigenvalues =
      std::ranges::all_of(facts.eigenvalues, is_real) &&
      distinct_real_roots(characteristic) == std::ssize(facts.eigenvalues);
  return facts;
}

}  // namespace driftless::detail
