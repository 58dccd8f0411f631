#include <algorithm>
#include <cmath>
#include <numeric>

#include <driftless/series/detail/stages/stage_theory.hpp>
#include <driftless/series/detail/stages/stiff_order.hpp>

namespace driftless::detail {
namespace {

using Element = StageAlgebra::Element;
using Criterion = void (*)(const StageAlgebra&, Judge&);

bool meets(Criterion criterion, const StageAlgebra& algebra) {
  Judge judge;
  criterion(algebra, judge);
  return judge.passes(1);
}

bool same(const Element& p, const Element& q) {
  return std::ranges::equal(p, q,
                            [](const Number& a, const Number& b) { return (a - b).is_zero(); });
}

/// Cooper's condition, under which a tableau keeps every quadratic invariant and is symplectic
/// (Hairer, Lubich and Wanner, Geometric Numerical Integration, IV.2.2 and VI.4.3).
void symplectic_tableau(const StageAlgebra& tableau, Judge& judge) {
  const Matrix<Number>& a = tableau.matrix();
  const Element& b = tableau.weights();
  for (std::size_t i = 0; i < b.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j)
      judge.require("symplectic tableau", 0, b[i] * a(i, j) + b[j] * a(j, i) - b[i] * b[j]);
  }
}

/// The stages in reverse order of their times give the adjoint (same book, V.2.3).
void symmetric_tableau(const StageAlgebra& tableau, Judge& judge) {
  const std::size_t s = tableau.size();
  const Element& b = tableau.weights();
  const Element& c = tableau.times();
  std::vector<std::size_t> stage(s);
  std::iota(stage.begin(), stage.end(), std::size_t{0});
  // The times are compared coarsely, so that rounding does not reorder equal ones.
  std::ranges::stable_sort(stage, {}, [&](std::size_t i) {
    return std::round(c[i].approximate(64).to_double() * 1009);
  });
  for (std::size_t i = 0; i < s; ++i) {
    const std::size_t mirror = stage[s - 1 - i];
    judge.require("symmetric tableau", 1, c[stage[i]] + c[mirror]);
    for (std::size_t j = 0; j < s; ++j) {
      const Number sum =
          tableau.matrix()(stage[i], stage[j]) + tableau.matrix()(mirror, stage[s - 1 - j]);
      judge.require("symmetric tableau", 0, sum - b[stage[j]]);
    }
  }
}

/// Miyatake and Butcher 2016, Theorem 3.1.
void symmetric_matrix(const StageAlgebra& kernel, Judge& judge) {
  const Matrix<Number>& m = kernel.matrix();
  for (std::size_t i = 0; i < m.rows(); ++i) {
    for (std::size_t j = 0; j < i; ++j) judge.require("symmetric M", 0, m(i, j) - m(j, i));
  }
}

/// dA/dt is the same at (t, x) and at (1 - t, 1 - x), which makes the method its own adjoint.
void reflected_kernel(const StageAlgebra& kernel, Judge& judge) {
  const std::size_t s = kernel.size();
  Matrix<Number> reflection(s, s);
  NumberPolynomial power{1};
  for (std::size_t i = 0; i < s; ++i) {
    std::ranges::copy(power, reflection.row(i).begin());
    power = product(power, NumberPolynomial{1, -1});
  }
  const Matrix<Number> image =
      product(transposed(reflection), product(kernel.matrix(), reflection));
  for (std::size_t i = 0; i < s * s; ++i)
    judge.require("reflected kernel", 0, image.entries()[i] - kernel.matrix().entries()[i]);
}

/// The tableau without the stages that the result does not depend on, and with stages that are
/// always equal merged. The criteria are necessary only for such a one.
StageAlgebra reduced(const StageAlgebra& tableau) {
  const Matrix<Number>& a = tableau.matrix();
  std::vector<std::size_t> used;
  for (std::size_t i = 0; i < a.rows(); ++i) {
    if (!tableau.weights()[i].is_zero()) used.push_back(i);
  }
  for (std::size_t k = 0; k < used.size(); ++k) {
    for (std::size_t j = 0; j < a.rows(); ++j) {
      if (!a(used[k], j).is_zero() && std::ranges::count(used, j) == 0) used.push_back(j);
    }
  }
  std::ranges::sort(used);

  // Stages stay in one group for as long as they take the same sums from every group.
  std::vector<std::vector<std::size_t>> groups{used};
  const auto sums = [&](std::span<const Number> row) {
    Element result(groups.size());
    for (std::size_t g = 0; g < groups.size(); ++g) {
      for (const std::size_t j : groups[g]) result[g] += row[j];
    }
    return result;
  };
  for (std::size_t before = 0; before != groups.size();) {
    before = groups.size();
    std::vector<std::vector<std::size_t>> finer;
    for (const std::size_t i : used) {
      const auto alike = std::ranges::find_if(finer, [&](const auto& group) {
        return same(sums(a.row(i)), sums(a.row(group.front())));
      });
      (alike == finer.end() ? finer.emplace_back() : *alike).push_back(i);
    }
    groups = std::move(finer);
  }

  Matrix<Number> merged(groups.size(), groups.size());
  Element times(groups.size());
  for (std::size_t g = 0; g < groups.size(); ++g) {
    std::ranges::move(sums(a.row(groups[g].front())), merged.row(g).begin());
    for (const Number& entry : merged.row(g)) times[g] += entry;
  }
  return StageAlgebra::of_tableau(std::move(merged), sums(tableau.weights()), std::move(times));
}

/// If the first `k` stages are a method of their own, which the others follow, the two in the other
/// order are conjugate to the whole. So the trapezoidal rule becomes the midpoint rule.
std::optional<StageAlgebra> with_factors_exchanged(const StageAlgebra& tableau, std::size_t k) {
  Matrix<Number> a = tableau.matrix();
  const Element& b = tableau.weights();
  for (std::size_t first = 0; first < k; ++first) {
    for (std::size_t second = k; second < b.size(); ++second) {
      if (!a(first, second).is_zero() || !(a(second, first) - b[first]).is_zero()) return {};
      a(first, second) = b[second];
      a(second, first) = 0;
    }
  }
  return StageAlgebra::of_tableau(std::move(a), b, tableau.times());
}

/// By symmetric elimination: a pivot is positive, or else its whole row is 0.
bool is_positive_semidefinite(Matrix<Number> m) {
  for (std::size_t k = 0; k < m.rows(); ++k) {
    const bool is_zero = m(k, k).is_zero();
    if (is_zero ? !std::ranges::all_of(m.row(k).subspan(k), &Number::is_zero) : m(k, k).sign() < 0)
      return false;
    for (std::size_t i = k + 1; !is_zero && i < m.rows(); ++i) {
      const Number factor = -m(i, k) / m(k, k);
      for (std::size_t j = k + 1; j < m.rows(); ++j) m(i, j).add_product(factor, m(k, j));
    }
  }
  return true;
}

std::optional<Proof> proof_if(bool holds, const char* reason) {
  return holds ? std::optional(Proof{true, reason}) : std::nullopt;
}

std::optional<Proof> tableau_proof(const StageAlgebra& tableau, ConditionKind property,
                                   bool own_times) {
  if (property == ConditionKind::symmetry) {
    return proof_if(meets(symmetric_tableau, tableau) ||
                        (!own_times && meets(symmetric_tableau, reduced(tableau))),
                    "the tableau is its own adjoint");
  }
  if (property != ConditionKind::symplecticity && property != ConditionKind::conjugacy)
    return std::nullopt;
  if (meets(symplectic_tableau, tableau) || meets(symplectic_tableau, reduced(tableau)))
    return Proof{true, "b_i a_ij + b_j a_ji = b_i b_j"};
  if (property == ConditionKind::symplecticity)
    return Proof{false, "b_i a_ij + b_j a_ji differs from b_i b_j"};
  for (std::size_t k = 1; k < tableau.size(); ++k) {
    const std::optional<StageAlgebra> other = with_factors_exchanged(tableau, k);
    if (other && meets(symplectic_tableau, reduced(*other)))
      return Proof{true, "it is a composition A B of two methods, and B A is symplectic"};
  }
  return std::nullopt;
}

}  // namespace

bool StageTheory::has_own_stage_times() {
  return !same(algebra_.times(), algebra_.apply_a(algebra_.one()));
}

std::optional<Proof> StageTheory::proof(ConditionKind property) {
  const bool has_finite_stages = !algebra_.is_continuous() || algebra_.nodes();
  if (property == ConditionKind::energy && has_finite_stages) {
    // Keeping every H would take a quadrature that is exact for every function (Celledoni,
    // McLachlan, McLaren, Owren, Quispel and Wright 2009).
    if (algebra_.apply_b(algebra_.one()).is_zero()) return std::nullopt;
    return Proof{false, "no Runge-Kutta method keeps every H"};
  }
  if (!algebra_.is_continuous()) return tableau_proof(algebra_, property, needs_time_leaves());
  if (property == ConditionKind::energy)
    return proof_if(meets(symmetric_matrix, algebra_), "M is symmetric");
  return proof_if(property == ConditionKind::symmetry && meets(reflected_kernel, algebra_),
                  "the kernel is its own adjoint");
}

/// For a symmetric M, a step changes H by -h sum of M_ij g_i^T R g_j, where g_i is the i-th moment
/// of grad H along the stage (Hairer and Lubich, IMA J. Numer. Anal. 34, 2014, for collocation).
std::optional<Proof> StageTheory::dissipation() {
  if (!algebra_.is_continuous() || algebra_.nodes() || !meets(symmetric_matrix, algebra_))
    return std::nullopt;
  if (is_positive_semidefinite(algebra_.matrix()))
    return Proof{true, "M is symmetric and positive semi-definite"};
  return Proof{false, "M has a negative eigenvalue"};
}

std::optional<StabilityExtents> StageTheory::extents(long double rounding) {
  std::optional<StabilityExtents> extents = Theory::extents(rounding);
  if (extents && !algebra_.is_continuous()) {
    const StageAlgebra irreducible = reduced(algebra_);
    extents->ssp_coefficient =
        ssp_coefficient(irreducible.matrix(), irreducible.weights(), rounding);
  }
  return extents;
}

std::optional<Conditions> StageTheory::stiff_conditions() {
  return Conditions{ConditionKind::structure, algebra_.beyond_quadrature_order(),
                    [this](int highest, Judge& judge) {
                      stiff_order_conditions(
                          algebra_,
                          is_autonomous() ? algebra_.apply_a(algebra_.one()) : algebra_.times(),
                          highest, judge);
                    }};
}

int StageTheory::proven_order() {
  // Butcher's theorem (Hairer, Norsett and Wanner, Solving Ordinary Differential Equations I,
  // II.7.4).
  const int highest = algebra_.beyond_quadrature_order();
  const auto holds_to = [&](StageAlgebra::Assumption which) {
    return judged(&StageAlgebra::assumption_conditions, algebra_, which, highest)
        .order.value_or(highest);
  };
  using enum StageAlgebra::Assumption;
  return std::min({holds_to(b), holds_to(c) + holds_to(d) + 1, 2 * holds_to(c) + 2});
}

std::vector<Number> StageTheory::design_defects() {
  // Explicit methods of high order meet C(k) and D(k) at some of their stages, up to about this k.
  constexpr long highest = 6;
  if (algebra_.is_continuous()) return {};
  const std::size_t s = algebra_.size();
  const Element c = algebra_.apply_a(algebra_.one());
  const auto times_a = [&](const Element& row) {
    return product(Matrix<Number>(1, s, row), algebra_.matrix()).entries();
  };
  std::vector<Number> defects;
  defects.reserve(s * (1 + 3 * highest));
  for (std::size_t i = 0; i < s; ++i) defects.push_back(algebra_.times()[i] - c[i]);
  Element power = algebra_.one();
  for (long k = 1; k <= highest; ++k) {
    const Element next = algebra_.product(power, c);
    const Element stage = algebra_.apply_a(power);
    const Element column = times_a(algebra_.product(algebra_.weights(), power));
    const Element second = times_a(column);
    for (std::size_t i = 0; i < s; ++i) {
      defects.push_back(stage[i] - next[i] / k);
      defects.push_back(column[i] - algebra_.weights()[i] * (1 - next[i]) / k);
      defects.push_back(second[i]);
    }
    power = next;
  }
  return defects;
}

std::vector<Conditions> StageTheory::finite_conditions() {
  std::vector<Conditions> all;
  const auto add = [&](ConditionKind property, Criterion criterion) {
    all.push_back({property, 1, [this, criterion](int, Judge& judge) {
                     criterion(algebra_, judge);
                     judge.passes(1);
                   }});
  };
  using enum StageAlgebra::Assumption;
  // C(1) says that the times are the row sums, so it goes first.
  for (const auto which : {c, b, d}) {
    all.push_back({ConditionKind::structure, algebra_.beyond_quadrature_order(),
                   [this, which](int highest, Judge& judge) {
                     algebra_.assumption_conditions(which, highest, judge);
                   }});
  }
  const bool continuous = algebra_.is_continuous();
  add(ConditionKind::symmetry, continuous ? reflected_kernel : symmetric_tableau);
  add(continuous ? ConditionKind::energy : ConditionKind::symplecticity,
      continuous ? symmetric_matrix : symplectic_tableau);

  std::ranges::move(stability_conditions(algebra_), std::back_inserter(all));
  return all;
}

std::vector<Conditions> stability_conditions(StageAlgebra& algebra) {
  std::vector<Conditions> all;
  const auto s = static_cast<int>(algebra.size());
  const auto add_stability = [&](std::function<void(const Amplification&, int, Judge&)> impose) {
    all.push_back(
        {.property = ConditionKind::structure,
         .highest = s + 1,
         .impose = [&algebra, impose = std::move(impose)](
                       int highest,
                       Judge& judge) { impose(algebra.amplification(), highest, judge); },
         .needed = [&algebra] { return trimmed(algebra.amplification().denominator).size() > 1; },
         .stride = s + 1});
  };
  add_stability(vanishing_at_infinity);
  for (const bool from_highest : {true, false}) {
    add_stability([from_highest](const Amplification& r, int highest, Judge& judge) {
      unit_modulus(r, from_highest, highest, judge);
    });
  }
  return all;
}

}  // namespace driftless::detail
