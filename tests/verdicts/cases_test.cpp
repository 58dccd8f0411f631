#include <nlohmann/json.hpp>

#include "support.hpp"

// Inputs as people bring them, from tests/cases, through the program.

namespace driftless::test {
namespace {

using nlohmann::json;

class Cases : public testing::Test, protected Workspace {
 protected:
  Cases() { std::filesystem::copy(source_path("tests/cases"), path("")); }

  [[nodiscard]] json ask(const std::string& arguments, int code = 0) const {
    const Outcome outcome = run(arguments + " --json");
    EXPECT_EQ(outcome.code, code) << arguments << '\n'
                                  << outcome.err << outcome.out.substr(0, 4000);
    return json::parse(outcome.out);
  }

  /// The row of a quick verification.
  [[nodiscard]] json row(const std::string& method, const std::string& property, int code) const {
    const json results = ask("verify --quick " + method, code);
    for (const json& check : results["checks"]) {
      if (check["property"] == property) return check;
    }
    throw std::runtime_error("no row " + property);
  }

  [[nodiscard]] std::string growth(const std::string& arguments) const {
    return json::parse(run("drift " + arguments + " --json").out)["invariants"]["H"]["growth"];
  }
};

std::string note_of(const json& row) { return row.value("note", ""); }

TEST_F(Cases, LongFractionsHaveTheirOrderAndStability) {
  EXPECT_THAT(note_of(row("kennedy-carpenter3.toml", "order", 0)),
              AllOf(HasSubstr("approximate fractions"), HasSubstr("hold to 1.3e-26")));
  const json series = ask("series kennedy-carpenter3.toml");
  EXPECT_EQ(series["a_stable"], true);
  EXPECT_EQ(series["l_stable"], true);
  EXPECT_EQ(run("series kennedy-carpenter3.toml").err, "");
}

TEST_F(Cases, PrinceDormandPassesAndItsTypoFails) {
  EXPECT_EQ(row("prince-dormand8.toml", "order", 0)["level"], 8);
  EXPECT_EQ(row("prince-dormand8-typo.toml", "order", 1)["status"], "fail");
}

TEST_F(Cases, Dop853PassesAndATypoInItsTwelfthDigitFails) {
  EXPECT_EQ(row("dop853.toml", "order", 0)["level"], 8);
  const json typo = row("dop853-typo.toml", "order", 1);
  EXPECT_EQ(typo["status"], "fail");
  EXPECT_EQ(typo["suspects"][0]["coefficient"], "A[9][8]");
}

TEST_F(Cases, PrintedDoublesAreReadAsDoubles) {
  EXPECT_THAT(note_of(row("rk4-printed-doubles.toml", "order", 0)), HasSubstr("printed doubles"));
  EXPECT_THAT(note_of(row("verner6.toml", "order", 0)), HasSubstr("printed doubles"));
  EXPECT_EQ(row("gauss2-printed-doubles.toml", "symplectic", 0)["status"], "pass");
}

TEST_F(Cases, ShortDecimalsFailAndPointToTheKeyThatAcceptsThem) {
  EXPECT_THAT(note_of(row("tsitouras5-4-digits.toml", "order", 1)), HasSubstr("`digits = 4`"));
  EXPECT_THAT(run("series tsitouras5-4-digits.toml").out, HasSubstr("order 5 if only 4 digits"));
  EXPECT_EQ(row("tsitouras5-4-digits.toml --digits-given 4", "order", 0)["level"], 5);
  write("trusted.toml", "digits = 4\n" + read("tsitouras5-4-digits.toml"));
  EXPECT_EQ(ask("order trusted.toml")["order"], 5);
  EXPECT_EQ(row("trusted.toml --claim order=6", "order", 1)["status"], "fail");
}

TEST_F(Cases, VeryLongOrLargeDecimalsAreJudgedOrRefused) {
  const auto write_ralston = [&](const std::string& node) {
    write("long.toml", "family = 'runge-kutta'\nA = [[], ['" + node + "']]\nb = ['1/4', '3/4']");
  };
  write_ralston("0." + std::string(100, '6'));
  EXPECT_EQ(row("long.toml --digits-given 16", "order", 0)["level"], 2);
  write_ralston("1.2345678e9000");
  EXPECT_EQ(row("long.toml --claim order=2", "order", 1)["status"], "fail");
  write_ralston("0." + std::string(5500, '6'));
  EXPECT_THAT(run("series long.toml").err, HasSubstr("2000 decimal places"));
}

TEST_F(Cases, StabilitySaysWhenTheRoundingDecidesIt) {
  const json series = ask("series theta-below-half.toml");
  EXPECT_EQ(series["a_stable"], false);
  EXPECT_THAT(series["stability_note"].get<std::string>(), HasSubstr("not A-stable as typed"));
}

TEST_F(Cases, GlobalOrderIsTakenInTheAsymptoticRange) {
  EXPECT_EQ(ask("order rk4 kepler --t-end 200*pi")["order"], 4);
  EXPECT_EQ(ask("order backward-euler oscillator --t-end 100")["order"], 1);
  EXPECT_EQ(ask("order ralston4-8-digits.toml kepler --t-end 1")["order"], 4);
  EXPECT_TRUE(
      ask("order backward-euler oscillator --t-end 100 --h 1,1/2,1/4,1/8", 1)["order"].is_null());
}

TEST_F(Cases, ConservationIsTestedOnInvariantsThatAreNotH) {
  const json checks = ask("study quadratic-study.toml", 1)["checks"];
  EXPECT_EQ(checks[0]["status"], "pass");
  EXPECT_EQ(checks[1]["status"], "fail");
  EXPECT_EQ(row("avf-claims-invariants.toml", "conserves invariants", 1)["status"], "fail");
  EXPECT_EQ(row("avf-claims-quadratic.toml", "conserves quadratic invariants", 1)["status"],
            "fail");
  EXPECT_EQ(row("avf4 --claim conserves=quadratic", "conserves quadratic invariants", 1)["level"],
            4);
  EXPECT_EQ(
      row("linearly-implicit-dg --claim conserves=invariants", "conserves invariants", 1)["level"],
      4);
}

TEST_F(Cases, NoRungeKuttaMethodKeepsEveryH) {
  const json energy = row("hbvm20-claims-energy.toml", "conserves energy", 1);
  EXPECT_EQ(energy["status"], "fail");
  EXPECT_EQ(energy["level"], 40);
  EXPECT_EQ(row("hbvm:k=150,s=1 --claim conserves=energy", "conserves energy", 1)["status"],
            "fail");
}

TEST_F(Cases, ADefectIsSoughtAllOverTheOrbit) {
  const json checks = ask("compare midpoint gauss:s=2 --problem late-bump.toml --quick")["checks"];
  EXPECT_EQ(checks[1]["obtained"], "only to order 2");
  EXPECT_EQ(checks[4]["obtained"], "only to order 4");
  // This tableau has order 4 on a linear problem, which is all that the start shows.
  write("linear.toml",
        "family = 'runge-kutta'\nA = [['1/4'], [0, '1/3'], [0, 0, '1/2']]\nb = [0, 0, 0, 1]");
  EXPECT_EQ(ask("order linear.toml late-bump.toml")["order"], 2);
}

TEST_F(Cases, AtLeastIsNotEvery) {
  EXPECT_EQ(row("collocation5-claims-every.toml", "conjugate-symplectic order", 1)["level"], 12);
  write("deep.toml",
        "[[check]]\nquantity = 'exact-conjugate-symplectic-order'\n"
        "method = 'collocation5-claims-every.toml'\nexpected = 'every'");
  EXPECT_EQ(ask("study deep.toml", 1)["checks"][0]["obtained"], "at least 10");
  EXPECT_EQ(row("trapezoidal", "conjugate-symplectic order", 0)["status"], "pass");
}

TEST_F(Cases, AClaimIsMeasuredEvenUnderQuick) {
  EXPECT_THAT(run("verify --quick itoh-abe-claims-every.toml").out,
              testing::HasSubstr("conjugate-symplectic order: claimed every, obtained 1"));
}

TEST_F(Cases, ASchemeForOneProblemIsJudgedOnIt) {
  for (const char* property : {"symplectic", "conjugate-symplectic order"})
    EXPECT_EQ(row("verlet-equations.toml", property, 0)["status"], "pass");
}

TEST_F(Cases, BothRoutesSeeWrongStageTimes) {
  write("ssp3.toml",
        "family = 'runge-kutta'\nA = [[], [1], ['1/4', '1/4']]\nb = ['1/6', '1/6', '2/3']\nc = [0, "
        "1, 1]");
  const json symmetry = row("ssp3.toml", "symmetric", 0);
  EXPECT_EQ(symmetry["exact"], "only to order 1");
  EXPECT_EQ(symmetry["level"], 1);
}

TEST_F(Cases, DriftHasWordsForWhatGoesWrong) {
  EXPECT_EQ(growth("euler oscillator --h 0.1 --t-end 10000"), "blow-up");
  EXPECT_EQ(growth("euler oscillator --h 0.1 --t-end 10000 --precision 50"), "blow-up");
  EXPECT_EQ(growth("rk4 oscillator --h 4 --steps 10000"), "blow-up");
  EXPECT_EQ(growth("rk4 kepler --h 0.1 --t-end 10000"), "lost");
  EXPECT_EQ(growth("backward-euler pendulum --h 0.1 --t-end 1000"), "lost");
  EXPECT_EQ(growth("backward-euler probe-canonical --h 1/8 --steps 4000"), "lost");
  EXPECT_EQ(growth("rk4 kepler --h 0.01 --t-end 4*pi"), "inconclusive");
  EXPECT_EQ(growth("midpoint pendulum --h 0.001 --t-end 0.5"), "inconclusive");
}

TEST_F(Cases, TheReferenceMeetsANarrowKick) {
  const std::string q = ask("reference narrow-kick.toml --t-end 10 --digits 15")["state"][0];
  EXPECT_NEAR(std::stod(q), -2.53872055238742, 5e-15);
}

TEST_F(Cases, AZeroOfTheReferenceIsExactOrHasABound) {
  const json damped = ask("reference weak-damping.toml --t-end 10 --digits 10");
  EXPECT_GT(std::stod(damped["zero_within"]["e"].get<std::string>()), 4.99e-39);
  EXPECT_THAT(
      ask("reference weak-damping.toml --t-end 10 --digits 40")["state"][2].get<std::string>(),
      testing::StartsWith("-4.98520205"));
  EXPECT_FALSE(ask("reference probe-conjugacy --t-end 1 --digits 10").contains("zero_within"));
}

}  // namespace

}  // namespace driftless::test
