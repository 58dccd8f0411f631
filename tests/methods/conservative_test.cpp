#include <fmt/format.h>

#include <driftless/convergence/drift.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/reading/catalogue.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>
#include <driftless/studies/gtest.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

std::vector<Method> conserving_methods() {
  std::vector<Method> methods;
  for (const std::string& name : detail::catalogue_instances()) {
    const Method method = load_method(name);
    if (method.claims().conserves) methods.push_back(method);
  }
  return methods;
}

TEST(Conservative, EverySchemeConservesToRoundingLevelInEachScalar) {
  for (const Method& method : conserving_methods()) {
    const Conservation what = *method.claims().conserves;
    const std::vector<Problem> probes = Scheme(method).probes();
    const Problem problem = what == Conservation::quadratic
                                ? load_problem("probe-quadratic")
                                : (what == Conservation::energy ? probes.front() : probes.back());
    for (const Precision precision : Precision::built_in()) {
      const Drift drift =
          measure_drift(method, problem, TimeGrid::of_steps(exact("1/1000"), 4), precision);
      EXPECT_EQ(drift.failure, "") << method;
      for (const InvariantDrift& each : drift.invariants) {
        EXPECT_EQ(each.growth, Growth::rounding_level)
            << method << " in " << precision.name() << ": " << each.max_error;
      }
    }
  }
}

Problem with_start(const std::string& name, const std::string& start) {
  std::string text = read_text(source_path("problems/catalogue/" + name + ".toml"));
  const std::size_t at = text.find("start = ");
  return parse_problem(text.replace(at, text.find('\n', at) - at, "start = [" + start + "]"));
}

TEST(Conservative, EverySchemeStaysAtAnEquilibrium) {
  const std::vector<Problem> problems{
      with_start("henon-heiles", "0, 0, 0, 0"), with_start("henon-heiles", "0, 1, 0, 0"),
      with_start("lotka-volterra-2", "1, 1"),   with_start("lotka-volterra-3", "2, 2, 2"),
      with_start("rigid-body", "0, 1, 0"),      with_start("modified-rigid-body", "0, 0, 0"),
      with_start("damped-oscillator", "0, 0")};
  int runs = 0;
  for (const Method& method : conserving_methods()) {
    for (const Problem& problem : problems) {
      if (method.misfit(problem)) continue;
      for (const Precision precision : {Precision{}, digits(50)}) {
        SCOPED_TRACE(method.name() + " from " + problem.start()[1].text() + " in " +
                     problem.description());
        EXPECT_EQ(state_after(method, problem, "1/10", 3, precision),
                  state_after(method, problem, "1/10", 0, precision));
        ++runs;
      }
    }
  }
  EXPECT_GT(runs, 500);
}

TEST(NortonQuispel, WorksNextToACriticalPoint) {
  // The field is quadratic for alpha = 0, so a smaller radius only slows the motion down.
  for (const char* name :
       {"norton-quispel", "linearly-implicit-dg", "projection", "multiplier", "dg4"}) {
    const Method method = load_method(name);
    const auto unit =
        state_after(method, load_problem("modified-rigid-body:alpha=0"), "1/4", 3, {});
    auto tiny =
        state_after(method, load_problem("modified-rigid-body:alpha=0,R=2^-100"), "2^98", 3, {});
    for (BigFloat& x : tiny) x = ldexp(x, 100);
    EXPECT_LT(distance(tiny, unit), 1e-15L) << name;
    // Next to the centre (1, 1), the motion is a rotation.
    const Problem near = load_problem("lotka-volterra-2:x0=1+1e-30,y0=1");
    if (method.misfit(near)) continue;
    EXPECT_LT(distance(state_after(method, near, "1/10", 10, digits(50)),
                       values({"1 + 1e-30*cos(1)", "1 + 1e-30*sin(1)"})),
              1e-33L)
        << name;
  }
}

TEST(NortonQuispel, ProjectsOntoTheInvariantsNamed) {
  const Problem kepler = load_problem("kepler");
  EXPECT_THAT(load_method("projection:onto=L"),
              AllOf(Conserves("L", kepler), Not(Conserves("H", kepler))));
  EXPECT_THAT(load_method("projection:of=heun"),
              AllOf(Conserves("L", kepler), Conserves("H", kepler), HasOrder(2)));
  EXPECT_THAT(*load_method("linearly-implicit-dg").misfit(kepler), HasSubstr("quadratic"));
}

TEST(NortonQuispel, ProjectsOntoDependentInvariants) {
  const Problem problem =
      parse_problem(read_text(source_path("problems/catalogue/kepler.toml")) +
                    "A1 = 'p2*(q1*p2 - q2*p1) - q1/r'\nA2 = '-p1*(q1*p2 - q2*p1) - q2/r'");
  const Drift drift =
      measure_drift(load_method("projection"), problem, TimeGrid::of_steps(exact("1/20"), 200), {});
  EXPECT_EQ(drift.failure, "");
  for (const InvariantDrift& each : drift.invariants) EXPECT_TRUE(each.conserved()) << each.name;
}

TEST(Multiplier, ConservesInAnyOrderingAndHasTheOrderOfG) {
  const Problem problem = load_problem("lotka-volterra-3");
  for (const char* name : {"multiplier:ordering=x3,x1,x2", "multiplier:ordering=2,1,form=pivoted",
                           "multiplier:ordering=x1,t,of=gauss:s=3"}) {
    EXPECT_THAT(load_method(name), AllOf(Conserves("sum", problem), Conserves("product", problem)));
  }
  const Problem probe = load_problem("probe-time");
  EXPECT_GT(
      distance(state_after(load_method("multiplier"), probe, "1/10", 1, {}),
               state_after(load_method("multiplier:ordering=x4,x3,x2,x1,t"), probe, "1/10", 1, {})),
      1e-8L);
  EXPECT_THAT(load_method("multiplier:of=gauss:s=3"), HasOrder(6));
}

TEST(Multiplier, ChoosesItsPivotsAnewWhereAFixedOneDegenerates) {
  for (const char* name :
       {"rigid-body", "lotka-volterra-2", "lotka-volterra-3", "damped-oscillator"}) {
    const Drift drift = measure_drift(load_method("multiplier:form=pivoted"), load_problem(name),
                                      TimeGrid::of_steps(exact("0.01"), 1000), {});
    EXPECT_EQ(drift.steps, 1000) << name;
    for (const InvariantDrift& each : drift.invariants) EXPECT_TRUE(each.conserved()) << name;
  }
}

Problem chain_of(int size, const std::string& outer) {
  std::string variables;
  std::string start;
  std::string sum = "0";
  for (int i = 0; i < size; ++i) {
    variables += fmt::format("'x{}',", i);
    start += fmt::format("'1/{}',", i + 2);
    sum += fmt::format(" + x{}^2*x{}^2", i, (i + 1) % size);
  }
  return parse_problem(fmt::format("variables = [{}]\nstart = [{}]\nhamiltonian = '{}({})'",
                                   variables, start, outer, sum));
}

TEST(Multiplier, SymmetricFormCostsByTheTermsAndRefusesBeyondItsLimit) {
  const Method method = load_method("multiplier-symmetric");
  for (const char* outer : {"", "exp(x0)*"}) {
    EXPECT_TRUE(measure_drift(method, chain_of(60, outer), TimeGrid::of_steps(exact("1/10"), 5), {})
                    .invariants[0]
                    .conserved());
  }
  EXPECT_THAT(
      refusal([&] { state_after(method, chain_of(60, "sqrt"), "1/10", 1, {}); }),
      HasSubstr(
          "a term couples 60 variables, and averaging over their orderings is limited to 12"));
}

TEST(SchemeFile, TypeErrorsPointAtThePlace) {
  const auto refused = [](const std::string& stage, const std::string& skew) {
    return refusal([&] {
      parse_method(
          fmt::format("family = 'discrete-gradient'\nstages = ['{}']\nskew = '{}'", stage, skew),
          "f");
    });
  };
  EXPECT_EQ(refused("z = x + h*S(x)", "S(z)"),
            "f:2: stages: like the terms before it, a term of this sum must be a vector, but this "
            "is a matrix\n"
            "    z = x + h*S(x)\n            ^");
  EXPECT_THAT(refused("z = x", "S(x)*f(z)"),
              HasSubstr("f:3: skew: the skew matrix must be a matrix"));
  EXPECT_THAT(refused("z = x", "Q(z)"), HasSubstr("Q takes two points"));
  EXPECT_THAT(refused("z = x", "S(h)"), HasSubstr("the argument of S must be a vector"));
  EXPECT_THAT(refused("z = x*x", "S(z)"), HasSubstr("a vector cannot be multiplied"));
  EXPECT_THAT(refused("z1 = x", "S(z2)"), HasSubstr("did you mean 'z1'"));
}

TEST(SchemeFile, WarnsOnlyOfAMatrixThatIsNotSkew) {
  for (const std::string& name : detail::catalogue_instances())
    EXPECT_THAT(load_method(name).warnings(), testing::IsEmpty()) << name;
  const Method wrong =
      parse_method("family = 'discrete-gradient'\nskew = 'S(x) + h*S(x)*D2H(x)*S(x)'");
  EXPECT_THAT(wrong.warnings(), testing::ElementsAre(HasSubstr("not skew")));
  EXPECT_THAT(wrong, Not(Conserves("H")));
}

TEST(SchemeFile, AQuadraticEnergyTakesOneLinearSolve) {
  // f(x), S(z), the gradient and its Jacobian, each once.
  const Problem problem = load_problem("probe-quadratic");
  const std::uint64_t before = detail::evaluation_count;
  state_after(load_method("dg2-explicit:gradient=itoh-abe"), problem, "1/2", 10, digits(100));
  EXPECT_EQ(detail::evaluation_count - before, 40);
}

TEST(SchemeFile, FitsOnlyItsClassOfProblems) {
  EXPECT_THAT(*load_method("avf4").misfit(load_problem("lotka-volterra-poisson")),
              HasSubstr("constant S"));
  EXPECT_THAT(*load_method("dg2").misfit(load_problem("damped-oscillator")),
              HasSubstr("does not depend on t"));
  EXPECT_THAT(load_method("dg4"), AllOf(HasOrder(4, load_problem("rigid-body")),
                                        Conserves("E", load_problem("rigid-body"))));
}

TEST(Equations, FollowTheProblemsParametersButNotAnotherField) {
  const Problem other = load_problem("damped-oscillator:gamma=1/3,M=1");
  EXPECT_THAT(load_method("multiplier-damped-oscillator"),
              AllOf(Conserves("psi", other), HasOrder(1, other)));
  EXPECT_THAT(*load_method("multiplier-lotka-volterra-2").misfit(other),
              HasSubstr("written for the field of lotka-volterra-2"));
}

}  // namespace
}  // namespace driftless::test
