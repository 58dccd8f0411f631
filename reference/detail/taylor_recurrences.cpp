#include <map>

#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/reference/detail/logistic_form.hpp>
#include <driftless/reference/detail/taylor_recurrences.hpp>

namespace driftless::detail {
namespace {

using Kind = Recurrence::Kind;

class Translator {
 public:
  Translator(const Graph& graph, const std::vector<NodeId>& field, TaylorRecurrences& taylor)
      : graph_(graph), subgraph_(graph, field), taylor_(taylor) {
    taylor.recurrences.resize(field.size() + 1);
    find_inner_sums(field);
    for (const NodeId id : subgraph_.nodes())
      series_.push_back(inner_[series_.size()] ? 0 : translate(id));
    for (const NodeId id : field) taylor.field.push_back(series(id));
  }

 private:
  [[nodiscard]] std::size_t next() const { return taylor_.recurrences.size(); }

  std::size_t emit(Recurrence recurrence) {
    taylor_.recurrences.push_back(std::move(recurrence));
    return next() - 1;
  }

  /// Constants get a series only where one is read; most are factors.
  std::size_t series(NodeId id) {
    if (!graph_.is_constant(id)) return series_[subgraph_.position(id)];
    return emit({.kind = Kind::constant, .constant = graph_.value(id)});
  }

  [[nodiscard]] bool is_linear(const Node& node) const {
    return node.op == Op::add || node.op == Op::subtract ||
           (node.op == Op::multiply && graph_.is_constant(node.a));
  }

  /// The sums and multiples that only one other sum uses need no series: a network has 10^5 of
  /// them.
  void find_inner_sums(const std::vector<NodeId>& roots) {
    std::vector<int> uses(subgraph_.size());
    for (const NodeId root : roots) uses[subgraph_.position(root)] += 2;
    for (const NodeId id : subgraph_.nodes()) {
      const Node node = graph_[id];
      if (node.is_leaf()) continue;
      for (const NodeId operand : {node.a, node.b})
        uses[subgraph_.position(operand)] += is_linear(node) ? 1 : 2;
    }
    for (std::size_t i = 0; i < uses.size(); ++i)
      inner_.push_back(uses[i] == 1 && is_linear(graph_[subgraph_.nodes()[i]]));
  }

  std::size_t linear_combination(NodeId root) {
    Recurrence sum{.kind = Kind::linear};
    for (std::vector<std::pair<Constant, NodeId>> pending{{1, root}}; !pending.empty();) {
      const auto [factor, id] = pending.back();
      pending.pop_back();
      const Node node = graph_[id];
      if (id != root && !inner_[subgraph_.position(id)]) {
        sum.terms.emplace_back(factor, series(id));
      } else if (node.op == Op::multiply) {
        pending.emplace_back(factor * graph_.value(node.a), node.b);
      } else {
        pending.emplace_back(node.op == Op::add ? factor : -factor, node.b);
        pending.emplace_back(factor, node.a);
      }
    }
    return emit(std::move(sum));
  }

  std::size_t translate(NodeId id) {
    const Node node = graph_[id];
    if (node.is_leaf()) return node.a;
    if (is_linear(node)) return linear_combination(id);
    const std::size_t u = series(node.a);
    if (node.op == Op::function) return function(static_cast<Function>(node.kind), u);
    if (node.op == Op::power) {
      // The recurrence for a power divides by u, so whole powers, regular at u = 0, multiply.
      const Rational* r = graph_.rational(node.b);
      if (r != nullptr && *r > 0 && r->get_den() == 1 && r->get_num().fits_ulong_p()) {
        // Lower powers are no steeper than the expansion's own polynomial.
        constexpr int steep = 16;
        const std::size_t w = whole_power(u, r->get_num().get_ui());
        if (*r > steep) taylor_.recurrences[w].steep_power = {u, r->get_d()};
        return w;
      }
      return emit({.kind = Kind::power, .u = u, .constant = graph_.value(node.b)});
    }
    return emit({.kind = Kind::multiply, .u = u, .v = series(node.b)});
  }

  std::size_t whole_power(std::size_t u, unsigned long exponent) {
    if (exponent == 1) return u;
    if (const auto found = powers_.find({u, exponent}); found != powers_.end())
      return found->second;
    const bool odd = exponent % 2 == 1;
    const std::size_t part = whole_power(u, odd ? exponent - 1 : exponent / 2);
    return powers_[{u, exponent}] = emit({.kind = Kind::multiply, .u = part, .v = odd ? u : part});
  }

  std::size_t one_plus_square(std::size_t u) {
    const std::size_t one = emit({.kind = Kind::constant, .constant = 1});
    const std::size_t square = emit({.kind = Kind::multiply, .u = u, .v = u});
    return emit({.kind = Kind::linear, .terms = {{1, one}, {1, square}}});
  }

  std::size_t chain(Function f, std::size_t u, std::size_t derivative, int sign = 1) {
    return emit({.kind = Kind::chain, .u = u, .v = derivative, .function = f, .sign = sign});
  }

  /// The series of the sine; the cosine's follows it.
  std::size_t sine_and_cosine(std::size_t u, bool hyperbolic) {
    const auto [found, is_new] = sines_.try_emplace({u, hyperbolic}, next());
    if (is_new) {
      const std::size_t sine = chain(hyperbolic ? Function::sinh : Function::sin, u, next() + 1);
      chain(hyperbolic ? Function::cosh : Function::cos, u, sine, hyperbolic ? 1 : -1);
    }
    return found->second;
  }

  std::size_t function(Function f, std::size_t u) {
    const std::size_t w = next();
    switch (f) {
      case Function::cbrt:
        return emit({.kind = Kind::cube_root, .u = u, .constant = fraction(1, 3)});
      case Function::exp:
        return chain(f, u, w);
      case Function::log:
        return emit({.kind = Kind::inverse, .u = u, .v = u, .function = f});
      case Function::atan:
        return emit({.kind = Kind::inverse, .u = u, .v = one_plus_square(u), .function = f});
      case Function::sin:
      case Function::sinh:
        return sine_and_cosine(u, f == Function::sinh);
      case Function::cos:
      case Function::cosh:
        return sine_and_cosine(u, f == Function::cosh) + 1;
      case Function::tan:
        chain(f, u, w + 3);
        one_plus_square(w);
        return w;
      case Function::tanh:
        break;
    }
    chain(f, u, w + 1);
    emit({.kind = Kind::sech2, .u = u, .v = w});
    return w;
  }

  const Graph& graph_;
  Subgraph subgraph_;
  TaylorRecurrences& taylor_;
  std::vector<std::size_t> series_;
  std::vector<bool> inner_;
  std::map<std::pair<std::size_t, unsigned long>, std::size_t> powers_;
  std::map<std::pair<std::size_t, bool>, std::size_t> sines_;
};

}  // namespace

TaylorRecurrences::TaylorRecurrences(const Problem& problem) {
  const ProblemData& data = problem.data();
  const std::optional<RewrittenField> other = in_logistic_form(data.graph, data.field);
  const Translator translator(other ? other->graph : data.graph, other ? other->field : data.field,
                              *this);
}

}  // namespace driftless::detail
