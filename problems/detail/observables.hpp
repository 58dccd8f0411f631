#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <driftless/files/detail/document.hpp>
#include <driftless/problems/detail/formula/names.hpp>
#include <driftless/problems/detail/graph/graph.hpp>
#include <driftless/problems/problem.hpp>

namespace driftless::detail {

struct Tape;

/// The problem's observables at (t, x), rounded to the precision of x.
std::vector<BigFloat> observables_at(const Problem& problem, const BigFloat& t,
                                     std::span<const BigFloat> x);

/// A list of formulas in the state and the time of a problem. They may use every name of its file,
/// and NAME_0 for the value of NAME at the start.
class Observables {
 public:
  explicit Observables(const Problem& problem);

  void add(const Entry& formula);
  /// A node of the problem's own graph.
  void add(NodeId node) { roots_.push_back(node); }
  void add_variable(std::size_t number);
  /// The indices of an array, or of a formula in the index i. Empty for any other formula.
  [[nodiscard]] std::optional<IndexRange> range_of(const Entry& formula) const;
  /// An array, or a formula for each value of i.
  void add_each(const Entry& formula, IndexRange range);

  [[nodiscard]] std::size_t size() const { return roots_.size(); }
  [[nodiscard]] bool depends_on_state(std::size_t number) const;
  /// Rounded to the precision of x.
  [[nodiscard]] std::vector<BigFloat> at(const BigFloat& t, std::span<const BigFloat> x) const;
  /// For Orbit::observe.
  [[nodiscard]] std::shared_ptr<const Tape> tape() const;

 private:
  Names names_for(const Entry& formula);

  Problem problem_;
  Graph graph_;
  std::vector<NodeId> roots_;
};

}  // namespace driftless::detail
