#include <algorithm>

#include <driftless/conjugacy/detail/linear_analysis.hpp>
#include <driftless/conjugacy/detail/polynomial_roots.hpp>

namespace driftless::detail {
namespace {

struct Quotient {
  NumberPolynomial numerator, denominator;
};

NumberPolynomial at_multiple(NumberPolynomial p, const Number& factor) {
  Number power = 1;
  for (Number& coefficient : p) {
    coefficient *= power;
    power *= factor;
  }
  return p;
}

std::optional<Quotient> amplification(const Coefficients& coefficients) {
  constexpr std::size_t highest_degree = 80;
  if (coefficients.family<Composition>() != nullptr) {
    const std::optional<Quotient> inner = amplification(coefficients.inner());
    if (!inner) return std::nullopt;
    Quotient r{{1}, {1}};
    for (const Number& weight : coefficients.read<Composition>([](auto& m) { return m.weights; })) {
      r = {product(r.numerator, at_multiple(inner->numerator, weight)),
           product(r.denominator, at_multiple(inner->denominator, weight))};
      if (r.numerator.size() > highest_degree) return std::nullopt;
    }
    return r;
  }
  std::optional<StageAlgebra> algebra = StageAlgebra::of(coefficients);
  if (!algebra) return std::nullopt;
  // R(z) = 1 + z b.1 + z^2 b.A1 + ..., and its denominator is det(I - z E).
  NumberPolynomial expansion{1};
  for (auto g = algebra->one(); expansion.size() <= algebra->size(); g = algebra->apply_a(g)) {
    expansion.push_back(algebra->apply_b(g));
  }
  const NumberPolynomial denominator = reversed_characteristic_polynomial(algebra->newton_matrix());
  NumberPolynomial numerator = product(expansion, denominator);
  numerator.resize(algebra->size() + 1);
  return Quotient{numerator, denominator};
}

/// |Q(iy)|^2 - |P(iy)|^2 as a polynomial in y^2.
NumberPolynomial modulus_margin(const Quotient& r) {
  NumberPolynomial even = product(r.denominator, at_multiple(r.denominator, -1));
  add_multiple(even, Number(-1), product(r.numerator, at_multiple(r.numerator, -1)));
  NumberPolynomial margin;
  for (std::size_t i = 0; i < even.size(); i += 2) margin.push_back(even[i]);
  return at_multiple(margin, -1);
}

}  // namespace

std::optional<StabilityFunction> stability_function(const Coefficients& coefficients) {
  std::optional<Quotient> r = amplification(coefficients);
  if (!r) return std::nullopt;
  r = {trimmed(r->numerator), trimmed(r->denominator)};
  NumberPolynomial shared = common_factor(r->numerator, r->denominator);
  const Number constant = shared.front();
  if (shared.size() > 1 && !constant.is_zero()) {
    for (Number& coefficient : shared) coefficient /= constant;
    r = {exact_quotient(r->numerator, shared), exact_quotient(r->denominator, shared)};
  }
  StabilityFunction result;
  for (const Number& c : r->numerator) result.numerator.push_back(c.text());
  for (const Number& c : r->denominator) result.denominator.push_back(c.text());
  result.a_stable = has_all_roots_in_right_half_plane(r->denominator) &&
                    is_nonnegative_for_positive_argument(modulus_margin(*r));
  return result;
}

StageFacts stage_facts(StageAlgebra& algebra) {
  StageFacts facts = algebra.simplifying_assumptions();
  if (!algebra.is_continuous()) return facts;
  const Matrix<Number>& m = algebra.matrix();
  facts.symmetric_matrix =
      std::ranges::equal(m.entries(), transposed(m).entries(),
                         [](const Number& a, const Number& b) { return (a - b).is_zero(); });
  NumberPolynomial characteristic = reversed_characteristic_polynomial(algebra.newton_matrix());
  std::ranges::reverse(characteristic);
  facts.eigenvalues = roots_of(characteristic);
  const auto is_real = [](const auto& z) { return z.second.is_zero(); };
  facts.real_distinct_eigenvalues =
      std::ranges::all_of(facts.eigenvalues, is_real) &&
      distinct_real_roots(characteristic) == std::ssize(facts.eigenvalues);
  return facts;
}

}  // namespace driftless::detail
