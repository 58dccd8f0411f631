#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <driftless/files/detail/document.hpp>
#include <driftless/problems/detail/formula/formula.hpp>
#include <driftless/problems/detail/graph/graph.hpp>

namespace driftless::detail {

/// Turns formulas into nodes of a graph, and knows what their names stand for.
class Scope {
 public:
  explicit Scope(Graph& graph);

  /// Binds a name. `place` is blamed if the name is taken or is no name.
  void bind(const std::string& name, NodeId node, const Entry& place);
  /// The same for a name such as q[-1], which nothing else can have taken.
  void bind_earlier(const std::string& name, NodeId node) { names_[name] = node; }
  /// Binds the key of each entry to its formula. They may use each other, in any order.
  void define(const std::vector<Entry>& definitions);

  NodeId read(const Entry& entry);
  Constant read_constant(const Entry& entry);
  NodeId build(const Formula& formula);

  /// Lets formulas call exprel, logrel and sinc, which have no Taylor recurrence.
  void allow_removable() { removable_ = true; }
  /// `reader` gives the value of each number that may be a rounded one.
  void read_literals_with(std::function<Rational(const Literal&)> reader) {
    literal_reader_ = std::move(reader);
  }

  [[nodiscard]] const std::map<std::string, NodeId>& names() const { return names_; }

 private:
  Rational value_of(const Formula& number);
  std::optional<NodeId> build_long_fraction(const Formula& numerator, const Formula& denominator);
  NodeId build_name(const Formula& formula);
  NodeId build_call(const Formula& formula);
  NodeId build_operation(const Formula& formula);

  Graph& graph_;
  std::map<std::string, NodeId> names_;
  std::function<Rational(const Literal&)> literal_reader_;
  bool removable_ = false;
};

/// The value of a formula without names but pi.
Constant read_constant(const Entry& entry);

}  // namespace driftless::detail
