#include <algorithm>
#include <functional>
#include <memory>

#include <driftless/methods/detail/formulas/interpreter.hpp>
#include <driftless/methods/families/stages/tree_algebra.hpp>
#include <driftless/numerics/detail/exact/exact_algebra.hpp>

namespace driftless::detail {

namespace {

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
      for (std::size_t t = 1; t < size(); ++t) {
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

  // These lead out of the B-series. A stage formulas has no operation for the new state.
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

  /// For each tree, the product of the point's coefficients over its children.
  std::vector<Number> products(const Value& point) {
    const TreeVector& z = *point.vector;
    if (z.a.empty() || z.power != 0 || z.lowered != 0) throw NoBSeries();
    offsets.push_back(z.anchor - 1);
    std::vector<Number> p(size());
    p[0] = 1;
    for (std::size_t t = 1; t < size(); ++t) p[t] = p[table_.parts[t].u] * z.a[table_.parts[t].v];
    return p;
  }

  /// The derivative of those products along v.
  std::vector<Number> derivative(const TreeVector& z, const std::vector<Number>& p,
                                 const TreeVector& v) {
    if (v.lowered != 0) throw NoBSeries();
    offsets.push_back(v.anchor);
    std::vector<Number> d(size());
    for (std::size_t t = 1; t < size(); ++t) {
      const auto [trunk, branch] = table_.parts[t];
      d[t].add_product(d[trunk], z.a[branch]);
      d[t].add_product(p[trunk], v.a[branch]);
    }
    return d;
  }

  void set_derivative(Value& result, const Value& point, int lowered) {
    set_map(result, [this, z = point.vector, p = products(point), lowered](const TreeVector& v) {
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

/// The weights of the nodes 1, 2, ..., count over count + 1, which integrate every lower degree.
std::vector<Rational> newton_cotes_weights(long count) {
  std::vector<Rational> weights;
  for (long j = 1; j <= count; ++j) {
    Polynomial<Rational> lagrange{1};
    for (long k = 1; k <= count; ++k) {
      if (k != j)
        lagrange = product(lagrange,
                           Polynomial<Rational>{fraction(-k, j - k), fraction(count + 1, j - k)});
    }
    weights.push_back(moment(lagrange));
  }
  return weights;
}

/// Solves for the unknowns one order after the other.
class Expansion {
 public:
  Expansion(const CompiledStages& stages, const std::vector<Number>& constants,
            const TreeTable& table)
      : stages_(stages),
        table_(table),
        algebra_(stages, constants, table),
        values_(stages.formulas.operations.size()) {
    for (std::size_t i = 0; i < values_.size(); ++i)
      values_[i].type = stages.formulas.operations[i].type;
  }

  StageExpansion run() {
    const auto highest = static_cast<int>(table_.counts.size());
    for (int order = stages_.implicit.empty() ? highest : 1; order <= highest; ++order)
      solve_order(order);
    const TreeVector& increment = *values_[stages_.increment].vector;
    if (!increment.a.empty() && (increment.power != 0 || increment.lowered != 0)) throw NoBSeries();
    StageExpansion result{increment.a, std::move(algebra_.offsets)};
    result.coefficients.resize(algebra_.size());
    result.offsets.push_back(increment.anchor);
    return result;
  }

 private:
  using Value = TreeAlgebra::Value;

  void solve_order(int order) {
    algebra_.order = order;
    choose_rule(order);
    for (const CompiledStages::Implicit& stage : stages_.implicit) {
      if (values_[stage.unknown].type != SchemeFormulas::Type::vector) throw NoBSeries();
      TreeVector longer = *values_[stage.unknown].vector;
      if (!longer.a.empty()) longer.a.resize(algebra_.size());
      TreeAlgebra::set(values_[stage.unknown], std::move(longer));
    }
    // Each cycle must pass through the field. Then an order is final once it has gone round all
    // stages.
    for (std::size_t round = 0; round <= stages_.implicit.size() + 1; ++round) {
      sweep();
      if (!update_unknowns()) return;
    }
    throw NoBSeries();
  }

  /// Each term of order n holds n - 1 factors that come from the point.
  void choose_rule(int order) {
    using enum SchemeFormulas::Kind;
    const auto others = static_cast<std::size_t>(order - 1);
    const auto degree =
        stages_.integrand_degree([&](const SchemeFormulas::Operation& operation, std::size_t a,
                                     std::size_t b) -> std::optional<std::size_t> {
          const SchemeFormulas::Kind kind = operation.kind;
          if (kind == field || kind == gradient) return table_.is_tall ? a : others * a;
          if (kind == jacobian || kind == hessian) return table_.is_tall ? 0 : others * a;
          if (kind == second_derivative) return table_.is_tall ? 0 : others * a + b;
          if (kind == structure || kind == q) return 0;
          // The multiple of I in the matrix of a solve may depend on tau too, and that is no
          // polynomial.
          return kind == phi ? std::optional(others * a) : std::nullopt;
        });
    if (!degree) throw NoBSeries();
    if (weights_.size() != *degree + 1)
      weights_ = newton_cotes_weights(static_cast<long>(*degree) + 1);
  }

  void sweep() {
    algebra_.offsets.clear();
    for (std::size_t i = 0; i < values_.size(); ++i) {
      if (!stages_.formulas.operations[i].implicit)
        interpret_operation(stages_.formulas, i, algebra_, values_);
    }
    for (const CompiledStages::Segment& segment : stages_.schedule) {
      for (const std::size_t i : segment.integrals) values_[i] = {values_[i].type};
      for (std::size_t node = 0; node < (segment.integrals.empty() ? 1 : weights_.size()); ++node) {
        if (const std::optional<std::size_t> tau = stages_.tau())
          values_[*tau].number = fraction(static_cast<long>(node) + 1, std::ssize(weights_) + 1);
        for (const std::size_t i : segment.operations)
          interpret_operation(stages_.formulas, i, algebra_, values_);
        for (const std::size_t i : segment.integrals) {
          Value term{values_[i].type};
          TreeAlgebra::scale(term, {SchemeFormulas::Type::scalar, weights_[node]},
                             values_[stages_.formulas.operations[i].a]);
          TreeAlgebra::combine(values_[i], Value(values_[i]), 1, term);
        }
      }
    }
  }

  /// False if none has changed.
  bool update_unknowns() {
    const auto are_equal = [](const Number& a, const Number& b) { return (a - b).is_zero(); };
    bool has_changed = false;
    for (const CompiledStages::Implicit& stage : stages_.implicit) {
      const TreeVector& old = *values_[stage.unknown].vector;
      const std::shared_ptr<const TreeVector> next = values_[stage.update].vector;
      has_changed = has_changed || !std::ranges::equal(old.a, next->a, are_equal) ||
                    !are_equal(old.anchor, next->anchor);
      values_[stage.unknown].vector = next;
    }
    return has_changed;
  }

  const CompiledStages& stages_;
  const TreeTable& table_;
  TreeAlgebra algebra_;
  std::vector<Value> values_;
  std::vector<Rational> weights_;
};

}  // namespace

TreeTable TreeTable::all(int order) {
  const std::shared_ptr<const Trees> trees = Trees::up_to(order);
  TreeTable table;
  for (TreeId t = 0; t < trees->count(order); ++t) table.parts.push_back((*trees)[t].parts);
  for (int n = 1; n <= order; ++n) table.counts.push_back(trees->count(n));
  return table;
}

TreeTable TreeTable::tall(int order) {
  TreeTable table{{{0, 0}}, {1}, true};
  for (TreeId t = 1; t < static_cast<TreeId>(order); ++t) {
    table.parts.push_back({0, t - 1});
    table.counts.push_back(t + 1);
  }
  return table;
}

std::optional<StageExpansion> expand_stages(const CompiledStages& stages,
                                            const std::vector<Number>& constants,
                                            const TreeTable& table) {
  if (!stages.constrained.empty()) return std::nullopt;
  try {
    return Expansion(stages, constants, table).run();
  } catch (const NoBSeries&) {
    return std::nullopt;
  }
}

}  // namespace driftless::detail
