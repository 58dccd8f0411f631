#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include <driftless/files/detail/document.hpp>
#include <driftless/problems/detail/formula/names.hpp>
#include <driftless/problems/detail/graph/calculus.hpp>
#include <driftless/problems/detail/graph/graph.hpp>
#include <driftless/problems/detail/tape/tape.hpp>
#include <driftless/problems/problem.hpp>

namespace driftless::detail {

/// A function of the state and the time.
struct NamedFormula {
  std::string name;
  NodeId node;
  /// Where it was declared.
  Entry place;
};
using Invariant = NamedFormula;

/// In the graph, the state is variables 0 .. n-1 and time is variable n.
struct ProblemData {
  std::string name;
  std::string description;
  std::vector<std::string> variables;
  /// The entries of the key `variables`, each of which may be an array.
  std::vector<Declaration> declarations;
  std::vector<Constant> start;
  Constant t_start;
  std::optional<Constant> t_end;
  std::map<std::string, NodeId> parameters;
  /// All that a further formula may use: also its definitions, invariants and observables.
  Names names;
  /// The document that it was read from, with the options written in; null if it was built in C++.
  std::shared_ptr<const Entry> file;
  /// That document as one text, which tells whether a saved result is still valid.
  std::string source;

  Graph graph;
  std::vector<NodeId> field;
  /// The two fields whose sum it is, if they were declared.
  std::vector<std::vector<NodeId>> parts;
  std::optional<NodeId> hamiltonian;
  /// S - R, if there is a Hamiltonian.
  SparseMatrix structure;
  /// R. It is empty unless the problem is dissipative, and H is then no invariant.
  SparseMatrix dissipation;
  std::vector<Invariant> invariants;
  /// The H of a dissipative problem comes first.
  std::vector<NamedFormula> observables;
  /// The exact solution, as functions of the time; empty if it is not known.
  std::vector<NodeId> solution;

  bool autonomous = true;
  bool constant_structure = false;
  bool canonical = false;
  std::optional<std::size_t> field_degree;

  [[nodiscard]] std::size_t dimension() const { return variables.size(); }
  [[nodiscard]] bool is_dissipative() const { return !dissipation.empty(); }
  /// What a scheme knows as H: the Hamiltonian, or else the first invariant. Null if there is none.
  [[nodiscard]] const NamedFormula* energy() const {
    if (is_dissipative()) return &observables.front();
    return invariants.empty() ? nullptr : &invariants.front();
  }

  /// The tape named `key`. On first use, `build` makes it from a scratch copy of the graph.
  std::shared_ptr<const Tape> tape(const std::string& key,
                                   const std::function<Tape(Graph&)>& build) const;

 private:
  /// A copy of a problem starts without tapes, since it is made to be changed.
  struct Tapes {
    Tapes() = default;
    Tapes(const Tapes& /*other*/) {}
    Tapes& operator=(const Tapes&) = delete;
    ~Tapes() = default;

    std::mutex mutex;
    std::map<std::string, std::shared_ptr<const Tape>> known;
  };

  mutable Tapes tapes_;
};

/// Where the parts of a problem were declared, for messages.
struct ProblemPlaces {
  Entry equations;
  Entry structure;
  Entry start;
  Entry parts = {};
  Entry dissipation = {};
};

/// Derives the field from H, R and S (canonical if `canonical`), and checks all that was declared.
Problem complete(std::shared_ptr<ProblemData> data, bool canonical, const ProblemPlaces& places);

/// The problem with one more invariant, which is not checked. `graph` extends the problem's own.
Problem with_invariant(const Problem& problem, Graph graph, const std::string& name, NodeId node);

}  // namespace driftless::detail
