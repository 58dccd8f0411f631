#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <driftless/problems/detail/graph/graph.hpp>

namespace driftless::detail {

/// Writes nodes as formulas that read back as the same functions. A formula is a polynomial in the
/// variables and in the functions and roots that occur, where that is short. Otherwise its repeated
/// parts become definitions.
class FormulaWriter {
 public:
  /// Time is the variable after the named ones. A number that is not rational gets `digits` digits.
  FormulaWriter(const Graph& graph, std::vector<std::string> variables, int digits);

  std::vector<std::string> write(std::span<const NodeId> roots);
  [[nodiscard]] std::string write(const Constant& value) const;
  /// The names that the formulas so far use, each with its own formula.
  [[nodiscard]] const std::vector<std::pair<std::string, std::string>>& definitions() const {
    return definitions_;
  }

 private:
  class Expansion;

  std::vector<std::string> with_definitions(std::span<const NodeId> roots);
  std::string define(std::string formula);

  const Graph& graph_;
  std::vector<std::string> variables_;
  int digits_;
  std::string prefix_ = "w";
  std::map<NodeId, std::string> defined_;
  std::vector<std::pair<std::string, std::string>> definitions_;
};

}  // namespace driftless::detail
