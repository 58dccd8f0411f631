#pragma once

#include <array>
#include <memory>
#include <vector>

#include <driftless/series/detail/number.hpp>
#include <driftless/series/detail/trees/trees.hpp>

namespace driftless::detail {

/// y + sum of h^|t| a(t)/sigma(t) F(t), up to some order; or, without the y, a vector field.
struct BSeries {
  explicit BSeries(int highest_order, const Palette& palette = one_colour());

  /// a(t) = 1/gamma(t)
  static BSeries exact_flow(int order);

  Number& operator[](TreeId id) { return coefficients[id]; }
  const Number& operator[](TreeId id) const { return coefficients[id]; }

  int order;
  /// With one colour they go one order further, for the test of energy preservation.
  std::shared_ptr<const Trees> trees;
  std::vector<Number> coefficients;
};

/// The cuts of each tree into a trunk and a forest, weighted by the product of a series over the
/// forest. It reads the series when asked, so that may be filled in order by order.
class Cuts {
 public:
  explicit Cuts(const BSeries& forest) : forest_(forest), weights_(forest.coefficients.size()) {}

  /// The sum over the cuts of z(trunk) times the weight; the whole tree is a trunk too.
  Number after(const BSeries& z, TreeId tree);

 private:
  using Weights = std::vector<std::pair<TreeId, Number>>;

  const Weights& weights(TreeId tree);

  const BSeries& forest_;
  std::vector<Weights> weights_;
};

/// Without the larger trees.
BSeries truncated(const BSeries& series, int order);

/// The step `factor` h.
BSeries scaled(BSeries a, const Number& factor);
/// `first`, then `second`.
BSeries compose(const BSeries& first, const BSeries& second);
BSeries inverse(const BSeries& a);
BSeries adjoint(const BSeries& a);
/// The field whose exact flow is the method.
BSeries modified_equation(const BSeries& a);
/// The field on which the method gives the exact flow of f. The method must be consistent.
BSeries modifying_integrator(const BSeries& a);

/// The series less the exact flow.
BSeries error_series(BSeries a);
/// The Lie bracket [f, g] = g'f - f'g of the problem's field f with the field g.
BSeries bracket_with_field(const BSeries& g);
/// The alpha and beta that bring alpha a + beta b nearest to e on the trees of one order, and the
/// sum of the squares that remain.
std::array<Number, 3> least_squares(const BSeries& e, const BSeries& a, const BSeries& b,
                                    int order);

}  // namespace driftless::detail
