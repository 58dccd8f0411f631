#include <random>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <driftless/conjugacy/conjugacy.hpp>
#include <driftless/methods/detail/core/erased_family.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/methods/detail/reading/catalogue.hpp>
#include <driftless/methods/families/discrete_gradient/family.hpp>
#include <driftless/series/detail/conditions/conditions.hpp>
#include <driftless/series/detail/stability/polynomial_roots.hpp>
#include <driftless/studies/gtest.hpp>
#include <driftless/verdicts/series.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

using namespace detail;
using testing::ElementsAre;

std::optional<int> optional_order(const nlohmann::json& value) {
  return value.is_null() ? std::nullopt : std::optional(value.get<int>());
}

nlohmann::json golden_series() {
  return nlohmann::json::parse(read_text(source_path("tests/golden/series.json")));
}

BSeries series_of(const std::string& name, int order) {
  return require_b_series(load_method(name), order);
}

bool same(const BSeries& a, const BSeries& b) {
  return std::ranges::equal(a.coefficients, b.coefficients,
                            [](const Number& x, const Number& y) { return (x - y).is_zero(); });
}

TEST(Trees, HaveTheKnownCountsAndSymmetries) {
  const Trees trees(12);
  std::vector<long> rooted;
  std::vector<long> free;
  for (int n = 2; n <= 12; ++n) {
    rooted.push_back(trees.count(n) - trees.count(n - 1));
    free.push_back(std::ssize(trees.free_trees(n)));
    // There are (n - 1)! monotone labellings in all.
    Rational labellings;
    for (const TreeId t : trees.of_order(n))
      labellings += fraction(n, trees[t].sigma * trees[t].gamma);
    EXPECT_EQ(labellings, 1);
  }
  EXPECT_THAT(rooted, ElementsAre(1, 2, 4, 9, 20, 48, 115, 286, 719, 1842, 4766));
  EXPECT_THAT(free, ElementsAre(1, 1, 2, 3, 6, 11, 23, 47, 106, 235, 551));
  EXPECT_EQ(trees.pairs(12).size(), 4235);
}

TEST(Golden, AllSeriesVerdictsMatch) {
  ASSERT_EQ(golden_series().size(), 22);
  for (const auto& entry : golden_series()) {
    SCOPED_TRACE(entry["method"].get<std::string>());
    const SeriesVerdicts v =
        analyse_series(load_method(entry["method"].get<std::string>()), entry["checked_to"]);
    EXPECT_EQ(v.order.order, optional_order(entry["order"]));
    EXPECT_EQ(!v.symmetry->order, entry["symmetric"].get<bool>());
    EXPECT_EQ(v.energy->order, optional_order(entry["energy_order"]));
    EXPECT_EQ(v.pseudo_symplectic->order, optional_order(entry["pseudo_symplectic_order"]));
    EXPECT_EQ(v.conjugate_symplectic->order, optional_order(entry["conjugate_symplectic_order"]));
  }
}

TEST(Golden, MeasuredConjugacyIsTheExactOne) {
  for (const auto& entry : golden_series()) {
    const Method method = load_method(entry["method"].get<std::string>());
    const Measurement defect = measure_symplecticity(method);
    EXPECT_EQ(defect.order(), optional_order(entry["pseudo_symplectic_order"])) << method;
    if (defect.vanishes()) {
      EXPECT_EQ(optional_order(entry["conjugate_symplectic_order"]), std::nullopt) << method;
      continue;
    }
    const SecularDrift drift = measure_secular_drift(method);
    // The slope settles only at steps that are short against the method's error constants.
    constexpr double huge_error = 10;
    EXPECT_TRUE(drift.conclusive() || analyse_series(method, 7).error_norm > huge_error)
        << method << '\n'
        << drift.table();
    if (drift.conclusive()) {
      EXPECT_EQ(drift.order, optional_order(entry["conjugate_symplectic_order"])) << method;
    }
  }
}

TEST(SecularDrift, HasTheRateOfASeparateComputation) {
  const SecularDrift drift = measure_secular_drift(load_method("avf"));
  const DriftRate& rate = *std::ranges::find(drift.rates, 1.0 / 32, &DriftRate::h);
  EXPECT_NEAR(static_cast<double>(rate.even), 9.754e-11, 1e-14);
}

TEST(BSeries, ModifiedEquationOfExplicitMidpointHasThePublishedSum) {
  Rational sum;
  for (const auto& entry :
       b_series(load_method("explicit-midpoint"), SeriesKind::modified_equation, 9))
    sum += entry.value;
  EXPECT_EQ(sum, fraction(19063, 26880));
}

TEST(BSeries, GroupLawsHold) {
  EXPECT_TRUE(same(adjoint(series_of("euler", 7)), series_of("backward-euler", 7)));
  const Number half = fraction(1, 2);
  EXPECT_TRUE(same(
      compose(scaled(series_of("euler", 7), half), scaled(series_of("backward-euler", 7), half)),
      series_of("trapezoidal", 7)));
  std::mt19937 random(5);
  BSeries a(6);
  for (Number& coefficient : a.coefficients)
    coefficient = fraction(static_cast<long>(random() % 19) - 9, 7);
  EXPECT_TRUE(same(compose(inverse(a), a), BSeries(6)));
  EXPECT_TRUE(same(inverse(BSeries::exact_flow(7)), scaled(BSeries::exact_flow(7), -1)));
}

TEST(BSeries, ModifyingIntegratorsAreThoseOfTheLiterature) {
  // For Euler's method the field is the exact increment. Midpoint: Chartier, Hairer and Vilmart
  // 2007.
  EXPECT_TRUE(same(modifying_integrator(series_of("euler", 7)), BSeries::exact_flow(7)));
  std::map<std::string, std::string> b;
  for (const auto& entry : b_series(load_method("midpoint"), SeriesKind::modifying_integrator, 5))
    b[entry.tree] = entry.text;
  EXPECT_EQ(b["[o,o]"], "1/12");
  EXPECT_EQ(b["[[o]]"], "-1/12");
  EXPECT_EQ(b["[[[[o]]]]"], "1/120");
  EXPECT_EQ(b["[o,o,o,o]"], "1/80");
}

TEST(BSeries, TwoRoutesGiveTheSameSeries) {
  EXPECT_TRUE(same(series_of("dg2", 8), series_of("avf", 8)));
  EXPECT_TRUE(same(series_of("hbvm:k=3,s=3", 8), series_of("gauss:s=3", 8)));
}

TEST(Conjugacy, DoesNotDependOnTheFreeCoefficients) {
  std::mt19937 random(9);
  const auto free_value = [&] { return Number(fraction(static_cast<long>(random() % 19) - 9, 5)); };
  for (const auto& [name, order] : std::vector<std::pair<std::string, std::optional<int>>>{
           {"avf", 4}, {"lobatto-iiia:s=3", 6}, {"heun", 3}, {"trapezoidal", std::nullopt}}) {
    const BSeries a = series_of(name, 8);
    Judge judge;
    const BSeries chi = conjugacy_conditions(a, judge, free_value);
    EXPECT_EQ(judge.verdict().order, order) << name;
    EXPECT_EQ(judged(symplecticity_conditions, compose(compose(chi, a), inverse(chi))).order, order)
        << name;
  }
}

TEST(Series, ShowsTheFailedConditionAndSaysHowItWasDecided) {
  const SeriesVerdicts rk4 = analyse_series(load_method("rk4"));
  EXPECT_THAT(rk4.order.failure->trees, ElementsAre("[o,o,o,o]"));
  EXPECT_EQ(rk4.order.failure->needed, "1/5");
  EXPECT_EQ(rk4.order.failure->found, "5/24");
  EXPECT_NEAR(*rk4.error_norm, std::sqrt(1745.0) / 2880, 1e-15);
  EXPECT_EQ(rk4.working_digits, std::nullopt);
  EXPECT_TRUE(analyse_series(load_method("gauss:s=2")).working_digits);
  EXPECT_EQ(analyse_series(load_method("gauss:s=6")).order.order, std::nullopt);
}

TEST(Series, JudgesDecimalsToTheDigitsGivenAndTakesStageTimes) {
  const SeriesVerdicts v = analyse_series(parse_method(
      "family = 'runge-kutta'\nA = [[0.25, -0.0386751], [0.5386751, 0.25]]\nb = [0.5, 0.5]"));
  EXPECT_EQ(v.order.order, 4);
  EXPECT_NEAR(static_cast<double>(v.order.residual), 2.0e-8, 5e-10);
  EXPECT_EQ(v.pseudo_symplectic->order, std::nullopt);
  const Method wrong = parse_method(
      "family = 'runge-kutta'\nA = [[], [1], ['1/4', '1/4']]\nb = ['1/6', '1/6', '2/3']\nc = [0, "
      "1, 1]");
  EXPECT_THAT(analyse_series(wrong).order.failure->trees, ElementsAre("[t]"));
}

TEST(Series, KnowsStabilityAndSimplifyingAssumptions) {
  const auto analysed = [](const char* name) { return analyse_series(load_method(name), 4); };
  const SeriesVerdicts radau = analysed("radau-iia:s=2");
  EXPECT_THAT(radau.stability->numerator, ElementsAre("1", "1/3"));
  EXPECT_THAT(radau.stability->denominator, ElementsAre("1", "-2/3", "1/6"));
  EXPECT_THAT((std::array{radau.stages->b, radau.stages->c, radau.stages->d}),
              ElementsAre(3, 2, 1));
  const SeriesVerdicts collocation = analysed("ep-collocation:s=3");
  EXPECT_THAT(collocation.stability->numerator, ElementsAre("1", "1/2", "1/10", "1/120"));
  EXPECT_THAT((std::array{collocation.stages->b, collocation.stages->c, collocation.stages->d}),
              ElementsAre(std::nullopt, 3, 2));
  for (const char* name :
       {"radau-iia:s=5", "gauss:s=6", "lobatto-iiib:s=4", "backward-euler", "avf"}) {
    EXPECT_TRUE(analysed(name).stability->a_stable) << name;
  }
  for (const char* name : {"rk4", "triple-jump:of=avf", "miyatake-butcher4"})
    EXPECT_FALSE(analysed(name).stability->a_stable) << name;
}

TEST(Series, EachFiniteCriterionAgreesWithTheTrees) {
  int proofs = 0;
  for (const char* name :
       {"gauss:s=3", "lobatto-iiia:s=3", "lobatto-iiib:s=2", "radau-iia:s=2", "trapezoidal",
        "ep-collocation:s=3", "csrk-degree4", "suzuki:of=midpoint", "triple-jump:of=trapezoidal",
        "composition:weights=1/3,2/3,of=avf"}) {
    const Method method = load_method(name);
    const SeriesVerdicts v = analyse_series(method, 2);
    const BSeries a = require_b_series(method, 8);
    const auto compare = [&](const ExactVerdict& verdict, auto conditions) {
      if (!verdict.every_order) return;
      ++proofs;
      EXPECT_EQ(*verdict.every_order, !judged(conditions, a).order)
          << name << ": " << verdict.criterion;
    };
    compare(*v.symmetry, symmetry_conditions);
    compare(*v.energy, energy_conditions);
    compare(*v.pseudo_symplectic, symplecticity_conditions);
    compare(*v.conjugate_symplectic,
            [](const BSeries& b, Judge& judge) { conjugacy_conditions(b, judge); });
  }
  EXPECT_GE(proofs, 25);
}

TEST(Polynomials, ADoubleRootDoesNotChangeTheSign) {
  EXPECT_TRUE(is_nonnegative_for_positive_argument({1, -2, 1}));
  EXPECT_FALSE(is_nonnegative_for_positive_argument({2, -3, 1}));
  EXPECT_FALSE(is_nonnegative_for_positive_argument({-1, 3, -3, 1}));
}

/// The orders with avf, a symmetric gradient and Itoh-Abe, from a separate computation.
TEST(VSeries, EverySchemeHasItsOrderWithEveryGradient) {
  const std::map<std::string, std::array<int, 3>> table{{"dg2", {2, 2, 1}},
                                                        {"dg2-explicit", {2, 2, 1}},
                                                        {"avf4", {4, 2, 1}},
                                                        {"avf5", {5, 2, 1}},
                                                        {"avf6-symmetric", {6, 2, 1}},
                                                        {"avf6", {6, 2, 1}},
                                                        {"dg3-avf", {3, 2, 1}},
                                                        {"dg4-avf-symmetric", {4, 2, 1}},
                                                        {"dg4-avf", {4, 2, 1}},
                                                        {"dg4-constant", {4, 4, 4}},
                                                        {"dg4", {4, 4, 4}},
                                                        {"dg4-sym-gradient", {4, 4, 1}},
                                                        {"dg3-constant", {3, 3, 2}}};
  for (const auto& [name, orders] : table) {
    for (const std::string& gradient : gradient_names()) {
      const Method method = load_method(fmt::format("{}:gradient={}", name, gradient));
      const int order = orders.at(gradient == "avf" ? 0 : (gradient == "itoh-abe" ? 2 : 1));
      EXPECT_EQ(analyse_series(method, 7).order.order, order) << method;
      EXPECT_THAT(method, HasOrder(order));
    }
  }
}

TEST(VSeries, TellsTheArgumentOfQFromThoseThatDifferentiateIt) {
  // Q(x, z) with z to first order only gets the symmetrised term of order 4 wrong.
  for (const char* skew : {"S + 8/9*h*S*Q(x, x + 3/4*h*f(x))*S - h^2/12*S*D2H(z)*S*D2H(z)*S",
                           "S + 4/3*h*S*Q(x, z)*S - h^2/12*S*D2H(z)*S*D2H(z)*S",
                           "S + 4/3*h*S*Q(z, x + h*f(z))*S - h^2/12*S*D2H(z)*S*D2H(z)*S"}) {
    const Method method = parse_method(fmt::format(
        "family = 'discrete-gradient'\ngradient = 'furihata'\nneeds = 'constant-structure'\n"
        "stages = ['z = x + h/2*f(x)']\nskew = '{}'",
        skew));
    EXPECT_EQ(analyse_series(method).order.order, 3) << skew;
    EXPECT_THAT(method, HasOrder(3));
  }
}

/// The method with one coefficient moved by 1e-12.
Method mutant_of(const Method& method, std::mt19937& random) {
  const auto move_one = [&](const std::vector<Constant*>& coefficients) {
    Constant& chosen = *coefficients[random() % coefficients.size()];
    chosen = chosen + exact("1e-12");
  };
  std::vector<Constant*> coefficients;
  if (const auto* family = method.data().family->as<DiscreteGradient>()) {
    DiscreteGradient scheme = *family;
    for (auto& operation : scheme.skew.operations) {
      if (operation.kind == SchemeFormulas::Kind::constant)
        coefficients.push_back(&operation.value);
    }
    move_one(coefficients);
    auto data = std::make_shared<MethodData>(method.data());
    data->family = erased(scheme);
    return Method(data);
  }
  MethodDescription description{method.name(), method.family(), method.coefficients()};
  if (const std::optional<Method> of = method.underlying()) description.of = of->name();
  for (CoefficientArray& array : description.coefficients) {
    for (Constant& value : array.values.entries()) coefficients.push_back(&value);
  }
  move_one(coefficients);
  return make_method(description);
}

TEST(Mutation, SeriesAndMeasurementAgreeOnEveryMutantsOrder) {
  std::mt19937 random(2026);
  int lowered = 0;
  for (const char* name :
       {"heun", "rk4", "gauss:s=3", "radau-iia:s=3", "lobatto-iiib:s=3", "ep-collocation:s=4",
        "miyatake-butcher4", "miyatake-butcher6", "csrk-degree4", "suzuki:of=avf", "avf5",
        "dg3-avf", "dg4-constant", "dg3-constant"}) {
    const Method method = load_method(name);
    for (int trial = 0; trial < 5; ++trial) {
      const Method mutant = mutant_of(method, random);
      const std::optional<int> order =
          analyse_series(mutant, *method.claims().order + 1).order.order;
      ASSERT_TRUE(order) << name;
      EXPECT_THAT(mutant, HasOrder(*order)) << "trial " << trial;
      lowered += order < method.claims().order ? 1 : 0;
    }
  }
  EXPECT_GT(lowered, 45);
}

}  // namespace
}  // namespace driftless::test
