// The key `needs`: its lattice, its probes, and what it does to verdicts.
#include <random>

#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/detail/reading/method_file.hpp>
#include <driftless/methods/scheme_from.hpp>
#include <driftless/verdicts/series.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

using detail::named_classes;
using detail::ProblemClass;

/// The intersection of the named classes whose bits are set.
ProblemClass class_numbered(unsigned bits) {
  ProblemClass result;
  for (std::size_t k = 0; k < named_classes().size(); ++k) {
    if ((bits >> k & 1U) != 0) result = result & named_classes()[k].second;
  }
  return result;
}

TEST(Needs, EveryClassHasProbesAndIsNamedByItsWords) {
  for (unsigned bits = 0; bits < 1U << named_classes().size(); ++bits) {
    const ProblemClass problems = class_numbered(bits);
    const std::vector<Problem> probes = detail::probes_of(problems);
    ASSERT_FALSE(probes.empty()) << bits;
    // A fault in the stage times shows only where the field depends on t.
    EXPECT_EQ(std::ranges::all_of(probes, &Problem::is_autonomous),
              problems.has(ProblemClass::autonomous))
        << bits;
    ProblemClass named;
    for (const std::string& word : problems.words())
      named = named & std::ranges::find(named_classes(), word, [](const auto& each) {
                        return each.first;
                      })->second;
    EXPECT_EQ(named, problems) << bits;
  }
}

TEST(Needs, AProblemIsInAnIntersectionIfItIsInBothClasses) {
  std::mt19937 random(23);  // NOLINT(bugprone-random-generator-seed): tests must repeat
  for (const std::string& name : catalogue_problems()) {
    const Problem problem = load_problem(name);
    for (int trial = 0; trial < 20; ++trial) {
      const ProblemClass a = class_numbered(1U << random() % 8);
      const auto mask = random();
      const ProblemClass b = class_numbered(static_cast<unsigned>(mask & random()));
      EXPECT_EQ(is_in(problem, a & b), is_in(problem, a) && is_in(problem, b)) << name;
      EXPECT_TRUE((a & b).is_within(a) && a.is_within(a | b));
    }
  }
}

TEST(Needs, EveryFamilyReadsEveryWord) {
  for (const char* method : {"rk4", "verlet", "lobatto-iiia-iiib", "nystrom4", "ars222", "avf",
                             "dg2", "kahan", "triple-jump", "projection"}) {
    for (const auto& [word, problems] : named_classes()) {
      const Method narrowed = load_method(method + (":needs=" + word));
      for (const Problem& probe : Scheme(narrowed).probes())
        EXPECT_TRUE(is_in(probe, problems)) << method << ' ' << word;
    }
  }
  EXPECT_THAT(*load_method("rk4:needs=linear").misfit(load_problem("pendulum")),
              HasSubstr("a linear field, but dp/dt has the term"));
  EXPECT_THAT(*load_method("rk4:needs=second-order").misfit(load_problem("probe-kinetic")),
              HasSubstr("unit masses"));
  EXPECT_THAT(refusal([] { load_method("rk4:needs=lineer"); }), HasSubstr("did you mean 'linear'"));
  EXPECT_THAT(detail::method_file_text(load_method("gauss:needs=linear")),
              HasSubstr("needs = \"linear\""));
}

TEST(Needs, AutonomousExcusesTheAbscissae) {
  const std::string heun =
      "family = 'runge-kutta'\nA = [[1]]\nb = [1/2, 1/2]\nc = [0, 0]\nclaims = {order = 2}\n";
  EXPECT_EQ(rows_of(parse_method(heun)).at("order").status, Status::fail);
  EXPECT_EQ(rows_of(parse_method(heun + "needs = 'canonical'")).at("order").status, Status::fail);
  const Check row = rows_of(parse_method(heun + "needs = 'autonomous'")).at("order");
  EXPECT_EQ(row.status, Status::pass);
  EXPECT_EQ(row.verdict->exact->level, Level::exactly(2));
}

TEST(Needs, LinearGivesTheLinearOrder) {
  // This is Horner's rule for the Taylor polynomial of degree 5, which has order 2 in general.
  for (const char* third : {"1/3", "0.3333333333"}) {
    const std::string horner = "family = 'runge-kutta'\nA = [[1/5], [0, 1/4], [0, 0, " +
                               std::string(third) + "], [0, 0, 0, 1/2]]\nb = [0, 0, 0, 0, 1]\n";
    EXPECT_EQ(rows_of(parse_method(horner)).at("order").verdict->found, Level::exactly(2));
    const Method linear = parse_method(horner + "needs = 'linear'");
    const Verdict verdict = *rows_of(linear).at("order").verdict;
    EXPECT_EQ(verdict.exact->level, Level::exactly(5)) << third;
    EXPECT_EQ(verdict.measured->level, Level::exactly(5)) << third;
    EXPECT_NEAR(*analyse_series(linear).error_norm, 1.0 / 720, 1e-9);
  }
  // The trapezoidal rule is the midpoint rule there.
  EXPECT_EQ(rows_of(load_method("trapezoidal:needs=linear")).at("symplectic").verdict->found,
            Level::every());
}

TEST(Needs, SecondOrderAdmitsFriction) {
  // The second kick takes the force at the velocity of the half step.
  const auto leapfrog = [](const System& f, double t, System::Vector x, double h) {
    const std::size_t half = x.size() / 2;
    const auto kick = [&](double time) {
      const System::Vector rate = f(time, x);
      for (std::size_t i = half; i < x.size(); ++i) x[i] += h / 2 * rate[i];
    };
    kick(t);
    for (std::size_t i = 0; i < half; ++i) x[i] += h * x[half + i];
    kick(t + h);
    return x;
  };
  const auto order_for = [&](const char* needs) {
    return rows_of(scheme_from("leapfrog", leapfrog, {.order = 2}, {.needs = {needs}})).at("order");
  };
  EXPECT_EQ(order_for("unit-mass").status, Status::pass);
  const Check row = order_for("second-order");
  EXPECT_EQ(row.status, Status::fail);
  EXPECT_EQ(row.verdict->found, Level::exactly(1));
  EXPECT_EQ(row.verdict->exact->level, Level::exactly(2).or_less());
}

}  // namespace
}  // namespace driftless::test
