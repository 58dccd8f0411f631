// Problems with arrays, dissipation, observables and a known solution.
#include <random>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <driftless/convergence/drift.hpp>
#include <driftless/reference/reference.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

std::vector<BigFloat> after_two_steps(const Problem& problem, const char* method = "rk4") {
  return state_after(load_method(method), problem, "1/8", 2, digits(50));
}

void expect_same_orbit(const Problem& a, const Problem& b) {
  EXPECT_EQ(a.variables(), b.variables());
  EXPECT_LT(distance(after_two_steps(a), after_two_steps(b)), 1e-46L) << a.name();
}

std::string fault_of(const std::string& text) {
  return refusal([&] { parse_problem(text, "p.toml"); });
}

const std::string chain =
    "variables = ['q[1..n]', 'p[1..n]']\nstart = ['i', 0]\nparameters = { n = 4 }\n";
const std::string oscillator =
    "variables = ['q', 'p']\nhamiltonian = '(p^2 + q^2)/2'\nt_end = 10\n";

TEST(Arrays, TheCatalogueIsWhatItsFormulasSayWhenWrittenOut) {
  expect_same_orbit(load_problem("fput:n=2,beta=3"), parse_problem(R"x(
    variables = ["q1", "q2", "p1", "p2"]
    start = ["sin(pi/3) + sin(1)/2", "sin(2*pi/3) + sin(2)/2", 0, 0]
    hamiltonian = "(p1^2 + p2^2 + q1^2 + (q2 - q1)^2 + q2^2)/2 + 3*(q1^4 + (q2 - q1)^4 + q2^4)/4")x"));
  expect_same_orbit(load_problem("sine-gordon:n=3,length=6"), parse_problem(R"x(
    variables = ["q1", "q2", "q3", "p1", "p2", "p3"]
    start = ["4*atan(3/4/cosh(3/5))", "4*atan(3/4/cosh(3/5))", "4*atan(3/4/cosh(9/5))", 0, 0, 0]
    field = ["p1", "p2", "p3", "(q3 - 2*q1 + q2)/4 - sin(q1)", "(q1 - 2*q2 + q3)/4 - sin(q2)",
             "(q2 - 2*q3 + q1)/4 - sin(q3)"])x"));
  expect_same_orbit(load_problem("n-body:n=2"), parse_problem(R"x(
    variables = ["q1", "q2", "q3", "q4", "p1", "p2", "p3", "p4"]
    start = ["cos(2.4)/sqrt(2)", "sin(2.4)/sqrt(2)", "cos(4.8)", "sin(4.8)",
             "-sin(2.4)/sqrt(2)", "cos(2.4)/sqrt(2)", "-sin(4.8)", "cos(4.8)"]
    hamiltonian = "(p1^2 + p2^2 + p3^2 + p4^2)/2 - 1/2/sqrt((q1 - q3)^2 + (q2 - q4)^2 + 0.04)")x"));
}

TEST(Arrays, AnyIndexWrapsAround) {
  std::mt19937 random(7);  // NOLINT(bugprone-random-generator-seed): the test must repeat
  for (int trial = 0; trial < 20; ++trial) {
    const long first = static_cast<long>(random() % 7) - 3;
    const long size = static_cast<long>(random() % 5) + 1;
    const long shift = static_cast<long>(random() % 41) - 20;
    const Problem problem = parse_problem(
        fmt::format("variables = ['u[{}..{}]']\nstart = ['i']\nfield = ['u[i + ({})] - u[i]']",
                    first, first + size - 1, shift));
    const std::vector<BigFloat> state =
        state_after(load_method("euler"), problem, "1", 1, Precision{});
    for (long k = 0; k < size; ++k)
      EXPECT_EQ(state[k].to_double(), first + (k + shift + 20 * size) % size);
  }
}

TEST(Arrays, ASchemeForOneProblemTakesThemToo) {
  const Workspace work;
  work.write("chain.toml", chain + "hamiltonian = 'sum(p[i]^2/2 + (q[i+1] - q[i])^2/2, i = 1..n)'");
  work.write("scheme.toml", R"(family = "equations"
    problem = "chain.toml"
    slope = ["(p[i] + p'[i])/2", "m[i+1] - 2*m[i] + m[i-1]"]
    definitions = { m = "(q[i] + q'[i])/2" })");
  const Problem problem = load_problem(work.path("chain.toml").string());
  EXPECT_LT(distance(after_two_steps(problem, work.path("scheme.toml").c_str()),
                     after_two_steps(problem, "midpoint")),
            1e-46L);
}

TEST(Arrays, FaultsAreNamedWithTheirLine) {
  for (const auto& [line, cause] : std::map<std::string, std::string>{
           {"hamiltonian = 'sum(q[i/2], i = 1..n)'",
            "an index must be a whole number, but this one is 1/2 for i = 1"},
           {"hamiltonian = 'q[p[1]]'", "depends on a variable"},
           {"hamiltonian = 'sum(q[i], i = 1..10^9)'", "has 1000000000 terms"},
           {"hamiltonian = 'sum(q[i]*q[j], i = 1..10^5, j = 1..i)'", "for each of 100000 values"},
           {"hamiltonian = 'q[i]'", "the index i has no value here"},
           {"hamiltonian = 'q^2'", "q needs an index"},
           {"hamiltonian = 'sum(q[n], n = 1..3)'", "the name 'n' is taken"},
           {"hamiltonian = 'q[1, 2]'", "an array has one index"},
           {"field = ['p[i]']", "one for each entry of `variables`"}})
    EXPECT_THAT(fault_of(chain + line), AllOf(HasSubstr("p.toml:4: "), HasSubstr(cause)));
  EXPECT_THAT(fault_of("variables = ['q[1..3]', 'q2']\nstart = [0, 0]\nfield = [0, 0]"),
              HasSubstr("the name 'q2' is taken"));
  EXPECT_THAT(fault_of("variables = ['u[1..4]']\nstart = [0]\nhamiltonian = 'u[1]'"),
              HasSubstr("which variables are momenta"));
}

TEST(Options, ReplaceTheStartAndShowPrintsTheSameProblem) {
  EXPECT_EQ(load_problem("pendulum:q=3").start().front().text(), "3");
  const std::string name = "fput:n=3,p=i/2,q2=1/4";
  const Problem problem = load_problem(name);
  EXPECT_EQ(problem.start()[1].text(), "1/4");
  EXPECT_EQ(problem.start()[5].text(), "3/2");
  expect_same_orbit(parse_problem(Workspace().run("show " + name + " --toml").out), problem);
  EXPECT_THAT(refusal([] { load_problem("fput:n=3,q4=1"); }), HasSubstr("unknown option 'q4'"));
}

TEST(Observables, AreTheLastColumnsOfAThinnedTrajectory) {
  const Workspace work;
  work.write(
      "p.toml",
      "variables = ['y']\nstart = [1]\nfield = [2]\nobservables = { a = 'y^2', b = 'a - t' }");
  ASSERT_EQ(work.run("run euler p.toml --h 1 --steps 5 --every 2 --trajectory t.csv").code, 0);
  const std::string text = work.read("t.csv");
  EXPECT_THAT(
      text,
      testing::MatchesRegex(
          "t,y,a,b\n0,.*\n2\\.0*,5\\.0*,25\\.0*,23\\.0*\n4.*\n5\\.0*,11\\.0*,121\\.0*,116\\.0*\n"));
  EXPECT_EQ(std::ranges::count(text, '\n'), 5);
}

TEST(Solution, IsTheReferenceHoweverStiffTheProblem) {
  const Problem problem = load_problem("prothero-robinson:lambda=-1e30");
  EXPECT_LT(distance(solve_reference(problem, {Constant(3)}, 80).states.front(),
                     values({"sin(3 + pi/4)"})),
            1e-80L);
  EXPECT_LT(distance(state_after(load_method("bdf:k=3"), problem, "1/4", 2, Precision{}),
                     values({"sin(1/2 + pi/4)"})),
            1e-15L);
}

TEST(Solution, IsDroppedWhereAnOptionMovesTheStart) {
  const Problem moved = load_problem("prothero-robinson:lambda=-1,y=0");
  EXPECT_LT(distance(solve_reference(moved, {Constant(1)}, 30).states.front(),
                     values({"sin(1 + pi/4) - exp(-1)*sin(pi/4)"})),
            1e-30L);
}

TEST(Solution, ThatIsNoneIsRefused) {
  EXPECT_THAT(fault_of(oscillator + "solution = ['cos(t)', 'sin(t)']"),
              HasSubstr("p.toml:4: solution: this does not solve the equation"));
  EXPECT_THAT(fault_of(oscillator + "solution = ['cos(t)', '-sin(t)']\nstart = [2, 0]"),
              HasSubstr("p.toml:4: solution: this does not pass through the start"));
  EXPECT_THAT(fault_of(oscillator + "solution = ['q', 'p']"), HasSubstr("depends on q"));
  const Problem pole =
      parse_problem("variables = ['y']\nfield = ['1 + y^2']\nsolution = ['tan(t)']");
  EXPECT_THROW(solve_reference(pole, {Constant(2)}, 20), NumericalError);
}

TEST(Dissipation, GivesTheDampedField) {
  expect_same_orbit(
      parse_problem(oscillator + "start = [1, 0]\ndissipation = [0, '1 + q^2']"),
      parse_problem("variables = ['q', 'p']\nstart = [1, 0]\nfield = ['p', '-q - (1 + q^2)*p']"));
  const std::string heat = "variables = ['u[1..3]']\nstart = ['i^2']\n";
  expect_same_orbit(parse_problem(heat + "hamiltonian = 'sum(u[i]^2/2, i = 1..3)'\nstructure = "
                                         "0\ndissipation = { stencil = [-1, 2, -1] }"),
                    parse_problem(heat + "field = ['u[i-1] - 2*u[i] + u[i+1]']"));
}

TEST(Dissipation, MustBeSymmetricAndSemiDefinite) {
  const auto fault = [](const std::string& matrix) {
    return fault_of(oscillator + "start = [1, 0]\ndissipation = " + matrix);
  };
  EXPECT_THAT(
      fault("[[1, 2], [2, 1]]"),
      HasSubstr(
          "p.toml:5: dissipation: R is not positive semi-definite: it has the eigenvalue -1"));
  EXPECT_THAT(fault("[[0, 1e-30], [1e-30, 1]]"), HasSubstr("not positive semi-definite"));
  EXPECT_THAT(fault("[[0, 0], [0, 'q/10']]"), HasSubstr("on the orbit"));
  EXPECT_THAT(fault("[[1, 1], [0, 1]]"), HasSubstr("R is not symmetric"));
}

TEST(Dissipation, DriftReportsTheLargestRise) {
  // Euler's method multiplies y by -2 here, and so H by 4.
  const Problem decay =
      parse_problem("variables = ['y']\nstart = [1]\nhamiltonian = 'y^2/2'\ndissipation = 1");
  const EnergyRise rise =
      measure_drift(load_method("euler"), decay, TimeGrid::of_steps(3, 2), Precision{})
          .rise.value();
  EXPECT_EQ(rise.largest, 6);
  EXPECT_EQ(rise.step, 2);
  EXPECT_EQ(rise.rising_steps, 2);
  const auto json =
      nlohmann::json::parse(Workspace().run("drift avf allen-cahn:n=1000 --h 1/4 --json").out);
  EXPECT_EQ(json["largest_rise"], 0);
  EXPECT_LT(json["dissipation"]["largest_step_change"], -1e-5);
}

}  // namespace
}  // namespace driftless::test
