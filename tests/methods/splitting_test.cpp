#include <random>

#include <nlohmann/json.hpp>

#include <driftless/conjugacy/conjugacy.hpp>
#include <driftless/conjugacy/series.hpp>
#include <driftless/convergence/detail/long_run/equal_work.hpp>
#include <driftless/convergence/work_precision.hpp>
#include <driftless/series/detail/trees/trees.hpp>

#include "support.hpp"

// Methods on the parts of a field, the classes of problems that they need, and adjoints.

namespace driftless::test {
namespace {

std::uint64_t evaluations(const std::string& method, const Constant& h = fraction(1, 100)) {
  return measure_work_precision(load_method(method), load_problem("kepler"), 1, {h}, Precision{},
                                false)
      .front()
      .evaluations;
}

long double gap(const std::string& one, const std::string& other, const std::string& problem) {
  const Problem on = load_problem(problem);
  return distance(state_after(load_method(one), on, "1/10", 5, digits(50)),
                  state_after(load_method(other), on, "1/10", 5, digits(50)));
}

TEST(ColouredTrees, AreAsManyAsTheConditionsOfEachClass) {
  const auto counts = [](const detail::Palette& palette) {
    const detail::Trees trees(7, palette);
    std::vector<std::size_t> all;
    for (int n = 1; n <= 7; ++n) all.push_back(trees.of_order(n).size());
    return all;
  };
  EXPECT_THAT(counts(detail::two_colours()), testing::ElementsAre(2, 4, 14, 52, 214, 916, 4116));
  EXPECT_THAT(counts(detail::separable_colours()), testing::ElementsAre(2, 2, 4, 8, 18, 40, 96));
  EXPECT_THAT(counts(detail::quadratic_colours()), testing::ElementsAre(2, 2, 3, 5, 9, 16, 30));
}

TEST(ProblemClasses, AMisfitNamesTheTermThatIsInTheWay) {
  const auto misfit = [](const char* method, const std::string& equations) {
    return load_method(method)
        .misfit(parse_problem("variables = ['q', 'p']\nstart = [1, 1]\n" + equations))
        .value_or("fits");
  };
  EXPECT_THAT(misfit("verlet", "hamiltonian = 'p^2/2 + cos(q) + 3*sin(q*p)'"),
              HasSubstr("the term sin(q*p) of H"));
  EXPECT_THAT(misfit("verlet", "field = ['p', '-q - p/10']"),
              HasSubstr("dp/dt depends on the momenta"));
  EXPECT_THAT(misfit("verlet", "field = ['t*p', '-q']"), HasSubstr("dq/dt depends on t"));
  EXPECT_EQ(misfit("verlet", "hamiltonian = 'cosh(p) + q^2*cos(t)'"), "fits");
  EXPECT_THAT(misfit("nystrom4", "hamiltonian = 'cosh(p) + q^2'"),
              HasSubstr("the term cosh(p) of H"));
  EXPECT_THAT(misfit("ars222", "field = ['p', '-q']"), HasSubstr("`parts`"));
  EXPECT_THAT(misfit("rk4:needs=separable", "hamiltonian = 'q*p'"), HasSubstr("separable"));
  EXPECT_THAT(load_method("verlet").misfit(load_problem("rigid-body")).value_or(""),
              HasSubstr("3 variables"));
  EXPECT_THAT(refusal([] {
                parse_problem(
                    "variables = ['q', 'p']\nstart = [1, 1]\nhamiltonian = 'q*p'\nparts = [['q', "
                    "0], [0, 'p']]");
              }),
              AllOf(HasSubstr("problem:4"), HasSubstr("misses dp/dt")));
}

TEST(ProblemClasses, AClaimForTooWideAClassFailsAndNamesTheNeed) {
  const Check wide = rows_of(load_method("blanes-moan-srkn11b:needs=separable")).at("order");
  EXPECT_EQ(wide.status, Status::fail);
  EXPECT_THAT(wide.note, HasSubstr("needs = \"quadratic-kinetic-energy\""));
  EXPECT_THAT(wide.trees, Not(testing::IsEmpty()));
  const auto orders =
      nlohmann::json::parse(Workspace().run("series blanes-moan-srkn11b --json").out)["orders"];
  EXPECT_EQ(orders, nlohmann::json({{"general", 4}, {"separable", 4}, {"quadratic", 6}}));
}

TEST(Splitting, KeepsAngularMomentumButNotEveryQuadraticInvariant) {
  const auto rows =
      rows_of(load_method("verlet").with_claims({.conserves = Conservation::quadratic}));
  EXPECT_EQ(rows.at("conserves quadratic invariants").status, Status::fail);
  const auto x = state_after(load_method("verlet"), load_problem("kepler"), "1/10", 30, digits(50));
  EXPECT_LT(distance(std::vector{x[0] * x[3] - x[1] * x[2]}, values({"4/5"})), 1e-45L);
}

TEST(Splitting, TheTreesAndTheStepsAgreeOnRandomMethods) {
  std::mt19937 random(13);  // NOLINT(bugprone-random-generator-seed): the test must repeat
  const auto draw = [&] { return Constant(fraction(static_cast<long>(random() % 9) - 2, 4)); };
  for (int trial = 0; trial < 12; ++trial) {
    const Constant x = draw();
    const Constant y = draw();
    const Constant z = draw();
    const std::vector<Constant> b{y, 1 - y};
    const Matrix<Constant> a(2, 2, {z, 0, x, draw()});
    const Matrix<Constant> other(2, 2, {y / 2, 0, y, (1 - y) / 2});
    const std::vector<MethodDescription> methods{
        {"m", "splitting", {{"a", std::vector{x, 1 - x - z, z}}, {"b", b}}},
        {"m", "partitioned", {{"A1", a}, {"b1", b}, {"A2", other}, {"b2", b}}},
        {"m", "additive", {{"A1", other}, {"b1", b}, {"A2", a}, {"b2", std::vector{x, 1 - x}}}},
        {"m",
         "nystrom",
         {{"c", std::vector{z, x}},
          {"Abar", a},
          {"bbar", std::vector{y * (1 - z), (1 - y) * (1 - x)}},
          {"b", b}}}};
    for (const auto& [property, row] : rows_of(make_method(methods[trial % 4]))) {
      if (row.exact.empty() || row.measured.empty()) continue;
      EXPECT_EQ(row.status, Status::pass)
          << trial << ", " << property << ": " << row.exact << ", " << row.measured;
    }
  }
}

TEST(Splitting, APalindromeIsSymmetricEvenIfItIsInconsistent) {
  const Method wrong =
      parse_method("family = 'splitting'\na = [0.4, 0.4]\nb = [1]\nclaims = { symmetric = true }");
  EXPECT_THAT(wrong.warnings(), testing::ElementsAre(HasSubstr("add up to 4/5")));
  const auto rows = rows_of(wrong);
  EXPECT_EQ(rows.at("order").level, 0);
  EXPECT_EQ(rows.at("symmetric").status, Status::pass);
}

TEST(ProblemClasses, ConjugacyIsInconclusiveWithoutAProbeOfTheClass) {
  const SecularDrift drift = measure_secular_drift(load_method("nystrom4"));
  EXPECT_FALSE(drift.conclusive());
  EXPECT_THAT(drift.note, HasSubstr("separable"));
}

TEST(Adjoint, IsTheKnownMethod) {
  EXPECT_LT(gap("adjoint:of=euler", "backward-euler", "probe-time"), 1e-45L);
  EXPECT_LT(gap("adjoint:of=adjoint:of=ruth3", "ruth3", "probe-forced"), 1e-45L);
  // These have no closed form here, so the step is solved for.
  EXPECT_LT(gap("adjoint:of=avf", "avf", "probe-canonical"), 1e-45L);
  EXPECT_LT(gap("adjoint:of=composition:weights=1/2,1/2,of=euler",
                "composition:weights=1/2,1/2,of=backward-euler", "probe-time"),
            1e-45L);
}

TEST(Adjoint, ComposedWithItsMethodIsSymmetric) {
  const std::string halves = "composition:weights=1/2,1/2,adjoint=true,of=";
  EXPECT_LT(gap(halves + "euler", "trapezoidal", "probe-time"), 1e-45L);
  EXPECT_LT(gap(halves + "symplectic-euler", "position-verlet", "probe-forced"), 1e-45L);
  for (const auto& [of, order] : {std::pair{"ruth3", 4}, {"kutta3", 4}, {"ars222", 2}}) {
    const auto rows =
        rows_of(load_method(halves + of).with_claims({.order = order, .symmetric = true}));
    for (const auto& [property, row] : rows)
      EXPECT_NE(row.status, Status::fail) << of << ": " << property;
    EXPECT_EQ(rows.at("order").status, Status::pass) << of;
    EXPECT_EQ(rows.at("symmetric").exact, "yes") << of;
  }
}

TEST(Splitting, CompositionsAndProjectionsTakeIt) {
  EXPECT_LT(gap("triple-jump:of=position-verlet", "forest-ruth", "probe-forced"), 1e-45L);
  EXPECT_LT(gap("lobatto-iiia-iiib:s=2", "verlet", "probe-forced"), 1e-45L);
  const auto rows = rows_of(load_method("projection:of=verlet"));
  EXPECT_EQ(rows.at("order").level, 2);
  EXPECT_EQ(rows.at("conserves invariants").status, Status::pass);
}

TEST(Work, ADriftOrKickCountsAsHalfAndARepeatedOneOnce) {
  EXPECT_EQ(evaluations("symplectic-euler"), 100);
  // The first kick has no step before it, and a state near 0 may round too coarsely to be reused.
  EXPECT_NEAR(static_cast<double>(evaluations("verlet")), 101, 2);
  EXPECT_NEAR(static_cast<double>(evaluations("blanes-moan-s6")), 601, 2);
  EXPECT_NEAR(static_cast<double>(evaluations("lobatto-iiia-iiib:s=2")), 101, 2);
  EXPECT_EQ(evaluations("nystrom4"), 300);
}

TEST(Work, StepsOfEqualWorkSpendTheSame) {
  const std::vector<std::string> names{"rk4", "verlet", "dormand-prince5", "gauss:s=2"};
  std::vector<Scheme> schemes;
  schemes.reserve(names.size());
  for (const std::string& name : names) schemes.emplace_back(load_method(name));
  const auto steps = detail::steps_of_equal_work(schemes, load_problem("kepler"), 1,
                                                 fraction(1, 600), Precision{});
  for (std::size_t i = 0; i < names.size(); ++i)
    EXPECT_NEAR(static_cast<double>(evaluations(names[i], steps[i])), 2400, 48) << names[i];
}

}  // namespace

}  // namespace driftless::test
