// Linear multistep methods, and schemes as equations that use earlier values.
#include <random>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include <driftless/convergence/drift.hpp>
#include <driftless/methods/stepper.hpp>
#include <driftless/numerics/detail/exact/exact_algebra.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>
#include <driftless/series/detail/stability/multistep.hpp>
#include <driftless/studies/study.hpp>
#include <driftless/verdicts/series.hpp>

#include "golden_file.hpp"
#include "support.hpp"

namespace driftless::test {
namespace {

using Json = nlohmann::json;

Json golden_methods() {
  return Json::parse(read_text(source_path("tests/golden/memory.json")))["memory"];
}

Method scheme_with(const std::string& keys) { return parse_method("family = 'stages'\n" + keys); }

Json or_null(const std::optional<int>& order) { return order ? Json(*order) : Json(); }

TEST(Memory, StatesAreTheGoldenOnes) {
  const Problem problem =
      load_problem(source_path("tests/golden/henon-heiles-moving.toml").string());
  for (const Json& entry : golden_methods()) {
    const auto state = state_after(method_in_file(entry["file"]), problem, "1/10", 10, digits(50));
    EXPECT_LT(distance(state, values(entry["state"])), 1e-38L) << entry["name"];
  }
}

TEST(Memory, ExactVerdictsAreTheGoldenOnes) {
  for (const Json& entry : golden_methods()) {
    SCOPED_TRACE(entry["name"].dump());
    const Method method = method_in_file(entry["file"]);
    if (!has_series(method)) continue;
    const SeriesVerdicts found = analyse_series(method, entry.contains("series") ? 9 : 8);
    EXPECT_EQ(or_null(found.order.order), entry["order"]);
    EXPECT_EQ(found.multistep->zero_stable, entry["zero_stable"]);
    if (entry.contains("error_constant")) {
      EXPECT_EQ(found.multistep->error_constant, entry["error_constant"].get<std::string>());
      const std::string angle =
          entry["a_alpha"].is_null() ? "-1" : entry["a_alpha"].get<std::string>();
      EXPECT_NEAR(found.multistep->a_alpha.value_or(-1), std::stod(angle), 1e-10);
    }
    if (!entry.contains("series")) continue;
    const Json& series = entry["series"];
    EXPECT_EQ(!found.symmetry->order, series["symmetric"]);
    EXPECT_EQ(or_null(found.energy->order), series["energy_order"]);
    EXPECT_EQ(or_null(found.pseudo_symplectic->order), series["pseudo_symplectic_order"]);
    EXPECT_EQ(or_null(found.conjugate_symplectic->order), series["conjugate_symplectic_order"]);
  }
}

TEST(Memory, StepsBearOutEveryExactVerdict) {
  for (const Json& entry : golden_methods()) {
    SCOPED_TRACE(entry["name"].dump());
    const Method method = method_in_file(entry["file"]).with_claims({.order = entry["order"]});
    const std::map<std::string, Check> rows = rows_of(method);
    const bool is_stable = entry["zero_stable"];
    EXPECT_EQ(rows.at("zero-stable").verdict->measured->level.holds(), is_stable);
    EXPECT_EQ(rows.at("order").status, is_stable ? Status::pass : Status::fail);
    if (!has_series(method)) continue;
    for (const char* property : {"symmetric", "conserves energy", "symplectic"})
      EXPECT_EQ(rows.at(property).status, Status::pass) << property;
  }
}

TEST(Memory, GeneratorsGiveThePublishedCoefficients) {
  const std::map<std::string, std::string> names{{"adams-bashforth-5", "adams-bashforth:k=5"},
                                                 {"adams-moulton-4-step", "adams-moulton:k=4"},
                                                 {"bdf-7", "bdf:k=7"}};
  int compared = 0;
  for (const Json& entry : golden_methods()) {
    if (!names.contains(entry["name"])) continue;
    for (const char* key : {"alpha", "beta"}) {
      const Matrix<Constant> made = load_method(names.at(entry["name"])).coefficients(key);
      for (std::size_t j = 0; j < made.columns(); ++j, ++compared)
        EXPECT_TRUE((made(0, j) - exact(entry["file"][key][j].get<std::string>())).is_zero());
    }
  }
  EXPECT_EQ(compared, 38);
}

TEST(Memory, TheRootConditionHoldsForPolynomialsMadeFromTheirRoots) {
  std::mt19937 random(26);  // NOLINT(bugprone-random-generator-seed): tests must repeat
  const Rational tiny = fraction(1, 1'000'000'000'000);
  const std::array<Rational, 6> squared_moduli{0, fraction(1, 2), 1 - tiny, 1, 1, 1 + tiny};
  for (int round = 0; round < 300; ++round) {
    detail::NumberPolynomial rho{-1, 1};
    std::set<unsigned> on_circle;
    bool holds = true;
    for (int pair = 0; pair < 3; ++pair) {
      const Rational& square = squared_moduli.at(random() % squared_moduli.size());
      const auto angle = static_cast<unsigned>(random() % 4);
      // Two conjugate roots, whose sum lies between -1 and 1.
      rho = detail::product(rho, {square, Rational(square * fraction(2L * angle - 3, 4)), 1});
      holds = holds && square <= 1 && (square < 1 || on_circle.insert(angle).second);
    }
    EXPECT_EQ(detail::meets_root_condition(rho), holds) << round;
  }
}

TEST(Memory, AStarterOfOrderQLeavesTheOrderQPlusOne) {
  const Check row = rows_of(load_method("adams-bashforth:k=3,starter=euler")).at("order");
  EXPECT_EQ(row.status, Status::fail);
  EXPECT_EQ(row.verdict->exact->level, Level::exactly(2));
  EXPECT_EQ(row.verdict->measured->level, Level::exactly(2));
  EXPECT_THAT(row.note, HasSubstr("the starter limits the order"));
  EXPECT_EQ(rows_of(load_method("adams-bashforth:k=3,starter=heun")).at("order").status,
            Status::pass);
}

TEST(Memory, ACarriedSlopeIsTheSlopeAtAnEarlierState) {
  const Method carried = scheme_with(
      "stages = ['k = f(x)', 'y = x + h*(3*k - k[-1])/2 + 0*x[-1]']\ninitial = { k = 'f(x[-1])' }");
  const Problem problem = load_problem("probe-time");
  EXPECT_LT(
      distance(state_after(carried, problem, "1/20", 9, digits(50)),
               state_after(load_method("adams-bashforth:k=2"), problem, "1/20", 9, digits(50))),
      1e-47L);
  EXPECT_EQ(analyse_series(carried, 5).conjugate_symplectic->order, 3);
}

TEST(Memory, APoorInitialValueLimitsTheOrder) {
  const Check row =
      rows_of(
          scheme_with(
              "stages = ['k = f(x)', 'old = k[-1]', 'y = x + h*(23*k - 16*k[-1] + 5*old[-1])/12']\n"
              "initial = { k = 'f(x)', old = 'f(x)' }\nclaims = { order = 3 }"))
          .at("order");
  EXPECT_EQ(row.status, Status::fail);
  EXPECT_EQ(row.verdict->found, Level::exactly(2));
  EXPECT_THAT(row.note, HasSubstr("`initial`"));
}

TEST(Memory, OtherSchemesAsEquationsGetTheirOrders) {
  for (const auto& [stages, order] : std::vector<std::pair<std::string, int>>{
           {"'p = x + h*(23*f(x) - 16*f(x[-1]) + 5*f(x[-2]))/12', 'y = x + h*(9*f(p) + 19*f(x) - "
            "5*f(x[-1]) + f(x[-2]))/24'",
            4},
           {"'p = x + h*f(x)', 'y = x + h*(9*f(p) + 19*f(x) - 5*f(x[-1]) + f(x[-2]))/24'", 2},
           {"'L = Df(0*x)', 'N(z) = f(z) - L*z', '(3*y - 4*x + x[-1])/(2*h) = L*y + 2*N(x) - "
            "N(x[-1])'",
            2}}) {
    const Method method =
        scheme_with(fmt::format("stages = [{}]\nclaims = {{ order = {} }}", stages, order));
    EXPECT_EQ(rows_of(method).at("order").status, Status::pass) << stages;
  }
}

TEST(Memory, ASchemeForOneProblemMayUseEarlierValues) {
  const auto state_of = [](const Method& method) {
    return state_after(method, load_problem("oscillator"), "1/10", 7, digits(50));
  };
  const std::string head = "family = 'equations'\nproblem = 'oscillator'\n";
  const auto expected = state_of(load_method("adams-bashforth:k=2"));
  EXPECT_LT(
      distance(state_of(parse_method(head + "slope = ['(3*p - p[-1])/2', '(q[-1] - 3*q)/2']")),
               expected),
      1e-47L);
  EXPECT_LT(distance(state_of(parse_method(head +
                                           "slope = ['(3*p - a[-1])/2', '(q[-1] - 3*q)/2']\n"
                                           "definitions = { a = 'p' }\ninitial = { a = 'p[-1]' }")),
                     expected),
            1e-47L);
}

TEST(Memory, ConservedIsKeptOnlyWhereTheTheorySaysSo) {
  const auto polarised = [](int divisor) {
    return scheme_with(
        fmt::format("stages = ['(y - x[-1])/(2*h) = f(x) + Df(x)*(y - 2*x + x[-1])/{}']\n"
                    "conserved = 'H((x + y)/2) - dot(y - x, D2H((x + y)/2)*(y - x))/24'",
                    divisor));
  };
  const auto status_on = [](const Method& method, const char* problem) {
    const std::vector<Check> checks =
        verify_study({method}, {.quick = true, .problem = load_problem(problem)}).run().checks();
    return std::ranges::find(checks, "conserved", &Check::property)->status;
  };
  EXPECT_EQ(status_on(polarised(6), "henon-heiles"), Status::pass);
  EXPECT_EQ(status_on(polarised(4), "henon-heiles"), Status::fail);
  EXPECT_EQ(status_on(polarised(6), "pendulum"), Status::fail);
  for (const Method& method : {polarised(6), load_method("sav-crank-nicolson")}) {
    const Drift drift = measure_drift(method, load_problem("henon-heiles"),
                                      TimeGrid::of_steps(fraction(1, 50), 10'000), {});
    ASSERT_EQ(drift.invariants.back().name, "conserved");
    EXPECT_TRUE(drift.invariants.back().conserved());
    EXPECT_LT(drift.invariants.back().max_error, 1e-11L);
    EXPECT_GT(drift.invariants.front().max_error, 1e-6L);
  }
}

TEST(Memory, AParasiticSolutionIsNamedOnlyWhereItGrows) {
  const auto drift_of = [](const char* method, const char* problem) {
    return measure_drift(load_method(method), load_problem(problem),
                         TimeGrid::of_steps(fraction(1, 100), 20'000), {});
  };
  const Drift damped = drift_of("two-step-midpoint", "damped-oscillator");
  EXPECT_THAT(damped.parasite, HasSubstr("a parasitic solution grows"));
  EXPECT_EQ(damped.invariants.front().growth, Growth::parasitic);
  EXPECT_THAT(drift_of("bdf:k=7", "oscillator").parasite, HasSubstr("a parasitic solution grows"));
  EXPECT_EQ(drift_of("two-step-midpoint", "oscillator").parasite, "");
  EXPECT_EQ(drift_of("adams-bashforth:k=4", "kepler").parasite, "");
  EXPECT_EQ(drift_of("bdf:k=3", "damped-oscillator").parasite, "");
}

TEST(Memory, AStepperGoesOnFromItsLastStepAndElseStartsAnew) {
  const Method method = load_method("adams-bashforth:k=4");
  const Problem problem = load_problem("kepler");
  const auto stepper = make_stepper<double>(method, problem);
  // The run is long enough to go over to machine code.
  const auto expected = state_after(method, problem, "1/1024", 3000, digits(50));
  for (int run = 0; run < 2; ++run) {
    std::vector<double> x{0.4, 0, 0, 2};
    std::vector<double> increment(x.size());
    for (int n = 0; n < 3000; ++n) {
      ASSERT_TRUE(stepper->step(0, x, 1.0 / 1024, increment));
      for (std::size_t i = 0; i < x.size(); ++i) x[i] += increment[i];
    }
    for (std::size_t i = 0; i < x.size(); ++i) EXPECT_NEAR(x[i], expected[i].to_double(), 1e-12);
  }
}

TEST(Memory, AStiffSystemIsSolvedSparselyInEveryScalar) {
  const Method method = load_method("bdf:k=2,starter=backward-euler");
  const Problem problem = load_problem("sine-gordon:n=300");
  EXPECT_LT(distance(state_after(method, problem, "1/2", 4, {}),
                     state_after(method, problem, "1/2", 4, digits(50))),
            1e-12L);
}

TEST(Memory, BadFilesAreRefusedWithTheirLineAndCause) {
  const std::string multistep = "family = 'multistep'\n";
  const std::string stages = "family = 'stages'\n";
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {multistep + "alpha = [0, -1, 1]\nbeta = [1, 2]", ":3: beta: expected 3 entries"},
           {multistep + "alpha = [1, -1, 0]\nbeta = [1, 2, 0]", ":2: alpha: the last entry"},
           {multistep + "alpha = [-1, 1]\nbeta = [1, 0]\nstarter = 'heun'",
            ":4: starter: a step of this method uses no earlier"},
           {multistep + "alpha = [-1, 0, 1]\nbeta = [0, 2, 0]\nstarter = 'bdf'",
            "must be a one-step method"},
           {stages + "stages = ['k = f(x)', 'y = x + h*k[-1]']",
            ":2: stages: k[-1] has no value in the first step"},
           {stages + "stages = ['y = x[1] + h*f(x)']",
            ":2: stages: unexpected '['; only an earlier value"},
           {stages + "stages = ['k = f(x)', 'y = x + h*k[-1]']\ninitial = { k = 'g(x)' }",
            ":3: k: unknown function"},
           {stages + "stages = ['k = f(x)', 'y = x + h*k']\ninitial = { k = 'f(x)' }",
            "no formula uses k[-1]"},
           {stages + "stages = ['y = x + h*f(x)']\nconserved = 'x'", "must be a number"},
           {stages + "stages = ['y = x + h*f(x)']\nconserved = 'H(x[-1])'", "does not use x[-1]"},
           {"family = 'equations'\nproblem = 'oscillator'\nslope = ['a[-1]', '-q']\ndefinitions = "
            "{ a = 'p' }",
            ":3: slope: a[-1] has no value"}})
    EXPECT_THAT(refusal([&text = text] { parse_method(text); }), HasSubstr(message)) << text;
}

TEST(Memory, WhatHasNoMeaningIsRefused) {
  const Workspace work;
  for (const auto& [command, message] : std::vector<std::pair<std::string, std::string>>{
           {"run bdf kepler --h 0.3 --t-end 1", "cannot take a shorter last step"},
           {"compare bdf --problem kepler --h 0.3 --t-end 1", "cannot take a shorter last step"},
           {"verify adjoint:of=bdf", "bdf has memory"},
           {"verify triple-jump:of=milne-simpson", "has memory"},
           {"conjugacy milne-simpson", "`series` gives"},
           {"run sav-crank-nicolson kepler --h 0.1 --steps 2", "defined at 0*x"}}) {
    const auto outcome = work.run(command);
    EXPECT_EQ(outcome.code, 2) << command;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

TEST(Memory, ShowGivesAFileOfTheSameMethod) {
  const Workspace work;
  for (const std::string name :
       {"bdf:k=3,starter=heun", "sav-crank-nicolson", "two-step-rigid-body:starter=euler"}) {
    work.write("m.toml", work.run("show --toml " + name).out);
    const std::string problem = name.starts_with("two") ? " rigid-body" : " henon-heiles";
    const auto again = work.run("run --h 0.1 --steps 5 m.toml" + problem);
    EXPECT_EQ(again.code, 0) << again.err;
    EXPECT_EQ(again.out, work.run(fmt::format("run --h 0.1 --steps 5 {}{}", name, problem)).out);
  }
}

}  // namespace
}  // namespace driftless::test
