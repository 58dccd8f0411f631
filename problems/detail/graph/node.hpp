#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace driftless::detail {

using NodeId = std::uint32_t;

enum class Op : std::uint8_t {
  constant,  ///< `a` indexes the table of constants
  variable,  ///< `a` is its number
  add,
  subtract,
  multiply,  ///< a constant factor is always `a`
  power,     ///< `b` is constant
  function,
  removable,
  removable_derivative,
  quotient_or_zero,  ///< a/b, and 0 where b is 0
};

struct Node {
  Op op = Op::constant;
  /// Which Function or Removable.
  std::uint8_t kind = 0;
  NodeId a = 0;
  /// Repeats `a` in a node with one operand.
  NodeId b = 0;

  [[nodiscard]] bool is_leaf() const { return op == Op::constant || op == Op::variable; }
  friend bool operator==(const Node&, const Node&) = default;
};

/// A hash table from operations to nodes. It is one array, since a graph is copied for each tape.
class NodeTable {
 public:
  [[nodiscard]] std::optional<NodeId> find(const Node& node) const {
    const NodeId id = slots_[slot_of(node)].id;
    return id == vacant ? std::nullopt : std::optional(id);
  }

  /// The node that is known for `node`, which becomes `id` if there is none.
  NodeId find_or_add(const Node& node, NodeId id) {
    if (4 * used_ >= 3 * slots_.size()) grow();
    Slot& slot = slots_[slot_of(node)];
    if (slot.id == vacant) {
      slot = {node, id};
      ++used_;
    }
    return slot.id;
  }

 private:
  static constexpr NodeId vacant = ~NodeId{0};
  struct Slot {
    Node node;
    NodeId id = vacant;
  };

  /// Fibonacci hashing, with linear probing.
  [[nodiscard]] std::size_t slot_of(const Node& node) const {
    const std::uint64_t kind = static_cast<std::uint64_t>(node.op) * 31 + node.kind;
    const std::uint64_t key = ((std::uint64_t{node.a} << 32U) | node.b) ^ (kind << 55U);
    std::size_t i =
        ((key ^ (key >> 29U)) * 0x9E3779B97F4A7C15U) >> std::countl_zero(slots_.size() - 1);
    while (slots_[i].id != vacant && slots_[i].node != node) i = (i + 1) & (slots_.size() - 1);
    return i;
  }

  void grow() {
    for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (slot.id != vacant) slots_[slot_of(slot.node)] = slot;
    }
  }

  /// Their number is a power of two.
  std::vector<Slot> slots_ = std::vector<Slot>(16);
  std::size_t used_ = 0;
};

}  // namespace driftless::detail
