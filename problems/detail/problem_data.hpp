#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include <driftless/files/detail/document.hpp>
#include <driftless/problems/detail/graph/calculus.hpp>
#include <driftless/problems/detail/graph/graph.hpp>
#include <driftless/problems/detail/tape/tape.hpp>
#include <driftless/problems/problem.hpp>

namespace driftless::detail {

struct Invariant {
  std::string name;
  NodeId node;
  /// Where it was declared.
  Entry place;
};

/// In the graph, the state is variables 0 .. n-1 and time is variable n.
struct ProblemData {
  std::string name;
  std::string description;
  std::vector<std::string> variables;
  std::vector<Constant> start;
  Constant t_start;
  std::optional<Constant> t_end;
  std::map<std::string, NodeId> parameters;
  /// The document that it was read from; null if it was built in C++.
  std::shared_ptr<const Entry> file;
  /// That document as one text, which tells whether a saved result is still valid.
  std::string source;

  Graph graph;
  std::vector<NodeId> field;
  /// The two fields whose sum it is, if they were declared.
  std::vector<std::vector<NodeId>> parts;
  std::optional<NodeId> hamiltonian;
  /// S, if there is a Hamiltonian.
  SparseMatrix structure;
  std::vector<Invariant> invariants;

  bool autonomous = true;
  bool constant_structure = false;
  bool canonical = false;
  std::optional<std::size_t> field_degree;

  [[nodiscard]] std::size_t dimension() const { return variables.size(); }

  /// The tape named `key`. On first use, `build` makes it from a scratch copy of the graph.
  std::shared_ptr<const Tape> tape(const std::string& key,
                                   const std::function<Tape(Graph&)>& build) const;

 private:
  mutable std::mutex mutex_;
  mutable std::map<std::string, std::shared_ptr<const Tape>> tapes_;
};

/// Where the parts of a problem were declared, for messages.
struct ProblemPlaces {
  Entry equations;
  Entry structure;
  Entry start;
  Entry parts = {};
};

/// Derives the field from H and S (canonical if `canonical`), and checks all that was declared.
Problem complete(std::shared_ptr<ProblemData> data, bool canonical, const ProblemPlaces& places);

/// Throws unless S is skew, the field is finite at the start and is the sum of its parts, and every
/// invariant is one.
void check_declarations(const ProblemData& data, const ProblemPlaces& places);

}  // namespace driftless::detail
