#include <algorithm>
#include <limits>

#include <fmt/format.h>

#include <driftless/convergence/detail/fitted/observed_series.hpp>
#include <driftless/convergence/detail/one_step/probe_defects.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/methods/detail/formulas/formal_series.hpp>
#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/series/detail/conditions/conditions.hpp>
#include <driftless/series/detail/stability/polynomial_roots.hpp>
#include <driftless/series/detail/stability/stability.hpp>
#include <driftless/series/detail/stages/stage_algebra.hpp>
#include <driftless/studies/detail/quantities/quantity.hpp>
#include <driftless/verdicts/detail/judge.hpp>
#include <driftless/verdicts/series.hpp>

namespace driftless::detail {
namespace {

Method method_of(const Scheme& scheme) {
  const std::optional<Method>& method = scheme.method();
  if (!method || !(has_series(*method) || is_black_box(scheme)))
    throw InputError(scheme.name() + " has no series in trees");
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

/// The series of the method that the typed numbers stand for.
BSeries series_of(const Method& method, int order) {
  if (is_black_box(method)) {
    const BSeries a = observe_series(method, order, {}).plain;
    if (a.order == order && a.trees->palette() == one_colour()) return a;
  }
  return require_b_series(restoration_of(method)->method, order);
}

/// What the exact route shows, for the problems that the series is for. Trees never show that a
/// property holds to every order, so steps are taken where they and the criteria leave that open.
template <const Property& (*Which)()>
Computation exact_level(Settings& settings, const Scheme& scheme) {
  return [method = method_of(scheme), order = max_order(settings)](const Progress& progress) {
    const SeriesVerdicts series = analyse_series(method, order);
    const auto by = [&](Routes routes) {
      Subject subject(method, {{.progress = progress}, routes, Effort::quick}, series);
      return judge(subject, Which(), std::nullopt);
    };
    const Finding exact = by(Routes::exact);
    const auto* verdict = exact.exact.as<ExactVerdict>();
    if (verdict == nullptr) throw InputError("the series of this method does not tell");
    if (!verdict->order && !verdict->every_order && Which != properties::order) {
      if (const Finding both = by(Routes::both); both.answer() == Level::every())
        return Quantity::of(both, Level::every(), Scale::order);
    }
    Quantity q = Quantity::of(exact, exact.exact.shown, Scale::order);
    q.inconclusive = q.inconclusive || (series.noise && verdict->uncertain);
    return q;
  };
}

/// [f, [f, f3]] on the trees of order 5, with f3 from the modified equation.
BSeries double_bracket(const BSeries& a) {
  return bracket_with_field(bracket_with_field(modified_equation(a)));
}

Computation coefficients(Settings& settings, const Scheme& scheme) {
  const Entry* named = settings.find("series");
  enum Kind : std::uint8_t { own, error, exact_flow, modified, bracket };
  const std::size_t kind =
      named == nullptr
          ? std::size_t{own}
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
    BSeries a = kind == exact_flow ? BSeries::exact_flow(order) : series_of(method, order);
    if (kind == error) a = error_series(a);
    if (kind == modified) a = modified_equation(a);
    if (kind == bracket) a = double_bracket(a);
    std::vector<Number> values;
    values.reserve(chosen.size());
    for (const TreeId t : chosen) values.push_back(a[t] * *scale.rational());
    Quantity q = quantity_of(values);
    q.trees = names;
    return q;
  };
}

int order_of(const BSeries& a) {
  const std::optional<int> order = judged(order_conditions, a).order;
  if (!order) throw InputError("its order is beyond max_order");
  return *order;
}

Computation leading_error(Settings& settings, const Scheme& scheme) {
  return [method = method_of(scheme), order = max_order(settings, 9)](const Progress&) {
    const BSeries a = series_of(method, order);
    const BSeries error = error_series(a);
    std::vector<Number> values;
    for (const TreeId t : a.trees->of_order(order_of(a) + 1)) values.push_back(error[t]);
    return quantity_of(values);
  };
}

Computation smallest_defective_tree(Settings& settings, const Scheme& scheme) {
  return [method = method_of(scheme), order = max_order(settings)](const Progress&) {
    const BSeries a = series_of(method, order);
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
    BSeries a = series_of(method, order);
    const int total = order_of(a) + (of_change ? 0 : 1);
    Judge judge;
    if (of_change) a = conjugacy_conditions(a, judge);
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
    const BSeries base = series_of(restoration_of(method)->method.underlying().value_or(method), 5);
    const BSeries a = modified_equation(base);
    const BSeries b = double_bracket(base);
    const BSeries e = error_series(series_of(method, 5));
    const auto [alpha, beta, residual] = least_squares(e, a, b, 5);
    return quantity_of({alpha, beta, residual});
  };
}

/// `compute` takes the stages of a continuous-stage method.
template <class Compute>
Computation with_stages(const Scheme& scheme, const Compute& compute) {
  const auto theory = [](const Method& method) {
    Arithmetic arithmetic = arithmetic_for(method);
    return theory_of(method, arithmetic);
  };
  const std::unique_ptr<Theory> typed = theory(method_of(scheme));
  if (typed->stages() == nullptr || !typed->stages()->is_continuous())
    throw InputError(scheme.name() + " is no continuous-stage method");
  return [=, method = method_of(scheme)](const Progress& progress) {
    return compute(*theory(restoration_of(method, progress)->method)->stages());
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
    return Quantity::yes_or_no(stages.facts().real_distinct_eigenvalues);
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
    const std::vector<Number> numbers = Arithmetic(500)(values);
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
  constexpr std::size_t bicoloured = 3;
  const std::size_t kind =
      settings.at("of").choice({"rooted", "pairs", "energy-conditions", "bicoloured"});
  const auto order = static_cast<int>(
      settings.integer("max_order", 5, 1, kind == bicoloured ? 8 : limits::tree_order));
  return [=](const Progress&) {
    const auto trees = Trees::up_to(order + 1);
    std::vector<long> counts =
        kind == bicoloured ? bicoloured_tree_counts(order) : std::vector<long>{};
    for (int n = 1; kind != bicoloured && n <= order; ++n) {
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
  return {{"exact-order", {exact_level<properties::order>}},
          {"exact-symmetry-order", {exact_level<properties::symmetry>}},
          {"exact-energy-order", {exact_level<properties::energy>}},
          {"exact-pseudo-symplectic-order", {exact_level<properties::symplecticity>}},
          {"exact-conjugate-symplectic-order", {exact_level<properties::conjugacy>}},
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
