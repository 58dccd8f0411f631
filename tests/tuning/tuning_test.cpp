// polish and tune, against the known answers of a separate computation.

#include <nlohmann/json.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

class Tuning : public testing::Test, protected Workspace {
 protected:
  [[nodiscard]] nlohmann::json tuned(const std::string& text, const std::string& flags) const {
    write("m.toml", text);
    const Outcome outcome = run("tune m.toml --json " + flags);
    EXPECT_EQ(outcome.code, 0) << outcome.err;
    return nlohmann::json::parse(outcome.out);
  }

  static long double miss(const nlohmann::json& optimum, const char* name, const char* known) {
    return distance(values({optimum["parameters"][name]}), values({known}));
  }
};

TEST_F(Tuning, YoshidasSolutionDPolishesToItsTrueWeights) {
  write("d.toml",
        "family = 'composition'\nof = 'verlet'\nclaims = { order = 8, symmetric = true }\n"
        "weights = [a, b, c, d, e, f, g, 1 - 2*(a + b + c + d + e + f + g), g, f, e, d, c, b, "
        "a]\n[parameters]\n"
        "a = 0.914844246229740\nb = 0.253693336566229\nc = -1.44485223686048\nd = "
        "-0.158240635368243\n"
        "e = 1.93813913762276\nf = -1.96061023297549\ng = 0.102799849391985");
  const Outcome outcome = run("polish d.toml --digits 30");
  EXPECT_THAT(outcome.err, HasSubstr("12 digits of each were right"));
  const Matrix<Constant> weights = parse_method(outcome.out).coefficients("weights");
  const std::vector<BigFloat> known = values(
      {"0.9148442462297915667487935", "0.253693336566211354146146", "-1.444852236860605157694731",
       "-0.1582406353680501752040668", "1.938139137622525986579186", "-1.960610232975310807607633",
       "0.1027998493917964406981151"});
  for (std::size_t k = 0; k < known.size(); ++k)
    EXPECT_LT(abs(weights(0, k).approximate(200) - known[k]).to_double(), 1e-24);
}

TEST_F(Tuning, PolishKeepsWhatIsExactAndReachesAClosedForm) {
  write("g.toml",
        "family = 'runge-kutta'\nA = [[0.25, -0.038675134594813], [0.538675134594813, 1/4]]\nb = "
        "[0.5, 0.5]\nclaims = { order = 4, symplectic = true }");
  const Method polished = parse_method(run("polish g.toml --digits 200").out);
  const Matrix<Constant> a = polished.coefficients("A");
  EXPECT_EQ(a(0, 0).text(), "1/4");
  EXPECT_LT(distance(std::vector{a(1, 0).approximate(1200)}, values({"1/4 + sqrt(3)/6"})), 1e-200L);
  EXPECT_EQ(rows_of(polished).at("symplectic").status, Status::pass);
}

TEST_F(Tuning, PolishHidesNoSlipAndInventsNoOrder) {
  for (const char* arguments :
       {"fehlberg5-typo.toml", "gauss2-printed-doubles.toml --claim order=5"}) {
    const Outcome outcome = run("polish " + source_path("tests/cases/").string() + arguments);
    EXPECT_EQ(outcome.code, 1);
    EXPECT_EQ(outcome.out, "");
    EXPECT_THAT(outcome.err, HasSubstr("there is no such method nearby"));
  }
}

TEST_F(Tuning, TheKnownOptimaAreFound) {
  const auto two = tuned(
      "family = 'runge-kutta'\nA = [[], [c2]]\nb = [1 - 1/(2*c2), 1/(2*c2)]\nparameters.c2 = "
      "1\nclaims.order = 2",
      "--free c2");
  EXPECT_LT(miss(two, "c2", "2/3"), 1e-28L);
  EXPECT_NEAR(two["error_norm"], 1.0 / 6, 1e-15);

  // Here the order conditions are constraints, which the guess does not meet.
  const auto three = tuned(
      "family = 'runge-kutta'\nA = [[], [c2], [c3 - a, a]]\nb = [1 - u - v, u, v]\nclaims.order = "
      "3\n"
      "parameters = { c2 = 0.4, c3 = 0.8, a = 1, u = 0.3, v = 0.4 }",
      "--free c2,c3,a,u,v");
  EXPECT_LT(miss(three, "c2", "0.49650504476680325707"), 1e-20L);
  EXPECT_LT(miss(three, "c3", "0.75174747761659837147"), 1e-20L);
  EXPECT_NEAR(three["error_norm"], 0.0418090763831609, 1e-15);

  const std::string splitting =
      "family = 'splitting'\na = [x, 1 - 2*x, x]\nb = [1/2, 1/2]\nparameters.x = 0\n";
  EXPECT_LT(miss(tuned(splitting, "--free x"), "x", "0.19318332750378357396"), 1e-20L);
  const auto quadratic = tuned(splitting + "needs = 'quadratic-kinetic-energy'", "--free x");
  EXPECT_LT(miss(quadratic, "x", "0.19541516856159802163"), 1e-20L);
  EXPECT_NEAR(quadratic["error_norm"], 0.0178319299945981, 1e-15);
}

TEST_F(Tuning, TheOtherNumbersMayBeRounded) {
  const auto kutta = tuned(
      "family = 'runge-kutta'\nA = [[], [0.5], [1 - p, p]]\nb = [0.1666666667, 0.6666666667, "
      "0.1666666667]\nparameters.p = 1\nclaims.order = 2",
      "--free p");
  EXPECT_LT(miss(kutta, "p", "2"), 1e-28L);
  EXPECT_EQ(kutta["order"], 3);
  write("inner.toml",
        "family = 'composition'\nof = 'verlet'\nweights = [1.35120719195966, -1.70241438391932, "
        "1.35120719195966]");
  const auto jump = tuned(
      "family = 'composition'\nof = 'inner.toml'\nweights = [u, 1 - 2*u, u]\nparameters.u = 1.1",
      "--free u");
  EXPECT_LT(miss(jump, "u", "1/(2 - 2^(1/5))"), 1e-28L);
  EXPECT_EQ(jump["order"], 6);
}

TEST_F(Tuning, AClaimOfStabilityIsAConstraintAndTheFileIsWritten) {
  const std::string sdirk =
      "family = 'runge-kutta'\nA = [[g], [1 - 2*g, g]]\nb = [1/2, 1/2]\nparameters.g = "
      "0.3\nclaims.order = 2";
  EXPECT_LT(miss(tuned(sdirk, "--free g --claim l_stable=true --out r"), "g", "1 - sqrt(2)/2"),
            1e-28L);
  EXPECT_EQ(run("verify r/tuned.toml --quick").code, 0);
  EXPECT_THAT(read("r/index.html"), HasSubstr("norm of the leading error"));
  EXPECT_EQ(run("tune m.toml --free g --claim order=4").code, 1);
  EXPECT_THAT(run("tune m.toml --free gg").err,
              HasSubstr("m.toml:4: parameters: unknown parameter 'gg'; did you mean 'g'?"));
}

TEST_F(Tuning, ARosenbrockMethodIsMadeLStableAtTheNearestRoot) {
  const std::string ros2 =
      "family = 'stages'\nclaims = { order = 2, l_stable = true }\nstages = ['W = I - g*h*Df(x)', "
      "'W*k1 = f(x)', 'W*k2 = f(x + h*k1) - 2*k1', 'y = x + h*(3*k1 + k2)/2']\nparameters.g = ";
  EXPECT_LT(miss(tuned(ros2 + "0.35", "--free g"), "g", "1 - 1/sqrt(2)"), 1e-25L);
  write("r.toml", ros2 + "0.29289321881345");
  EXPECT_THAT(run("polish r.toml --digits 30").out, HasSubstr("0.2928932188134524755991556378"));
}

TEST_F(Tuning, PolishKeepsTheRowSumsOfShuAndOsherAndRefusesAnInnerFile) {
  write("s.toml",
        "family = 'runge-kutta'\nclaims = { order = 3 }\n"
        "alpha = [[1], [0.75, 0.25], [0.333333333333333, 0, 0.666666666666667]]\n"
        "beta = [[1], [0, 0.25], [0, 0, 0.666666666666667]]");
  EXPECT_THAT(run("polish s.toml --digits 40").out, HasSubstr("0." + std::string(40, '3')));
  write("c.toml", "family = 'composition'\nof = 's.toml'\nweights = [0.5, 0.5]\nclaims.order = 3");
  const Outcome outcome = run("polish c.toml --digits 40");
  EXPECT_EQ(outcome.code, 2);
  EXPECT_THAT(outcome.err, HasSubstr("polish the method that it is built on"));
}

}  // namespace

}  // namespace driftless::test
