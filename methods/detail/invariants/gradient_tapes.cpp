#include <numeric>

#include <fmt/format.h>

#include <driftless/methods/detail/invariants/gradient_tapes.hpp>
#include <driftless/problems/detail/graph/divided_differences.hpp>
#include <driftless/problems/detail/problem_data.hpp>

namespace driftless::detail {
namespace {

/// The formulas of the discrete gradients of a problem's energy.
class GradientFormulas {
 public:
  GradientFormulas(const Problem& problem, Graph& graph)
      : g_(graph), n_(problem.dimension()), energy_(problem.data().energy()->node) {
    for (std::size_t i = 0; i < n_; ++i) step_.push_back(g_.subtract(y_(i), x_(i)));
  }

  std::vector<NodeId> value(Gradient kind) {
    if (kind == Gradient::gonzalez) return gonzalez();
    if (kind == Gradient::chain_rule) return chain_rule(energy_, x_, y_);
    std::vector<std::size_t> rank(n_);
    std::iota(rank.begin(), rank.end(), std::size_t{0});
    Averaging averaging = Averaging::ordered;
    if (kind == Gradient::sym_itoh_abe) averaging = Averaging::both_directions;
    if (kind == Gradient::furihata) averaging = Averaging::furihata;
    return dense(g_, coordinate_differences(g_, energy_, x_, y_, averaging, rank), n_);
  }

  SparseMatrix derivative(Gradient kind) {
    return kind == Gradient::gonzalez ? gonzalez_derivative()
                                      : jacobian(g_, value(kind), n_ + 1, n_);
  }

 private:
  std::vector<NodeId> chain_rule(NodeId root, const Point& from, const Point& to) {
    return dense(g_, chain_rule_differences(g_, root, from, to), n_);
  }

  /// (u - v) . (y - x)
  NodeId along_step(const std::vector<NodeId>& u, const std::vector<NodeId>& v) {
    std::vector<NodeId> difference(n_);
    for (std::size_t i = 0; i < n_; ++i) difference[i] = g_.subtract(u[i], v[i]);
    return dot(g_, difference, step_);
  }

  NodeId over_square(NodeId a) { return g_.quotient_or_zero(a, dot(g_, step_, step_)); }

  /// grad H(m) + alpha e, with e = y - x and H(y) - H(x) written as c . e by the chain rule.
  std::vector<NodeId> gonzalez() {
    std::vector<NodeId> result = substitute(g_, dense(g_, gradient(g_, energy_), n_), middle_);
    const NodeId alpha = over_square(along_step(chain_rule(energy_, x_, y_), result));
    for (std::size_t i = 0; i < n_; ++i)
      result[i] = g_.add(result[i], g_.multiply(alpha, step_[i]));
    return result;
  }

  /// alpha once more, to an absolute error of rounding level. With C(a, b) the derivative of the
  /// chain-rule gradient in its first point, its numerator is e^T (C(m, y) - C(m, x)) e/4.
  NodeId gonzalez_coefficient() {
    const SparseMatrix c = jacobian(g_, chain_rule(energy_, x_, y_), 0, n_);
    const auto from_middle = [&](const Point& end) {
      return substitute(g_, values_of(c),
                        [&](std::size_t v) { return v < n_ ? middle_(v) : end(v - n_ - 1); });
    };
    const std::vector<NodeId> ahead = from_middle(y_);
    const std::vector<NodeId> behind = from_middle(x_);
    std::vector<NodeId> terms;
    for (std::size_t e = 0; e < c.size(); ++e) {
      const NodeId square = g_.multiply(step_[c[e].row], step_[c[e].column]);
      terms.push_back(g_.multiply(g_.subtract(ahead[e], behind[e]), square));
    }
    return over_square(g_.scale(fraction(1, 4), g_.sum(terms)));
  }

  /// B(m)/2 + alpha I + e (r - 2 alpha e)^T/|e|^2, with r = grad H(y) - grad H(m) - B(m) e/2.
  /// Differentiating the quotient as it stands would lose a factor 1/|e| of accuracy.
  SparseMatrix gonzalez_derivative() {
    const NodeId alpha = gonzalez_coefficient();
    const std::vector<NodeId> slope = dense(g_, gradient(g_, energy_), n_);
    SparseMatrix matrix;
    for (std::size_t j = 0; j < n_; ++j) {
      const std::vector<NodeId> b = substitute(g_, dense(g_, gradient(g_, slope[j]), n_), middle_);
      const NodeId r = g_.scale(fraction(1, 2), along_step(chain_rule(slope[j], middle_, y_), b));
      const NodeId change = over_square(g_.subtract(r, g_.scale(2, g_.multiply(alpha, step_[j]))));
      for (std::size_t i = 0; i < n_; ++i) {
        const NodeId entry = g_.add(g_.scale(fraction(1, 2), b[i]), g_.multiply(step_[i], change));
        matrix.push_back({i, j, i == j ? g_.add(entry, alpha) : entry});
      }
    }
    return matrix;
  }

  Graph& g_;
  std::size_t n_;
  NodeId energy_;
  Point x_ = [this](std::size_t v) { return g_.variable(v); };
  Point y_ = [this](std::size_t v) { return g_.variable(n_ + 1 + v); };
  Point middle_ = [this](std::size_t v) { return g_.mean(x_(v), y_(v)); };
  std::vector<NodeId> step_;
};

SparseMatrix skew_part_transposed(Graph& graph, const SparseMatrix& d) {
  std::map<std::pair<std::size_t, std::size_t>, std::vector<NodeId>> upper;
  for (const auto& [i, j, value] : d) {
    if (i != j) upper[std::minmax(i, j)].push_back(graph.scale(fraction(i < j ? -1 : 1, 2), value));
  }
  SparseMatrix q;
  for (const auto& [place, terms] : upper) {
    const NodeId value = graph.sum(terms);
    q.push_back({place.first, place.second, value});
    q.push_back({place.second, place.first, graph.negate(value)});
  }
  return q;
}

std::size_t inputs(const Problem& problem) { return 2 * problem.dimension() + 2; }

std::string key(const char* what, Gradient gradient) {
  return fmt::format("{} {}", what, static_cast<int>(gradient));
}

std::string key(std::string what, const std::vector<std::size_t>& numbers) {
  for (const std::size_t number : numbers) what += fmt::format(" {}", number);
  return what;
}

template <class Differences>
TapePointer invariant_differences(const Problem& problem, const std::string& name,
                                  const std::vector<std::size_t>& chosen, Differences differences) {
  return problem.data().tape(name, [&](Graph& graph) {
    const Point from = [&](std::size_t v) { return graph.variable(v); };
    const Point to = [&](std::size_t v) { return graph.variable(problem.dimension() + 1 + v); };
    SparseMatrix matrix;
    for (std::size_t row = 0; row < chosen.size(); ++row) {
      const Invariant& invariant = problem.data().invariants[chosen[row]];
      const SparseVector slopes =
          invariant.place.locate([&] { return differences(graph, invariant.node, from, to); });
      for (const auto& [column, value] : slopes) matrix.push_back({row, column, value});
    }
    return matrix_tape(graph, matrix, inputs(problem));
  });
}

}  // namespace

TapePointer discrete_gradient_tape(const Problem& problem, Gradient gradient) {
  return problem.data().tape(key("dg", gradient), [&](Graph& graph) {
    return problem.data().energy()->place.locate([&] {
      return Tape(graph, GradientFormulas(problem, graph).value(gradient), inputs(problem));
    });
  });
}

TapePointer discrete_gradient_jacobian_tape(const Problem& problem, Gradient gradient) {
  return problem.data().tape(key("D", gradient), [&](Graph& graph) {
    return matrix_tape(graph, GradientFormulas(problem, graph).derivative(gradient),
                       inputs(problem));
  });
}

TapePointer q_tape(const Problem& problem, Gradient gradient) {
  return problem.data().tape(key("Q", gradient), [&](Graph& graph) {
    const SparseMatrix d = GradientFormulas(problem, graph).derivative(gradient);
    return matrix_tape(graph, skew_part_transposed(graph, d), inputs(problem));
  });
}

TapePointer coordinate_differences_tape(const Problem& problem,
                                        const std::vector<std::size_t>& rank, bool in_all_orders) {
  std::vector<std::size_t> all(problem.data().invariants.size());
  std::iota(all.begin(), all.end(), std::size_t{0});
  const Averaging averaging = in_all_orders ? Averaging::all_orderings : Averaging::ordered;
  return invariant_differences(problem, key(in_all_orders ? "symmetric" : "ordered", rank), all,
                               [&](Graph& graph, NodeId root, const Point& from, const Point& to) {
                                 return coordinate_differences(graph, root, from, to, averaging,
                                                               rank);
                               });
}

TapePointer chain_rule_differences_tape(const Problem& problem,
                                        const std::vector<std::size_t>& chosen) {
  return invariant_differences(problem, key("projection", chosen), chosen, chain_rule_differences);
}

const std::vector<std::string>& gradient_names() {
  static const std::vector<std::string> names{"avf",          "gonzalez", "itoh-abe",
                                              "sym-itoh-abe", "furihata", "chain-rule"};
  return names;
}

}  // namespace driftless::detail
