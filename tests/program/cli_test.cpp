#include <nlohmann/json.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

using nlohmann::json;

class Cli : public testing::Test, protected Workspace {
 protected:
  [[nodiscard]] json ask(const std::string& arguments, int code = 0) const {
    const Outcome outcome = run(arguments + " --json");
    EXPECT_EQ(outcome.code, code) << outcome.err;
    return json::parse(outcome.out);
  }

  void expect_refusal(const std::string& arguments, const std::string& cause) const {
    const Outcome outcome = run(arguments);
    EXPECT_EQ(outcome.code, 2) << arguments;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
    EXPECT_EQ(outcome.out, "");
  }
};

TEST_F(Cli, RunAndReferenceGiveAllTheirDigits) {
  const json step = ask("run gauss:s=2 oscillator --h 1/2 --steps 1 --precision 100");
  EXPECT_LT(distance(values(step["state"]), values({"2065/2353", "-1128/2353"})), 1e-99L);
  EXPECT_EQ(step["precision"], "100 digits");
  const json back = ask("reference oscillator --t-end -pi/3 --digits 400");
  EXPECT_LT(distance(values(back["state"]), values({"1/2", "sqrt(3)/2"})), 1e-355L);
  EXPECT_LT(distance(values({back["t"]}), values({"-pi/3"})), 1e-355L);
  EXPECT_EQ(std::stod(ask("run rk4 oscillator --h -0.3 --t-end -1")["t"].get<std::string>()), -1);
}

TEST_F(Cli, MeasurementsHaveTheirKeys) {
  const json order = ask("order ep-collocation:s=2");
  EXPECT_EQ(order["order"], 4);
  EXPECT_NEAR(order["slope"], 4, 0.02);
  EXPECT_TRUE(ask("order gauss:s=3 oscillator --precision double --h 2^-10,2^-11,2^-12", 1)["order"]
                  .is_null());
  const json drift = ask("drift avf kepler --h 1/10 --t-end 20 --precision 50")["invariants"];
  EXPECT_LT(drift["H"]["max_error"], 1e-48);
  EXPECT_EQ(drift["H"]["growth"], "rounding-level");
  EXPECT_GT(drift["L"]["max_error"], 1e-4);
  const json series = ask("series avf");
  EXPECT_TRUE(series["energy_order"].is_null());
  EXPECT_EQ(series["conjugate_symplectic_order"], 4);
  EXPECT_EQ(series["checked_to"], 10);
  const json conjugacy = ask("conjugacy trapezoidal");
  EXPECT_EQ(conjugacy["pseudo_symplectic_order"], 2);
  EXPECT_TRUE(conjugacy["conjugate_symplectic_order"].is_null());
}

TEST_F(Cli, RoundedCoefficientsShowTheirResidual) {
  write("g.toml",
        "family = 'runge-kutta'\nA = [[0.25, -0.0386751], [0.5386751, 0.25]]\nb = [0.5, "
        "0.5]\n[claims]\norder = 4");
  // The conditions of order 3 are missed by 2.0e-8, and those of order 4 by 3.0e-8.
  EXPECT_THAT(run("order g.toml").out,
              AllOf(HasSubstr("order 4 to the digits given"), HasSubstr("3.0e-08")));
  EXPECT_NEAR(ask("order g.toml")["residual"].get<double>(), 2.0e-8, 5e-10);
  EXPECT_EQ(ask("verify g.toml")["checks"][0]["digits_given"], 6);
}

TEST_F(Cli, AFalseClaimFailsAndIsNamed) {
  const std::string tableau =
      "family = 'runge-kutta'\nA = [['1/4'], [0, '1/3'], [0, 0, '1/2']]\nb = [0, 0, 0, "
      "1]\n[claims]\n";
  for (const auto& [claim, line] : std::vector<std::pair<std::string, std::string>>{
           {"order = 4", "fail: my: order: claimed 4, obtained 2"},
           {"symmetric = true", "fail: my: symmetric"},
           {"symplectic = true", "fail: my: symplectic"},
           {"conserves = 'energy'", "fail: my: conserves energy"},
           {"conjugate_symplectic_order = 6", "fail: my: conjugate-symplectic order"}}) {
    write("my.toml", tableau + claim);
    const Outcome outcome = run("verify my.toml --quick");
    EXPECT_EQ(outcome.code, 1);
    EXPECT_THAT(outcome.out, HasSubstr(line));
  }
}

TEST_F(Cli, EidnessSchemesAsPrintedFailWithTheirTrueOrders) {
  for (const auto& [name, corrected, printed, order] : std::vector<std::array<std::string, 4>>{
           {"avf5", "Df(z1) - Df(z1)", "Df(z1) + Df(z1)", "3"},
           {"dg4-avf-symmetric", "f(m + c*f(m))) + S(m + c*f(m - c*f(m)))",
            "f(m) + c*f(m)) + S(m + c*f(m) - c*f(m))", "2"},
           {"dg4", "Q0*S0*Q0*S0*Q0*S0", "Q0*S0*Q0*S0*Q0", "3"}}) {
    std::string text = read_text(source_path("methods/catalogue/" + name + ".toml"));
    write("printed.toml", text.replace(text.find(corrected), corrected.size(), printed));
    EXPECT_EQ(ask("order printed.toml")["order"].dump(), order);
    EXPECT_EQ(ask("series printed.toml")["order"].dump(), order);
  }
}

TEST_F(Cli, AnExactVerdictSettlesWhatTheDriftCannot) {
  const json checks = ask("verify ep-collocation:s=3 --precision double")["checks"];
  const json& row = *std::ranges::find(checks, "ep-collocation:s=3: conjugate-symplectic order",
                                       [](const json& c) { return c["name"]; });
  EXPECT_EQ(row["status"], "pass");
  EXPECT_THAT(row["note"].get<std::string>(), HasSubstr("the measurement did not"));
}

TEST_F(Cli, BadInputGivesExitTwoAndTheCause) {
  write("broken.toml", "family = 'runge-kutta'\nA = [[0]\nb = [1]");
  expect_refusal("verify broken.toml", "broken.toml:3: not valid TOML");
  expect_refusal("order rk5", "did you mean 'rk4'");
  expect_refusal("verfy", "did you mean 'verify'");
  expect_refusal("order missing.toml", "no such method file");
  expect_refusal("run avf4 rigid-body --h 1 --steps 1", "avf4 does not fit rigid-body");
  expect_refusal("order avf4 rigid-body", "avf4 does not fit rigid-body");
  expect_refusal("run rk4 kepler --h 0 --steps 1", "must not be 0");
  expect_refusal("run rk4 kepler --steps 1", "--h is required");
  expect_refusal("series projection", "has no series");
  expect_refusal("reproduce harier", "did you mean 'hairer'");
}

TEST_F(Cli, AStateThatOverflowsIsAFailedStep) {
  write("fast.toml", "variables = ['x']\nstart = [1]\nfield = ['1e300']");
  const Outcome outcome = run("run euler fast.toml --h 1e7 --steps 200");
  EXPECT_EQ(outcome.code, 3);
  EXPECT_THAT(outcome.err, HasSubstr("step 18 "));
}

TEST_F(Cli, AFailedStepGivesExitThreeAndKeepsTheTrajectory) {
  const Outcome outcome = run(
      "run multiplier-damped-oscillator damped-oscillator --h 0.05 --t-end 10 --trajectory x.csv");
  EXPECT_EQ(outcome.code, 3);
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("step 58 "), HasSubstr("residual")));
  const std::string csv = read("x.csv");
  EXPECT_THAT(csv, testing::StartsWith("t,x,y\n0,1.0"));
  EXPECT_EQ(std::ranges::count(csv, '\n'), 59);
  write("blow-up.toml", "variables = ['y']\nstart = [1]\nfield = ['y^2']");
  EXPECT_EQ(run("reference blow-up.toml --t-end 2 --digits 20").code, 3);
}

TEST_F(Cli, ListsAndHelps) {
  EXPECT_THAT(run("list").out,
              AllOf(HasSubstr("ep-collocation"), HasSubstr("kepler"), HasSubstr("hairer")));
  EXPECT_FALSE(ask("list problems").contains("methods"));
  EXPECT_THAT(run("drift --help").out, AllOf(HasSubstr("--t-end"), HasSubstr("Example:")));
}

}  // namespace
}  // namespace driftless::test
