// The constants of a method file, by the lists and rows that they stand in.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/tuning/detail/slips.hpp>

namespace driftless::detail {

/// The value of each constant formula of a file.
class ConstantValues {
 public:
  explicit ConstantValues(const MethodFile& file) : scope_(graph_) {
    for (const auto& [name, value] : file.constants)
      scope_.bind(name, graph_.constant(value), file.document);
  }

  std::optional<Constant> of(const Formula& formula) try {
    return graph_.value(scope_.build(formula));
  } catch (const InputError&) {
    return std::nullopt;
  }

 private:
  Graph graph_;
  Scope scope_;
};

/// An entry of a list or of a row.
struct Cell {
  Spot spot;
  /// Its formula.
  std::string content;
};

/// A list, or a row of a matrix. It ends with the zeros that the file may have left off.
struct NumberLine {
  EntryPath path;
  std::vector<Cell> cells;
  std::size_t typed = 0;
  std::size_t row = 0;
};

std::string shown_value(const Constant& value);
Cell cell_of(const Entry& entry, const std::string& name, const Constant& value);
/// The lines of every array of constants.
std::vector<NumberLine> lines_in(const MethodFile& file, ConstantValues& values);

void write_line(Entry& document, const EntryPath& path, const std::vector<std::string>& contents);
void write_cell(Entry& document, const EntryPath& path, std::size_t j, const std::string& content);

}  // namespace driftless::detail
