#include <cmath>
#include <set>

#include <nlohmann/json.hpp>

#include <driftless/conjugacy/conjugacy.hpp>
#include <driftless/convergence/drift.hpp>
#include <driftless/methods/scheme_from.hpp>
#include <driftless/reference/reference.hpp>
#include <driftless/tuning/detail/parameters/free_conditions.hpp>
#include <driftless/verdicts/detail/backward/modified_file.hpp>
#include <driftless/verdicts/series.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

Problem moving_henon_heiles() {
  return load_problem(source_path("tests/golden/henon-heiles-moving.toml").string());
}

detail::ModifiedProblem modified_of(const Scheme& scheme, const Problem& problem, int order) {
  return detail::modified_on(detail::modified_equation_of(scheme, order, problem), problem);
}

/// The exact flow of the modified field, by way of its problem file.
std::vector<std::vector<BigFloat>> modified_flow(const detail::ModifiedProblem& modified,
                                                 const Constant& h,
                                                 const std::vector<Constant>& times) {
  return solve_reference(parse_problem(detail::modified_problem_file(modified, "method", h)), times,
                         40)
      .states;
}

/// The exponent q of an error that is O(h^q), from h = 1/n and half of that.
double exponent_of(long n, const std::function<long double(const Constant&)>& error) {
  return static_cast<double>(std::log2(error(fraction(1, n)) / error(fraction(1, 2 * n))));
}

TEST(Modified, HasTheGoldenTerms) {
  const auto entries = nlohmann::json::parse(read_text(source_path("tests/golden/modified.json")));
  ASSERT_EQ(entries.size(), 6);
  for (const auto& entry : entries) {
    const std::string name = entry["name"];
    const auto values =
        detail::values_at_start(modified_of(load_method(name), moving_henon_heiles(), 4));
    EXPECT_EQ(nlohmann::json(values.field), entry["field_at_start"]) << name;
    EXPECT_EQ(nlohmann::json(values.hamiltonian), entry["hamiltonian_at_start"]) << name;
  }
}

class ModifiedFlow : public testing::TestWithParam<const char*> {};

TEST_P(ModifiedFlow, DiffersFromOneStepByTheNextPowerButOne) {
  const Scheme scheme = load_method(GetParam());
  const Problem problem = load_problem(
      scheme.method().value().family() == "additive" ? "sine-gordon:n=3" : "pendulum:p=1/2");
  for (const int order : {3, 6}) {
    const detail::ModifiedProblem modified = modified_of(scheme, problem, order);
    const double exponent = exponent_of(2000, [&](const Constant& h) {
      return distance(state_after(scheme, problem, h.text(), 1, digits(50)),
                      modified_flow(modified, h, {h}).front());
    });
    EXPECT_GT(exponent, order + 1.9) << order;
  }
}

INSTANTIATE_TEST_SUITE_P(EachFamily, ModifiedFlow,
                         testing::Values("radau-iia:s=2", "midpoint", "ruth3",
                                         "lobatto-iiia-iiib:s=2", "nystrom4", "ars222", "ros2",
                                         "miyatake-butcher4", "cohen-hairer:s=1",
                                         "composition:weights=1/3,2/3,of=midpoint",
                                         "adjoint:of=heun", "processed:of=avf", "dg3-avf",
                                         "kahan"));

TEST(Modified, FlowOfAMultistepMethodSolvesItsFormula) {
  const Problem problem = scalar_problem("y^2 - 3*y", "1");
  const detail::ModifiedProblem modified =
      modified_of(load_method("adams-bashforth:k=2"), problem, 4);
  const double exponent = exponent_of(2000, [&](const Constant& h) {
    const auto z = modified_flow(modified, h, {0, h, 2 * h});
    const auto f = [&](std::size_t k) { return z[k][0] * (z[k][0] - Rational(3)); };
    return abs(z[2][0] - z[1][0] - h.approximate(200) * (f(1) * Rational(3) - f(0)) / Rational(2))
        .to_long_double();
  });
  EXPECT_NEAR(exponent, 6, 0.1);
}

TEST(Modified, OfCodeHasTheTermsOfItsTableau) {
  const Scheme code =
      scheme_from("mine", [](const System& f, double t, System::Vector x, double h) {
        System::Vector stage = f(t, x);
        for (std::size_t i = 0; i < x.size(); ++i) stage[i] = x[i] + h / 2 * stage[i];
        stage = f(t + h / 2, stage);
        for (std::size_t i = 0; i < x.size(); ++i) x[i] += h * stage[i];
        return x;
      });
  const Problem problem = moving_henon_heiles();
  const detail::ModifiedProblem modified = modified_of(code, problem, 3);
  const double exponent = exponent_of(20, [&](const Constant& h) {
    return distance(state_after(code, problem, h.text(), 1, Precision{}),
                    modified_flow(modified, h, {h}).front());
  });
  EXPECT_NEAR(exponent, 5, 0.2);
}

TEST(Modified, EnergyOfVerletIsKeptToHigherOrders) {
  const Scheme verlet = load_method("verlet");
  for (const int order : {2, 4}) {
    const double exponent = exponent_of(20, [&](const Constant& h) {
      std::string note;
      const Problem problem =
          detail::with_modified_energy(verlet, load_problem("henon-heiles"), order, h, note);
      return measure_drift(verlet, problem, TimeGrid::until(0, 10, h), Precision{})
          .invariants.back()
          .max_error;
    });
    EXPECT_NEAR(exponent, order + 2, 0.1);
  }
}

TEST(Modified, RefusesWithTheReason) {
  EXPECT_THAT(refusal([] { detail::modified_equation_of(load_method("rk4"), 13); }),
              HasSubstr("limited to the powers 0 to 12"));
  EXPECT_THAT(
      refusal([] { detail::modified_equation_of(load_method("dg2:gradient=gonzalez"), 2); }),
      HasSubstr("has no B-series"));
}

class ProcessedCollocation : public testing::TestWithParam<int> {};

// Hairer 2010, Theorem 5.
TEST_P(ProcessedCollocation, IsSymplecticToTwoOrdersMore) {
  const Scheme scheme =
      load_method("processed:towards=symplectic,of=ep-collocation:s=" + std::to_string(GetParam()));
  EXPECT_EQ(measure_symplecticity(scheme).order(), 2 * GetParam() + 2);
}

INSTANTIATE_TEST_SUITE_P(Stages, ProcessedCollocation, testing::Values(1, 2, 3));

// Butcher 1969.
TEST(EffectiveOrder, IsFoundOnBothRoutes) {
  for (const auto& [name, order] :
       {std::pair<std::string, int>{source_path("tests/cases/butcher-effective5.toml").string(), 5},
        {"rk4", 4}}) {
    const Method method = load_method(name);
    const Check row = rows_of(method.with_claims({.order = 4, .further = {{"effective_order", 5}}}))
                          .at("effective order");
    EXPECT_EQ(row.status, order == 5 ? Status::pass : Status::fail) << name;
    EXPECT_EQ(row.exact, std::to_string(order));
    EXPECT_THAT(row.measured, testing::StartsWith(std::to_string(order) + " (slope"));
  }
}

std::set<std::string> condition_formulas(const Workspace& work, const std::string& arguments) {
  const auto outcome = work.run("conditions --json " + arguments);
  EXPECT_EQ(outcome.code, 0) << outcome.err;
  std::set<std::string> formulas;
  const auto result = nlohmann::json::parse(outcome.out);
  for (const auto& condition : result["conditions"])
    formulas.insert(condition["formula"].get<std::string>());
  return formulas;
}

TEST(Conditions, OfOrderFiveLeaveOneTheta) {
  const Workspace work;
  EXPECT_THAT(condition_formulas(work, "miyatake-butcher4 --free theta --order 4"),
              testing::IsEmpty());
  // Each is a multiple of theta + 1/60.
  EXPECT_THAT(condition_formulas(work, "miyatake-butcher4 --free theta --order 5"),
              testing::UnorderedElementsAre("1/6*theta + 1/360", "1/12*theta + 1/720",
                                            "-1/6*theta - 1/360", "-1/12*theta - 1/720"));
  EXPECT_THAT(work.run("tune miyatake-butcher4 --free theta").out,
              AllOf(HasSubstr("theta = -0.01666666666666666"), HasSubstr("order is 6")));
}

TEST(Conditions, OfOtherPropertiesSingleOutTheMidpointRule) {
  const Workspace work;
  work.write("theta.toml",
             "family = 'runge-kutta'\nA = [['a']]\nb = [1]\nparameters = { a = 1 }\n");
  const std::string start = "theta.toml --free a --order 2 --for ";
  EXPECT_THAT(condition_formulas(work, start + "symplectic"), testing::ElementsAre("2*a - 1"));
  EXPECT_THAT(condition_formulas(work, start + "symmetric"), testing::ElementsAre("a - 1/2"));
  EXPECT_THAT(condition_formulas(work, start + "energy"), testing::ElementsAre("-a + 1/2"));
  // A quadrature on two nodes has order 3 if 6 c1 c2 - 3 (c1 + c2) + 2 = 0.
  EXPECT_THAT(
      condition_formulas(work, "ep-collocation:nodes=1/4,3/4 --free nodes1,nodes2 --order 3"),
      testing::ElementsAre("1/12*nodes1*nodes2 - 1/24*nodes1 - 1/24*nodes2 + 1/36"));
  EXPECT_THAT(work.run("conditions theta.toml --free b").err, HasSubstr("unknown parameter 'b'"));
}

}  // namespace
}  // namespace driftless::test
