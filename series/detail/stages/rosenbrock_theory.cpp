#include <fmt/format.h>

#include <driftless/series/detail/stages/rosenbrock_theory.hpp>
#include <driftless/series/detail/stages/stage_theory.hpp>
#include <driftless/series/detail/stages/stiff_order.hpp>

namespace driftless::detail {
namespace {

StageAlgebra tableau_of_sum(Matrix<Number> a, const Matrix<Number>& other,
                            const std::vector<Number>& b) {
  add_multiple(a.entries(), Number(1), other.entries());
  return StageAlgebra::of_tableau(std::move(a), b, {});
}

}  // namespace

RosenbrockTheory::RosenbrockTheory(const Matrix<Number>& alpha, const Matrix<Number>& gamma,
                                   const std::vector<Number>& b)
    : points_(StageAlgebra::of_tableau(alpha, b, {})), linear_(tableau_of_sum(alpha, gamma, b)) {}

std::optional<BSeries> RosenbrockTheory::series(const Palette& palette, int order) {
  if (palette != one_colour()) return std::nullopt;
  BSeries a(order);
  std::vector<StageAlgebra::Element> products;
  std::vector<StageAlgebra::Element> slopes;
  std::vector<StageAlgebra::Element> points;
  for (TreeId t = 0; t < a.coefficients.size(); ++t) {
    const Trees::Tree& tree = (*a.trees)[t];
    const auto [trunk, branch] = tree.parts;
    StageAlgebra::Element product =
        tree.order == 1 ? points_.one() : points_.product(products[trunk], points[branch]);
    // The Jacobian adds its term only where the root has a single child.
    StageAlgebra::Element slope = tree.degree == 1 ? linear_.apply_a(slopes[branch]) : product;
    a[t] = points_.apply_b(slope);
    if (tree.order == order) continue;
    points.push_back(points_.apply_a(slope));
    products.push_back(std::move(product));
    slopes.push_back(std::move(slope));
  }
  return a;
}

/// For g = t^k, a stage sees g' as u = k a^(k-1) and g as v = a^k, with a the row sums of alpha.
/// The derivative by t adds the row sums of gamma to v for k = 1, and twice those to u for k = 2.
void RosenbrockTheory::impose_stiff_order(int highest, Judge& judge) {
  const StageAlgebra::Element times = points_.apply_a(points_.one());
  StageAlgebra::Element gamma = linear_.apply_a(linear_.one());
  add_multiple(gamma, Number(-1), times);
  StageAlgebra::Element power = points_.one();
  for (int k = 1; k <= highest; ++k) {
    StageAlgebra::Element slope = power;
    StageAlgebra::Element value = power = points_.product(power, times);
    if (k <= 2) add_multiple(k == 1 ? value : slope, Number(1), gamma);
    judge.require("the quadrature", fraction(1, k), points_.apply_b(slope),
                  [&] { return std::vector{fmt::format("g = t^{}", k)}; });
    StageAlgebra::Element defect = linear_.apply_a(slope);
    add_multiple(defect, Number(fraction(-1, k)), value);
    require_weak_stage_order(linear_, std::move(defect), k, judge);
    if (!judge.passes(k)) return;
  }
}

std::optional<Conditions> RosenbrockTheory::stiff_conditions() {
  return Conditions{ConditionKind::structure, points_.beyond_quadrature_order(),
                    std::bind_front(&RosenbrockTheory::impose_stiff_order, this)};
}

std::vector<Conditions> RosenbrockTheory::finite_conditions() {
  return stability_conditions(linear_);
}

}  // namespace driftless::detail
