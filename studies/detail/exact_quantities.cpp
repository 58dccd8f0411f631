#include <algorithm>
#include <limits>

#include <fmt/core.h>

#include <driftless/conjugacy/detail/conditions.hpp>
#include <driftless/conjugacy/detail/linear_analysis.hpp>
#include <driftless/conjugacy/detail/method_series.hpp>
#include <driftless/conjugacy/detail/polynomial_roots.hpp>
#include <driftless/conjugacy/detail/scheme_series.hpp>
#include <driftless/numerics/detail/limits.hpp>
#include <driftless/problems/detail/scope.hpp>
#include <driftless/studies/detail/quantity.hpp>
#include <driftless/studies/detail/verdict_rows.hpp>

namespace driftless::detail {
namespace {

Method method_of(const Scheme& scheme) {
  const std::optional<Method>& method = scheme.method();
  if (!method || !has_series(*method)) throw InputError(scheme.name() + " has no series in trees");
  return *method;
}

int max_order(Settings& settings, int otherwise = 10) {
  return static_cast<int>(settings.integer("max_order", otherwise, 1, limits::tree_order));
}

Quantity quantity_of(const std::vector<Number>& values) {
  Quantity q{.exact = std::ranges::all_of(values, &Number::is_exact)};
  for (const Number& value : values) q.numbers.push_back(value.is_zero() ? 0 : value.value());
  return q;
}

Quantity quantity_of(const std::optional<ExactVerdict>& verdict, int checked_to) {
  if (!verdict) throw InputError("the series of this method does not tell");
  Quantity q = verdict->order ? Quantity::whole(*verdict->order) : Quantity{.word = "every"};
  q.inconclusive = verdict->uncertain;
  q.level = verdict->order.value_or(Check::unbounded);
  q.note = verdict->failure
               ? "first failed condition: " + describe(*verdict->failure)
               : fmt::format("checked on all trees with up to {} vertices", checked_to);
  if (verdict->failure) q.trees = verdict->failure->trees;
  return q;
}

template <auto Verdict>
Computation verdict(Settings& settings, const Scheme& scheme) {
  return [method = method_of(scheme), order = max_order(settings)](const Progress&) {
    const SeriesVerdicts verdicts = analyse_series(method, order);
    return quantity_of(verdicts.*Verdict, verdicts.checked_to);
  };
}

/// [f, g] = g'f - f'g
BSeries bracket_with_field(const BSeries& g) {
  BSeries result(g.order);
  for (TreeId t = 0; t < g.coefficients.size(); ++t) {
    for (const auto [trunk, branch] : (*g.trees)[t].splits) {
      if (branch == 0) result[t] += g[trunk];
      if (trunk == 0) result[t] -= g[branch];
    }
  }
  return result;
}

/// [f, [f, f3]] on the trees of order 5, with f3 from the modified equation.
BSeries double_bracket(const BSeries& a) {
  return bracket_with_field(bracket_with_field(modified_equation(a)));
}

BSeries error_series(BSeries a) {
  const BSeries exact = BSeries::exact_flow(a.order);
  for (TreeId t = 0; t < a.coefficients.size(); ++t) a[t] -= exact[t];
  return a;
}

Computation coefficients(Settings& settings, const Scheme& scheme) {
  const Entry* named = settings.find("series");
  const std::size_t kind =
      named == nullptr
          ? 0
          : named->choice({"method", "error", "exact-flow", "modified-equation", "double-bracket"});
  const Constant scale = settings.optional_constant("scale").value_or(1);
  if (scale.rational() == nullptr) settings.at("scale").fail("must be rational");
  std::vector<TreeId> chosen;
  std::vector<std::string> names;
  int order = 1;
  for (const Entry& name : settings.at("trees").list()) {
    const auto vertices = static_cast<int>(
        std::ranges::count_if(name.text(), [](char c) { return c == 'o' || c == '['; }));
    if (vertices < 1 || vertices > limits::tree_order) name.fail("expected a tree, as in [o,[o]]");
    const auto trees = Trees::up_to(vertices);
    const auto range = trees->of_order(vertices);
    const auto found =
        std::ranges::find(range, name.text(), [&](TreeId t) { return trees->name(t); });
    if (found == range.end())
      name.fail(fmt::format("'{}' is not a tree as `series` writes them", name.text()));
    chosen.push_back(*found);
    names.push_back(name.text());
    order = std::max(order, vertices);
  }
  return [=, method = method_of(scheme)](const Progress&) {
    BSeries a = kind == 2 ? BSeries::exact_flow(order) : require_b_series(method, order);
    if (kind == 1) a = error_series(a);
    if (kind >= 3) a = kind == 3 ? modified_equation(a) : double_bracket(a);
    std::vector<Number> values;
    values.reserve(chosen.size());
    for (const TreeId t : chosen) values.push_back(a[t] * *scale.rational());
    Quantity q = quantity_of(values);
    q.trees = names;
    return q;
  };
}

int order_of(const BSeries& a) {
  const std::optional<int> order = order_verdict(a).order;
  if (!order) throw InputError("its order is beyond max_order");
  return *order;
}

Computation leading_error(Settings& settings, const Scheme& scheme) {
  return [method = method_of(scheme), order = max_order(settings, 9)](const Progress&) {
    const BSeries a = require_b_series(method, order);
    const BSeries error = error_series(a);
    std::vector<Number> values;
    for (const TreeId t : a.trees->of_order(order_of(a) + 1)) values.push_back(error[t]);
    return quantity_of(values);
  };
}

Computation smallest_defective_tree(Settings& settings, const Scheme& scheme) {
  return [method = method_of(scheme), order = max_order(settings)](const Progress&) {
    const BSeries a = require_b_series(method, order);
    int smallest = order;
    for (int n = 2; n <= order; ++n) {
      for (const Trees::Pair pair : a.trees->pairs(n)) {
        if (!symplecticity_defect(a, pair).is_zero())
          smallest = std::min(smallest, (*a.trees)[pair.u].order);
      }
    }
    return smallest == order ? Quantity{.word = "none"} : Quantity::whole(smallest);
  };
}

/// The different values of the leading defects d(u, v) that are not zero, each carried over to the
/// bushy trees of the same orders as in Hairer's (18) and (24).
Computation leading_defects(Settings& settings, const Scheme& scheme) {
  return [method = method_of(scheme), order = max_order(settings, 9),
          of_change = settings.flag("conjugating")](const Progress&) {
    BSeries a = require_b_series(method, order);
    const int total = order_of(a) + (of_change ? 0 : 1);
    if (of_change) a = conjugate_symplectic_verdict(a).change;
    const auto weight = [&](TreeId t) {
      return fraction((*a.trees)[t].gamma, (*a.trees)[t].order);
    };
    std::vector<Number> values;
    for (const Trees::Pair pair : a.trees->pairs(total)) {
      const Number value = symplecticity_defect(a, pair) * weight(pair.u) * weight(pair.v);
      const bool known = std::ranges::any_of(
          values, [&](const Number& other) { return (other - value).is_zero(); });
      if (!value.is_zero() && !known) values.push_back(value);
    }
    return quantity_of(values);
  };
}

/// alpha and beta in Hairer's (31), by least squares over the trees of order 5, and the residual.
Computation composition_constants(Settings& /*settings*/, const Scheme& scheme) {
  return [method = method_of(scheme)](const Progress&) {
    const BSeries base = require_b_series(innermost(method), 5);
    const BSeries a = modified_equation(base);
    const BSeries b = double_bracket(base);
    const BSeries e = error_series(require_b_series(method, 5));
    const auto dot = [](const BSeries& u, const BSeries& v) {
      Number sum;
      for (const TreeId t : u.trees->of_order(5)) sum.add_product(u[t], v[t]);
      return sum;
    };
    const Number determinant = dot(a, a) * dot(b, b) - dot(a, b) * dot(a, b);
    if (determinant.is_zero()) throw InputError("the two error terms are not independent");
    const Number alpha = (dot(e, a) * dot(b, b) - dot(e, b) * dot(a, b)) / determinant;
    const Number beta = (dot(e, b) * dot(a, a) - dot(e, a) * dot(a, b)) / determinant;
    return quantity_of({alpha, beta, dot(e, e) - alpha * dot(e, a) - beta * dot(e, b)});
  };
}

/// `compute` takes the stages of a continuous-stage method.
template <class Compute>
Computation with_stages(const Scheme& scheme, const Compute& compute) {
  const std::optional<StageAlgebra> algebra = StageAlgebra::of(Coefficients(method_of(scheme)));
  if (!algebra || !algebra->is_continuous())
    throw InputError(scheme.name() + " is no continuous-stage method");
  return [stages = *algebra, compute](const Progress&) {
    StageAlgebra copy = stages;
    return compute(copy);
  };
}

Computation matrix(Settings& /*settings*/, const Scheme& scheme) {
  return with_stages(scheme,
                     [](StageAlgebra& stages) { return quantity_of(stages.matrix().entries()); });
}

Number rational(const Constant& value) {
  if (value.rational() == nullptr) throw InputError("a rational number is needed");
  return *value.rational();
}

/// The coefficients of t^i x^j in A(t, x), or those of x^j at one t.
Computation kernel(Settings& settings, const Scheme& scheme) {
  std::optional<Number> at;
  if (const auto t = settings.optional_constant("at")) at = rational(*t);
  return with_stages(scheme, [at](StageAlgebra& stages) {
    const std::size_t s = stages.size();
    std::vector<Number> values(at ? s : s * s);
    Number power = 1;
    for (std::size_t i = 0; i < s; ++i) {
      power *= at.value_or(1);
      for (std::size_t j = 0; j < s; ++j)
        values[at ? j : i * s + j] += power * stages.matrix()(i, j) / static_cast<long>(i + 1);
    }
    return quantity_of(values);
  });
}

Computation characteristic_polynomial(Settings& /*settings*/, const Scheme& scheme) {
  return with_stages(scheme, [](StageAlgebra& stages) {
    return quantity_of(reversed_characteristic_polynomial(stages.newton_matrix()));
  });
}

Quantity real_roots(const NumberPolynomial& p) {
  std::vector<BigFloat> real;
  for (const auto& [re, im] : roots_of(p)) {
    if (im.is_zero()) real.push_back(re);
  }
  return real.empty() ? Quantity{.word = "none"} : Quantity::of(real);
}

Computation eigenvalues(Settings& settings, const Scheme& scheme) {
  return with_stages(scheme, [reciprocal = settings.flag("reciprocal")](StageAlgebra& stages) {
    NumberPolynomial p = reversed_characteristic_polynomial(stages.newton_matrix());
    if (!reciprocal) std::ranges::reverse(p);
    return real_roots(trimmed(p));
  });
}

Computation real_distinct(Settings& /*settings*/, const Scheme& scheme) {
  return with_stages(scheme, [](StageAlgebra& stages) {
    return Quantity::yes_or_no(stage_facts(stages).real_distinct_eigenvalues);
  });
}

/// That of Miyatake and Butcher's N, the inverse of E, which exists even where M does not.
Computation inverse_polynomial(Settings& settings) {
  const std::vector<Entry>& rows = settings.at("M_inverse").array();
  const std::size_t s = rows.size();
  if (s == 0 || s > limits::stages) settings.at("M_inverse").fail("expected a square matrix");
  Matrix<Rational> g(s, s);
  Matrix<Rational> k(s, s);
  for (std::size_t i = 0; i < s; ++i) {
    for (std::size_t j = 0; j < s; ++j) {
      g(i, j) = rational(read_constant(rows[i].array(s, "the matrix is square")[j])).value();
      k(i, j) = Rational(1, (i + j + 2) * (j + 1));
    }
  }
  return [=](const Progress&) {
    const std::vector<Rational> n = product(inverse(k), g).entries();
    return quantity_of(reversed_characteristic_polynomial({s, s, {n.begin(), n.end()}}));
  };
}

Computation formula(Settings& settings) {
  return [values = settings.constants("formula")](const Progress&) {
    std::vector<Number> numbers;
    numbers.reserve(values.size());
    for (const Constant& value : values) {
      numbers.push_back(value.rational() != nullptr ? rational(value)
                                                    : Number({value.approximate(500)}, false));
    }
    return quantity_of(numbers);
  };
}

Computation roots(Settings& settings) {
  NumberPolynomial p;
  for (const Constant& coefficient : settings.constants("polynomial"))
    p.insert(p.begin(), rational(coefficient));
  p = trimmed(p);
  if (p.empty() || p.size() > limits::stages)
    settings.at("polynomial").fail("expected a degree from 0 to 63");
  return [p](const Progress&) { return real_roots(p); };
}

/// The trees that break |t| e(t) = sum of e over the ways to take a leaf from t (Hairer, Lemma 6).
Computation leaf_identity_failures(Settings& settings) {
  return [order = max_order(settings)](const Progress&) {
    const BSeries e = BSeries::exact_flow(order);
    long failures = 0;
    for (TreeId t = 1; t < e.coefficients.size(); ++t) {
      Number rest = e[t] * (*e.trees)[t].order;
      for (const auto [trunk, branch] : (*e.trees)[t].splits) rest -= branch == 0 ? e[trunk] : 0;
      failures += rest.is_zero() ? 0 : 1;
    }
    return Quantity::whole(failures);
  };
}

Computation tree_counts(Settings& settings) {
  const std::size_t kind =
      settings.at("of").choice({"rooted", "pairs", "energy-conditions", "bicoloured"});
  const auto order =
      static_cast<int>(settings.integer("max_order", 5, 1, kind == 3 ? 8 : limits::tree_order));
  return [=](const Progress&) {
    const auto trees = Trees::up_to(order + 1);
    std::vector<long> counts = kind == 3 ? bicoloured_tree_counts(order) : std::vector<long>{};
    for (int n = 1; kind < 3 && n <= order; ++n) {
      const auto kept =
          std::ranges::count(trees->free_trees(n + 1), false, &Trees::FreeTree::superfluous);
      counts.push_back(std::array<long, 3>{trees->count(n) - trees->count(n - 1),
                                           std::ssize(trees->pairs(n)), kept}
                           .at(kind));
    }
    return quantity_of({counts.begin(), counts.end()});
  };
}

}  // namespace

QuantityTable exact_quantities() {
  return {{"exact-order", {verdict<&SeriesVerdicts::order>}},
          {"exact-symmetry-order", {verdict<&SeriesVerdicts::symmetry>}},
          {"exact-energy-order", {verdict<&SeriesVerdicts::energy>}},
          {"exact-pseudo-symplectic-order", {verdict<&SeriesVerdicts::pseudo_symplectic>}},
          {"exact-conjugate-symplectic-order", {verdict<&SeriesVerdicts::conjugate_symplectic>}},
          {"coefficients", {coefficients}},
          {"leading-error", {leading_error}},
          {"smallest-defective-tree", {smallest_defective_tree}},
          {"leading-defects", {leading_defects}},
          {"composition-constants", {composition_constants}},
          {"matrix", {matrix}},
          {"kernel", {kernel}},
          {"characteristic-polynomial", {characteristic_polynomial}},
          {"eigenvalues", {eigenvalues}},
          {"real-distinct-eigenvalues", {real_distinct}},
          {"inverse-polynomial", {nullptr, inverse_polynomial}},
          {"formula", {nullptr, formula}},
          {"roots", {nullptr, roots}},
          {"leaf-identity-failures", {nullptr, leaf_identity_failures}},
          {"tree-counts", {nullptr, tree_counts}}};
}

}  // namespace driftless::detail
