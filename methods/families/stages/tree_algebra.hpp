// The operations of a scheme's formulas, on B-series in place of vectors.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>

#include <driftless/methods/families/stages/expansion.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>

namespace driftless::detail {

struct NoBSeries {};

/// h^power S^-lowered (anchor x + a B-series without its x). So f(x) has the power -1, and the
/// gradient of H is f, lowered.
struct TreeVector {  // NOLINT(bugprone-exception-escape): see Number
  /// Empty for a vector that is 0 whatever its power.
  std::vector<Number> a = {};
  Number anchor = {};
  int power = 0;
  int lowered = 0;
};

class TreeAlgebra {
 public:
  using Map = std::function<TreeVector(const TreeVector&)>;

  /// A number is a constant times a power of h, and a matrix is what it does to a vector.
  struct Value {  // NOLINT(bugprone-exception-escape): see Number
    SchemeFormulas::Type type = SchemeFormulas::Type::scalar;
    Number number = {};
    int power = 0;
    std::shared_ptr<const TreeVector> vector = std::make_shared<const TreeVector>();
    std::shared_ptr<const Map> matrix =
        std::make_shared<const Map>([](const TreeVector&) { return TreeVector{}; });
  };

  TreeAlgebra(const CompiledStages& stages, const std::vector<Number>& constants,
              const TreeTable& table)
      : stages_(stages), constants_(constants), table_(table) {}

  /// Only the trees up to this order are computed from now on.
  int order = 1;
  std::vector<Number> offsets;

  [[nodiscard]] std::size_t size() const { return table_.counts[order - 1]; }

  void constant(Value& result, std::size_t operation) const {
    result.number = constants_[operation];
  }
  static void step_size(Value& result) {
    result.number = 1;
    result.power = 1;
  }
  void old_state(Value& result) const { set(result, {std::vector<Number>(size()), 1}); }
  static void identity(Value& result) {
    set_map(result, [](const TreeVector& v) { return v; });
  }

  static void combine(Value& result, const Value& a, int sign, const Value& b) {
    if (result.type == Type::vector) return set(result, sum(*a.vector, sign, *b.vector));
    if (result.type == Type::matrix)
      return set_map(result, [m = a.matrix, sign, n = b.matrix](const TreeVector& v) {
        return sum((*m)(v), sign, (*n)(v));
      });
    if (!a.number.is_trivial() && !b.number.is_trivial() && a.power != b.power) throw NoBSeries();
    result.power = a.number.is_trivial() ? b.power : a.power;
    result.number = a.number + b.number * sign;
  }
  static void scale(Value& result, const Value& a, const Value& b) {
    if (result.type == Type::vector) return set(result, times(a.number, a.power, *b.vector));
    if (result.type == Type::matrix)
      return set_map(result, [c = a.number, power = a.power, m = b.matrix](const TreeVector& v) {
        return times(c, power, (*m)(v));
      });
    result.number = a.number * b.number;
    result.power = a.power + b.power;
  }
  static void product(Value& result, const Value& a, const Value& b) {
    if (result.type == Type::vector) return set(result, (*a.matrix)(*b.vector));
    set_map(result, [m = a.matrix, n = b.matrix](const TreeVector& v) { return (*m)((*n)(v)); });
  }
  static void quotient(Value& result, const Value& a, const Value& b) {
    if (b.number.is_zero()) throw NoBSeries();
    result.number = a.number / b.number;
    result.power = a.power - b.power;
  }

  void field(Value& result, const Value& point) { set(result, {products(point), {}, -1, 0}); }
  void gradient(Value& result, const Value& point) { set(result, {products(point), {}, -1, 1}); }
  void jacobian(Value& result, const Value& point) { set_derivative(result, point, 0); }
  void part(Value& result, const Value& point, std::size_t which) {
    set(result, {products(point, which), {}, -1, 0});
  }
  void part_jacobian(Value& result, const Value& point, std::size_t which) {
    set_derivative(result, point, 0, which);
  }
  void hessian(Value& result, const Value& point) { set_derivative(result, point, 1); }
  static void structure(Value& result, const Value& /*point*/) {
    set_map(result, [](TreeVector v) {
      if (!v.a.empty() && v.lowered-- != 1) throw NoBSeries();
      return v;
    });
  }
  /// That of the avf gradient is 0.
  void q(Value& /*result*/, const Value& /*a*/, const Value& /*b*/) const {
    if (stages_.gradient != Gradient::avf) throw NoBSeries();
  }
  void second_derivative(Value& result, const Value& point, const Value& direction) {
    set_map(result, [this, z = point.vector, p = products(point),
                     u = direction.vector](const TreeVector& v) {
      if (u->a.empty() || v.a.empty()) return TreeVector{};
      const std::vector<Number> along_u = derivative(*z, p, *u);
      const std::vector<Number> along_v = derivative(*z, p, v);
      TreeVector both{std::vector<Number>(size()), {}, u->power + v.power - 1};
      for (std::size_t t = vertices(); t < size(); ++t) {
        const auto [trunk, branch] = table_.parts[t];
        both.a[t].add_product(both.a[trunk], z->a[branch]);
        both.a[t].add_product(along_u[trunk], v.a[branch]);
        both.a[t].add_product(along_v[trunk], u->a[branch]);
      }
      return both;
    });
  }

  static void factors(Value& result, const Value& a) { result.matrix = a.matrix; }
  /// The matrix is a multiple of I plus terms that raise the order, so each round gains one.
  void solve(Value& result, const Value& a, const Value& b) {
    Value inverse;
    set_map(inverse, [this, m = a.matrix](const TreeVector& v) {
      if (v.a.empty()) return v;
      const auto [diagonal, power] = diagonal_of(*m, v);
      if (diagonal.is_zero()) throw NoBSeries();
      const Number reciprocal = Number(1) / diagonal;
      TreeVector w = times(reciprocal, -power, v);
      for (int round = 1; round < std::max(order, 2); ++round)
        w = sum(w, 1, times(reciprocal, -power, sum(v, -1, (*m)(w))));
      return w;
    });
    product(result, inverse, b);
  }
  void phi(Value& result, const Value& a, std::size_t k) {
    if (result.type != Type::matrix) throw NoBSeries();
    set_map(result, [this, m = a.matrix, k](const TreeVector& v) {
      if (v.a.empty()) return v;
      if (!diagonal_of(*m, v).first.is_zero()) throw NoBSeries();
      TreeVector term = v;
      for (std::size_t j = 2; j <= k; ++j) term = times(fraction(1, static_cast<long>(j)), 0, term);
      TreeVector total = term;
      for (long j = 1; j <= order; ++j)
        total = sum(total, 1, term = times(fraction(1, j + static_cast<long>(k)), 0, (*m)(term)));
      return total;
    });
  }

  // These lead out of the B-series. The formulas of stages have no operation for the new state.
  static void new_state(Value& /*result*/) { throw NoBSeries(); }
  static void energy(Value& /*result*/, const Value& /*point*/) { throw NoBSeries(); }
  static void discrete_gradient(Value& /*result*/, const Value& /*a*/, const Value& /*b*/,
                                std::size_t /*kind*/) {
    throw NoBSeries();
  }
  static void dot(Value& /*result*/, const Value& /*a*/, const Value& /*b*/) { throw NoBSeries(); }
  static void outer(Value& /*result*/, const Value& /*a*/, const Value& /*b*/) {
    throw NoBSeries();
  }
  static void transpose(Value& /*result*/, const Value& /*a*/) { throw NoBSeries(); }
  static void power(Value& /*result*/, const Value& /*a*/, const Value& /*b*/) {
    throw NoBSeries();
  }
  static void function(Value& /*result*/, const Value& /*a*/, std::size_t /*which*/) {
    throw NoBSeries();
  }

  static void set(Value& result, TreeVector v) {
    result.vector = std::make_shared<const TreeVector>(std::move(v));
  }

 private:
  using Type = SchemeFormulas::Type;

  [[nodiscard]] std::size_t vertices() const { return table_.counts.front(); }

  static void set_map(Value& result, Map map) {
    result.matrix = std::make_shared<const Map>(std::move(map));
  }

  static TreeVector sum(TreeVector a, int sign, const TreeVector& b) {
    if (b.a.empty()) return a;
    if (a.a.empty()) return times(sign, 0, b);
    if (a.power != b.power || a.lowered != b.lowered) throw NoBSeries();
    for (std::size_t t = 0; t < a.a.size(); ++t) sign > 0 ? a.a[t] += b.a[t] : a.a[t] -= b.a[t];
    a.anchor += b.anchor * sign;
    return a;
  }

  static TreeVector times(const Number& factor, int power, TreeVector v) {
    if (factor.is_trivial()) return {};
    for (Number& coefficient : v.a) coefficient *= factor;
    v.anchor *= factor;
    v.power += power;
    return v;
  }

  /// For each tree, the product of the point's coefficients over its children. For a part of the
  /// field, that is 0 unless the root has its colour.
  std::vector<Number> products(const Value& point, std::optional<std::size_t> part = {}) {
    if (part && table_.colours.empty()) throw NoBSeries();
    const TreeVector& z = *point.vector;
    if (z.a.empty() || z.power != 0 || z.lowered != 0) throw NoBSeries();
    offsets.push_back(z.anchor - 1);
    std::vector<Number> p(size());
    for (std::size_t t = 0; t < vertices(); ++t) p[t] = !part || table_.colours[t] == part ? 1 : 0;
    for (std::size_t t = vertices(); t < size(); ++t)
      p[t] = p[table_.parts[t].u] * z.a[table_.parts[t].v];
    return p;
  }

  /// The derivative of those products along v.
  std::vector<Number> derivative(const TreeVector& z, const std::vector<Number>& p,
                                 const TreeVector& v) {
    if (v.lowered != 0) throw NoBSeries();
    offsets.push_back(v.anchor);
    std::vector<Number> d(size());
    for (std::size_t t = vertices(); t < size(); ++t) {
      const auto [trunk, branch] = table_.parts[t];
      d[t].add_product(d[trunk], z.a[branch]);
      d[t].add_product(p[trunk], v.a[branch]);
    }
    return d;
  }

  void set_derivative(Value& result, const Value& point, int lowered,
                      std::optional<std::size_t> part = {}) {
    set_map(result,
            [this, z = point.vector, p = products(point, part), lowered](const TreeVector& v) {
              return v.a.empty() ? v : TreeVector{derivative(*z, p, v), {}, v.power - 1, lowered};
            });
  }

  /// The multiple of I in a matrix, and its power of h.
  [[nodiscard]] std::pair<Number, int> diagonal_of(const Map& matrix,
                                                   const TreeVector& model) const {
    TreeVector unit{std::vector<Number>(size()), {}, 0, model.lowered};
    unit.a[0] = 1;
    const TreeVector image = matrix(unit);
    if (!image.a.empty() && image.lowered != model.lowered) throw NoBSeries();
    return {image.a.empty() ? Number() : image.a[0], image.power};
  }

  const CompiledStages& stages_;
  const std::vector<Number>& constants_;
  const TreeTable& table_;
};

}  // namespace driftless::detail
