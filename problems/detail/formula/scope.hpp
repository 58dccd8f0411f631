#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <driftless/files/detail/document.hpp>
#include <driftless/problems/detail/formula/formula.hpp>
#include <driftless/problems/detail/formula/names.hpp>
#include <driftless/problems/detail/graph/graph.hpp>

namespace driftless::detail {

/// Turns formulas into nodes of a graph, and knows what their names stand for.
class Scope {
 public:
  /// The nodes in `names` must be those of `graph`, or of a graph that it is a copy of.
  explicit Scope(Graph& graph, Names names = {});

  /// Binds a name. `place` is blamed if the name is taken or is no name.
  void bind(const std::string& name, NodeId node, const Entry& place);
  void bind(const std::string& name, Array array, const Entry& place);
  /// The same without checks, for a name such as q[-1], or one that is to hide another.
  void rebind(const std::string& name, NodeId node) { names_.values[name] = node; }
  void rebind(const std::string& name, Array array) { names_.arrays[name] = std::move(array); }
  /// Binds the key of each entry to its formula, or to its list of them. They may use each other,
  /// in any order.
  void define(const std::vector<Entry>& definitions);
  /// Binds only those that `formula` needs, and removes them from `definitions`.
  void define_for(const Formula& formula, std::vector<Entry>& definitions);

  NodeId read(const Entry& entry);
  /// The formula for each i in the range.
  std::vector<NodeId> read_each(const Entry& entry, IndexRange range);
  /// A formula for each declaration, in which i runs through an array, or else for each variable.
  std::vector<NodeId> read_vector(const Entry& list, const std::vector<Declaration>& declarations);
  Constant read_constant(const Entry& entry);
  NodeId build(const Formula& formula);
  /// The value of an index or a bound, which `what` names in messages.
  long whole_number(const Formula& formula, std::string_view what);

  /// Lets formulas call exprel, logrel and sinc, which have no Taylor recurrence.
  void allow_removable() { removable_ = true; }
  /// `reader` gives the value of each number that may be a rounded one.
  void read_literals_with(std::function<Rational(const Literal&)> reader) {
    literal_reader_ = std::move(reader);
  }

  [[nodiscard]] const std::map<std::string, NodeId>& names() const { return names_.values; }
  [[nodiscard]] const Names& all_names() const { return names_; }

 private:
  struct Definition;
  using Indices = std::vector<std::pair<std::string, long>>;

  void require_free(const std::string& name, const Entry& place) const;
  void bind_definition(Definition& definition);
  void define_in_order(const std::vector<std::string>& wanted,
                       const std::vector<Entry>& definitions);
  Rational value_of(const Formula& number);
  NodeId build_part(const Formula& formula);
  std::optional<NodeId> build_long_fraction(const Formula& numerator, const Formula& denominator);
  NodeId build_name(const Formula& formula);
  NodeId build_call(const Formula& formula);
  NodeId build_operation(const Formula& formula);
  NodeId build_element(const std::string& name, long index);
  NodeId build_summation(const Formula& formula);
  NodeId build_delta(const Formula& formula);

  Graph& graph_;
  Names names_;
  std::function<Rational(const Literal&)> literal_reader_;
  bool removable_ = false;
  /// The indices that have a value now, the innermost last.
  Indices indices_;
  /// The product of the lengths of their ranges.
  std::size_t repetitions_ = 1;
  std::size_t definition_depth_ = 0;
  /// The sums of the present formula that use no outer index, and so are built once.
  std::map<const Formula*, NodeId> closed_sums_;
  std::map<std::pair<const IndexedDefinition*, long>, NodeId> indexed_values_;
};

/// The value of a formula without names but pi.
Constant read_constant(const Entry& entry);

/// The names that a formula uses, without the indices of its own sums.
std::vector<std::string> free_names(const Formula& formula);

}  // namespace driftless::detail
