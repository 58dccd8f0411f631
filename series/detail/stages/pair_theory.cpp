#include <algorithm>
#include <numeric>

#include <driftless/series/detail/stages/pair_theory.hpp>

namespace driftless::detail {
namespace {

using Element = StageAlgebra::Element;

bool is_implicit(const StageAlgebra& tableau) {
  for (std::size_t i = 0; i < tableau.size(); ++i) {
    if (!std::ranges::all_of(tableau.matrix().row(i).subspan(i), &Number::is_trivial)) return true;
  }
  return false;
}

}  // namespace

PairTheory::PairTheory(std::array<StageAlgebra, 2> tableaux, Palette colours, bool is_additive)
    : tableaux_(std::move(tableaux)), colours_(std::move(colours)), is_additive_(is_additive) {
  // With two implicit tableaux, or none, no one function describes the method.
  if (is_additive_ && is_implicit(tableaux_[0]) != is_implicit(tableaux_[1]))
    implicit_ = std::make_unique<StageTheory>(tableaux_[is_implicit(tableaux_[0]) ? 0 : 1]);
}

std::optional<BSeries> PairTheory::series(const Palette& wanted, int order) {
  if (wanted != colours_ && wanted != with_time(colours_)) return std::nullopt;
  BSeries a(order, wanted);
  const Trees& trees = *a.trees;
  const auto is_time = [&](TreeId t) { return wanted[trees[t].colour].is_time(); };
  std::vector<Element> products;
  std::vector<Element> stages;
  for (TreeId t = 0; t < a.coefficients.size(); ++t) {
    const Trees::Tree& tree = trees[t];
    StageAlgebra& own = tableaux_[is_time(t) ? 0 : tree.colour];
    const auto [u, v] = tree.parts;
    // Each part is evaluated at the times of its own tableau.
    Element g = tree.order == 1 ? own.one()
                                : own.product(products[u], is_time(v) ? own.times() : stages[v]);
    a[t] = is_time(t) ? 1 : own.apply_b(g);
    if (tree.order == order) continue;
    stages.push_back(own.apply_a(g));
    products.push_back(std::move(g));
  }
  return a;
}

bool PairTheory::has_own_stage_times() {
  // A leaf for time is like a leaf of the colour whose row sums the times are, if that may stand
  // there.
  const auto goes_with = [&](std::size_t part, std::size_t colour) {
    StageAlgebra& other = tableaux_[colour];
    return std::ranges::equal(tableaux_[part].times(), other.apply_a(other.one()),
                              [](const Number& a, const Number& b) { return (a - b).is_zero(); });
  };
  if (colours_ != two_colours()) return !goes_with(1, 0);
  return !(goes_with(0, 0) || goes_with(0, 1)) || !(goes_with(1, 0) || goes_with(1, 1));
}

void PairTheory::symmetric_tableaux(int /*highest*/, Judge& judge) const {
  const std::size_t s = tableaux_[0].size();
  for (const StageAlgebra& tableau : tableaux_) {
    for (std::size_t i = 0; i < s; ++i) {
      judge.require("symmetric tableaux", 1, tableau.times()[i] + tableau.times()[s - 1 - i]);
      for (std::size_t j = 0; j < s; ++j)
        judge.require(
            "symmetric tableaux", 0,
            tableau.matrix()(i, j) + tableau.matrix()(s - 1 - i, s - 1 - j) - tableau.weights()[j]);
    }
  }
  judge.passes(1);
}

/// Suris's conditions, on the coefficients of the pair as a Nystrom method (same book, VI.4.8).
void PairTheory::symplectic_nystrom(Judge& judge) const {
  const std::size_t s = tableaux_[0].size();
  const Matrix<Number>& drift = tableaux_[0].matrix();
  const Matrix<Number> a = product(drift, tableaux_[1].matrix());
  const Matrix<Number> bar =
      product(Matrix<Number>(1, s, tableaux_[0].weights()), tableaux_[1].matrix());
  const Element& b = tableaux_[1].weights();
  const auto sum = [](std::span<const Number> terms) {
    return std::accumulate(terms.begin(), terms.end(), Number());
  };
  for (std::size_t i = 0; i < s; ++i) {
    judge.require("symplectic Nystrom method", 0,
                  bar(0, i) - b[i] * (sum(tableaux_[0].weights()) - sum(drift.row(i))));
    for (std::size_t j = 0; j < i; ++j)
      judge.require("symplectic Nystrom method", 0,
                    b[i] * (bar(0, j) - a(i, j)) - b[j] * (bar(0, i) - a(j, i)));
  }
}

/// Same book, VI.4.6. The parts of an additive method must also meet Cooper's condition, each
/// alone.
void PairTheory::symplectic_tableaux(int /*highest*/, Judge& judge) const {
  const auto couple = [&](const StageAlgebra& p, const StageAlgebra& q) {
    for (std::size_t i = 0; i < p.size(); ++i) {
      if (colours_ == two_colours())
        judge.require("equal weights", 0, p.weights()[i] - q.weights()[i]);
      for (std::size_t j = 0; j < p.size(); ++j) {
        judge.require("symplectic tableaux", 0,
                      p.weights()[i] * q.matrix()(i, j) + q.weights()[j] * p.matrix()(j, i) -
                          p.weights()[i] * q.weights()[j]);
      }
    }
  };
  if (colours_ == quadratic_colours()) {
    symplectic_nystrom(judge);
  } else {
    couple(tableaux_[0], tableaux_[1]);
  }
  for (const StageAlgebra& tableau : tableaux_) {
    if (is_additive_) couple(tableau, tableau);
  }
  judge.passes(1);
}

std::optional<Proof> PairTheory::proof(ConditionKind property) {
  if (property == ConditionKind::symmetry &&
      !judged(&PairTheory::symmetric_tableaux, this, 1).order)
    return Proof{true, "each tableau is its own adjoint"};
  if ((property == ConditionKind::symplecticity || property == ConditionKind::conjugacy) &&
      !judged(&PairTheory::symplectic_tableaux, this, 1).order) {
    return Proof{true, colours_ == quadratic_colours()
                           ? "it meets the conditions of a symplectic Nystrom method"
                           : "b1_i a2_ij + b2_j a1_ji = b1_i b2_j"};
  }
  return std::nullopt;
}

std::optional<Amplification> PairTheory::amplification() {
  return implicit_ ? implicit_->amplification() : std::nullopt;
}

std::vector<Conditions> PairTheory::finite_conditions() {
  std::vector<Conditions> all{
      {ConditionKind::symmetry, 1, std::bind_front(&PairTheory::symmetric_tableaux, this)},
      {ConditionKind::symplecticity, 1, std::bind_front(&PairTheory::symplectic_tableaux, this)}};
  if (!implicit_) return all;
  for (Conditions& conditions : implicit_->conditions(1)) {
    if (conditions.property == ConditionKind::structure) all.push_back(std::move(conditions));
  }
  return all;
}

}  // namespace driftless::detail
