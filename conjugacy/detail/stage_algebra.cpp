#include <algorithm>

#include <driftless/conjugacy/detail/conditions.hpp>
#include <driftless/conjugacy/detail/stage_algebra.hpp>
#include <driftless/methods/detail/collocation.hpp>

namespace driftless::detail {
namespace {

using Element = StageAlgebra::Element;

Number dot(std::span<const Number> a, std::span<const Number> b) {
  Number sum;
  for (std::size_t i = 0; i < a.size(); ++i) sum.add_product(a[i], b[i]);
  return sum;
}

/// Whether p = q/divisor.
bool equals_quotient(const Element& p, const Element& q, long divisor) {
  for (std::size_t i = 0; i < std::max(p.size(), q.size()); ++i) {
    if (!((i < p.size() ? p[i] : 0) - (i < q.size() ? q[i] / divisor : 0)).is_zero()) return false;
  }
  return true;
}

}  // namespace

std::optional<StageAlgebra> StageAlgebra::of(const Coefficients& coefficients) {
  StageAlgebra algebra;
  if (const auto* tableau = coefficients.family<RungeKutta>()) {
    const std::size_t s = tableau->b.size();
    algebra.matrix_ = {s, s, coefficients.read<RungeKutta>([](auto& m) { return m.a.entries(); })};
    algebra.weights_ = coefficients.read<RungeKutta>([](auto& m) { return m.b; });
    algebra.times_ = coefficients.read<RungeKutta>([](auto& m) { return m.c; });
    return algebra;
  }
  if (const auto* method = coefficients.family<ContinuousStage>()) {
    const std::size_t s = method->w.rows();
    algebra.matrix_ = {s, s, coefficients.read<ContinuousStage>([](auto& m) {
                         return to_power_basis(m.w).entries();
                       })};
    algebra.nodes_ = method->nodes;
  } else if (const auto* poisson = coefficients.family<CohenHairer>()) {
    const std::size_t s = poisson->stages;
    algebra.matrix_ = {s, s, coefficients.read<CohenHairer>([s](auto&) {
                         return to_power_basis(gauss_collocation_matrix(s)).entries();
                       })};
  } else {
    return std::nullopt;
  }
  algebra.continuous_ = true;
  algebra.weights_.resize(algebra.size());
  for (std::size_t i = 0; i < algebra.size(); ++i) {
    for (std::size_t j = 0; j < algebra.size(); ++j) {
      algebra.weights_[j] += algebra.matrix_(i, j) / static_cast<long>(i + 1);
    }
  }
  algebra.times_ = algebra.apply_a(algebra.one());
  return algebra;
}

const Number& StageAlgebra::moment(std::size_t power) {
  while (moments_.size() <= power) {
    // A Gauss rule integrates a polynomial as it does its remainder by the Legendre polynomial.
    Polynomial<Rational> monomial(moments_.size() + 1);
    monomial.back() = 1;
    if (nodes_ && moments_.size() >= 2 * *nodes_)
      monomial = remainder(monomial, legendre_polynomial(*nodes_));
    moments_.emplace_back(detail::moment(monomial));
  }
  return moments_[power];
}

std::vector<Number> StageAlgebra::moments_of(const Element& g) {
  if (!continuous_) return g;
  moment(g.size() + size());
  std::vector<Number> result;
  result.reserve(size());
  for (std::size_t j = 0; j < size(); ++j) result.push_back(dot(g, std::span(moments_).subspan(j)));
  return result;
}

Element StageAlgebra::one() const {
  Element ones(continuous_ ? 1 : size(), 1);
  return ones;
}

Element StageAlgebra::product(const Element& p, const Element& q) const {
  Element result(continuous_ ? p.size() + q.size() - 1 : size());
  for (std::size_t i = 0; i < p.size(); ++i) {
    if (!continuous_) result[i] = p[i] * q[i];
    for (std::size_t j = 0; continuous_ && j < q.size(); ++j) result[i + j].add_product(p[i], q[j]);
  }
  return result;
}

Element StageAlgebra::apply_a(const Element& g) {
  const std::vector<Number> values = moments_of(g);
  Element result(continuous_ ? 1 : 0);
  for (std::size_t i = 0; i < size(); ++i) {
    result.push_back(dot(std::as_const(matrix_).row(i), values));
    if (continuous_) result.back() /= static_cast<long>(i + 1);
  }
  while (continuous_ && result.size() > 1 && result.back().is_trivial()) result.pop_back();
  return result;
}

Number StageAlgebra::apply_b(const Element& g) { return dot(weights_, moments_of(g)); }

Matrix<Number> StageAlgebra::newton_matrix() {
  if (!continuous_) return matrix_;
  Matrix<Number> e(size(), size());
  for (std::size_t j = 0; j < size(); ++j) {
    Element monomial(j + 2);
    monomial.back() = 1;
    const Element image = apply_a(monomial);
    for (std::size_t i = 1; i < image.size(); ++i) e(i - 1, j) = image[i];
  }
  return e;
}

BSeries StageAlgebra::series(int order) {
  BSeries a(order);
  const Trees& trees = *a.trees;
  std::vector<Element> products;
  std::vector<Element> stages;
  for (TreeId t = 0; t < a.coefficients.size(); ++t) {
    Element g = t == 0 ? one() : product(products[trees[t].parts.u], stages[trees[t].parts.v]);
    a[t] = apply_b(g);
    if (trees[t].order == order) continue;
    stages.push_back(apply_a(g));
    products.push_back(std::move(g));
  }
  return a;
}

ExactVerdict StageAlgebra::non_autonomous_order(int highest) {
  // Trees whose leaves may also be t, which stands for a derivative by time.
  struct Tree {
    int order;
    long gamma;
    std::size_t last_child;
    Element g, stage;
    std::string children;
  };
  std::vector<Tree> trees{{1, 1, 0, {}, times_, ""}, {1, 1, 0, one(), apply_a(one()), ""}};
  const auto name = [&](std::size_t i) {
    return i < 2 ? std::string(i == 0 ? "t" : "o") : "[" + trees[i].children + "]";
  };
  Judge judge;
  for (int n = 2; n <= highest; ++n) {
    const std::size_t known = trees.size();
    for (std::size_t u = 1; u < known; ++u) {
      for (std::size_t v = trees[u].last_child; v < known && trees[u].order + trees[v].order <= n;
           ++v) {
        if (trees[u].order + trees[v].order < n) continue;
        const Element g = product(trees[u].g, trees[v].stage);
        const long gamma = trees[u].gamma / trees[u].order * trees[v].gamma * n;
        trees.push_back(
            {n, gamma, v, g, apply_a(g), trees[u].children + (u == 1 ? "" : ",") + name(v)});
        judge.require("a(t) = 1/gamma(t), where the leaf t takes c", fraction(1, gamma), apply_b(g),
                      [&] { return std::vector{name(trees.size() - 1)}; });
      }
    }
    if (!judge.passes(n)) break;
  }
  return judge.verdict();
}

StageFacts StageAlgebra::simplifying_assumptions() {
  StageFacts facts;
  const auto highest =
      static_cast<long>(2 * std::min<std::size_t>(nodes_.value_or(size()), 64) + 2);
  Element power = one();
  for (long k = 1; k <= highest && !(facts.b && facts.c && facts.d); ++k) {
    const Element next = product(power, times_);
    const auto before = static_cast<int>(k - 1);
    if (!facts.b && !(apply_b(power) - fraction(1, k)).is_zero()) facts.b = before;
    if (!facts.c && !equals_quotient(apply_a(power), next, k)) facts.c = before;
    // D(k) is an identity between functions of the stage; it is tested on a basis of them.
    const std::size_t tests = continuous_ ? next.size() + size() : size();
    for (std::size_t j = 0; !facts.d && j < tests; ++j) {
      Element test(continuous_ ? j + 1 : size());
      test[j] = 1;
      const Number wanted = (apply_b(test) - apply_b(product(next, test))) / k;
      if (!(apply_b(product(power, apply_a(test))) - wanted).is_zero()) facts.d = before;
    }
    power = next;
  }
  return facts;
}

}  // namespace driftless::detail
