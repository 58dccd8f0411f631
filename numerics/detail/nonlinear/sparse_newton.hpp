#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <driftless/numerics/detail/linear/gmres.hpp>
#include <driftless/numerics/detail/linear/sparse_lu.hpp>

namespace driftless::detail {

/// The matrix I - G' for equations whose derivative is not known, from differences along groups of
/// unknowns that share no equation (Curtis, Powell and Reid 1974).
///
/// The unknowns are blocks of the size of the state. Each is taken to act on those components of
/// all blocks that its own reaches through the field's Jacobian, in as many hops as a few sample
/// columns show. That guess misses what a number such as a Lagrange multiplier couples, so the
/// factors may also serve as the preconditioner of GMRES (Knoll and Keyes 2004).
class SparseNewton {
 public:
  /// Sets `change` to the change in G when each of `columns` moves by its step.
  using Difference =
      std::function<void(std::span<const std::size_t> columns, std::span<double> change)>;

  SparseNewton(const Pattern& jacobian, std::size_t dimension, std::size_t blocks);

  /// False once the matrix is too full to be worth it.
  [[nodiscard]] bool is_usable() const { return lu_ != nullptr; }
  /// Doubles the hops, for stages that evaluate the field at each other's results. False, with no
  /// change, if that reaches no further or fills the matrix.
  bool widen();

  bool factor(std::span<const double> steps, const Difference& difference);
  /// Until the next factor(), solve() is for the matrix that has these products.
  void solve_exactly_for(LinearMap matrix) { exact_ = std::move(matrix); }
  void solve(std::span<double> r);

  /// Set by a solve() that stops short of the exact matrix, or by a singular factor().
  bool has_stalled = false;

 private:
  using Lists = std::vector<std::vector<std::size_t>>;

  bool adopt(Lists reach);
  void widen_to_hold(std::size_t column, double step, const Difference& difference);

  std::size_t blocks_;
  /// The components that each one acts on.
  Lists reach_;
  Lists groups_;
  std::unique_ptr<SparseLu<double>> lu_;
  LinearMap exact_;
  std::vector<double> entries_, change_;
};

}  // namespace driftless::detail
