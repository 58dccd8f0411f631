#include <map>

#include <fmt/format.h>

#include <driftless/problems/detail/file/matrix_key.hpp>

namespace driftless::detail {
namespace {

class MatrixReader {
 public:
  MatrixReader(Scope& scope, Graph& graph) : scope_(scope), graph_(graph) {}

  void add_block(const Entry& block, const Declaration& rows, const Declaration& columns) {
    if (block.kind != Entry::Kind::table) return add_diagonal(block, rows, columns, 0);
    block.allow_keys({"stencil"});
    const Entry& stencil = block.at("stencil");
    if (!rows.range) stencil.fail(fmt::format("{} is no array", rows.name));
    const long count = std::ssize(stencil.array());
    if (count % 2 == 0)
      stencil.fail("expected an odd number of entries, of which the middle one is on the diagonal");
    for (long shift = -count / 2; const Entry& entry : stencil.array())
      add_diagonal(entry, rows, columns, shift++);
  }

  [[nodiscard]] SparseMatrix matrix() const {
    SparseMatrix result;
    for (const auto& [where, value] : entries_) {
      if (!graph_.equals(value, 0)) result.push_back({where.first, where.second, value});
    }
    return result;
  }

 private:
  void add_diagonal(const Entry& entry, const Declaration& rows, const Declaration& columns,
                    long shift) {
    const std::vector<NodeId> values =
        rows.range ? scope_.read_each(entry, *rows.range) : std::vector{scope_.read(entry)};
    const IndexRange positions{0, std::ssize(values) - 1};
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (graph_.equals(values[i], 0)) continue;
      if (rows.size() != columns.size())
        entry.fail(fmt::format("{} and {} differ in length, so their block must be 0", rows.name,
                               columns.name));
      const std::size_t j = positions.position(static_cast<long>(i) + shift);
      const auto [found, is_new] =
          entries_.try_emplace({rows.offset + i, columns.offset + j}, values[i]);
      if (!is_new) found->second = graph_.add(found->second, values[i]);
    }
  }

  Scope& scope_;
  Graph& graph_;
  std::map<std::pair<std::size_t, std::size_t>, NodeId> entries_;
};

}  // namespace

SparseMatrix read_matrix(const Entry& matrix, const std::vector<Declaration>& declarations,
                         Scope& scope, Graph& graph) {
  MatrixReader reader(scope, graph);
  if (matrix.kind != Entry::Kind::array) {
    for (const Declaration& each : declarations) reader.add_block(matrix, each, each);
    return reader.matrix();
  }
  const std::size_t dimension = declarations.back().offset + declarations.back().size();
  std::vector<Declaration> groups = declarations;
  if (matrix.array().size() == dimension && dimension != declarations.size()) {
    groups.clear();
    for (std::size_t i = 0; i < dimension; ++i)
      groups.push_back({fmt::format("variable {}", i + 1), i});
  }
  const std::string each =
      groups.size() == dimension ? "each variable" : "each entry of `variables`";
  const std::vector<Entry>& rows = matrix.array(groups.size(), "a row for " + each);
  const bool is_diagonal = rows.front().kind != Entry::Kind::array;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    if (is_diagonal) reader.add_block(rows[i], groups[i], groups[i]);
    for (std::size_t j = 0; !is_diagonal && j < groups.size(); ++j)
      reader.add_block(rows[i].array(groups.size(), "one for " + each)[j], groups[i], groups[j]);
  }
  return reader.matrix();
}

}  // namespace driftless::detail
