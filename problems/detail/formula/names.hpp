// What the names of a problem's formulas stand for.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <driftless/problems/detail/formula/formula.hpp>
#include <driftless/problems/detail/graph/node.hpp>

namespace driftless::detail {

/// The name of the index in an entry that stands for a whole array.
inline constexpr const char* array_index = "i";

/// The indices first..last.
struct IndexRange {
  long first = 1;
  long last = 1;

  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(last - first + 1); }
  /// The position of an index, which wraps around.
  [[nodiscard]] std::size_t position(long index) const {
    const long count = last - first + 1;
    return static_cast<std::size_t>(((index - first) % count + count) % count);
  }
};

struct Array {
  IndexRange range;
  std::vector<NodeId> elements;
  /// Whether q[3] may be written q3, too.
  bool names_its_elements = false;
};

/// A definition in which the index i is free, so that r[k] is its value for i = k.
struct IndexedDefinition {
  Entry entry;
  Formula formula;
};

struct Names {
  std::map<std::string, NodeId> values;
  std::map<std::string, Array> arrays;
  std::map<std::string, std::shared_ptr<const IndexedDefinition>> indexed;
  /// Whether formulas may have elements and sums.
  Notation notation = Notation::plain;
  /// Whether i is reserved for the index of arrays.
  bool has_array_index = false;

  /// A value, or an element by its own name.
  [[nodiscard]] std::optional<NodeId> value_of(const std::string& name) const;
  [[nodiscard]] bool has(const std::string& name) const;
};

/// One entry of a problem's `variables`: a single variable, or an array of them.
struct Declaration {
  std::string name;
  /// The number of its first variable.
  std::size_t offset = 0;
  std::optional<IndexRange> range = std::nullopt;

  [[nodiscard]] std::size_t size() const { return range ? range->size() : 1; }
};

/// q3 for q[3], u1_3 for u1[3], and q_m3 for q[-3].
std::string element_name(const std::string& array, long index);
/// The inverse of that, if `name` is that of an element within the range.
std::optional<long> index_in_name(const std::string& name, const std::string& array,
                                  IndexRange range);

}  // namespace driftless::detail
