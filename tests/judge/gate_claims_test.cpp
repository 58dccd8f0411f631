// What a gate on a library needs of claims, hints and time limits.
#include <nlohmann/json.hpp>

#include <driftless/files/detail/deadline.hpp>
#include <driftless/methods/detail/reading/claims_file.hpp>
#include <driftless/methods/scheme_from.hpp>
#include <driftless/studies/study.hpp>
#include <driftless/tuning/detail/diagnosis.hpp>
#include <driftless/verdicts/detail/judge.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

const std::string heun_file = "family = 'runge-kutta'\nA = [[1]]\nb = [1/2, 1/2]\n";

bool has_reason(const Check& check, const std::string& code) {
  return std::ranges::count(check.verdict->reasons, code, &Verdict::Remark::code) > 0;
}

TEST(LowerBounds, PassFromTheClaimedOrderOn) {
  for (const auto& [bound, status] :
       {std::pair{1, Status::pass}, {2, Status::pass}, {3, Status::fail}}) {
    const Check row =
        rows_of(parse_method(heun_file + "claims = { order = '>=" + std::to_string(bound) + "' }"))
            .at("order");
    EXPECT_EQ(row.status, status) << bound;
    EXPECT_EQ(row.expected, "at least " + std::to_string(bound));
  }
  EXPECT_THAT(refusal([] { parse_method(heun_file + "claims = { order = '>1' }"); }),
              HasSubstr("method:4"));
  const Workspace work;
  EXPECT_EQ(
      work.run("verify dormand-prince5 --quick --claim 'order=>=4' --claim 'embedded_order=>= 3'")
          .code,
      0);
  work.write("low.toml", heun_file + "claims = { order = '>=1' }");
  EXPECT_EQ(work.run("verify adjoint:of=low.toml projection:of=low.toml --quick").code, 0);
  EXPECT_EQ(work.run("verify low.toml --quick --claim order=1").code, 1);
}

TEST(LowerBounds, AreSuggestedForAnOrderThatIsHigherThanClaimed) {
  const Check row = rows_of(parse_method(heun_file + "claims = { order = 1 }")).at("order");
  EXPECT_EQ(row.status, Status::fail);
  EXPECT_TRUE(has_reason(row, "higher-than-claimed"));
  EXPECT_THAT(row.causes, testing::IsEmpty());
}

TEST(KnownFailures, KeepTheirStatusAndLeaveTheExitCode) {
  const Workspace work;
  work.write(
      "m.toml",
      heun_file +
          "claims = { order = 3, conserves = 'energy' }\nknown_failures = ['order', 'conserves']");
  const auto outcome = work.run("verify m.toml --json");
  EXPECT_EQ(outcome.code, 0) << outcome.out;
  const auto row = nlohmann::json::parse(outcome.out)["checks"][0];
  EXPECT_EQ(row["status"], "fail");
  EXPECT_EQ(row["known"], true);
  EXPECT_THAT(work.read("report/junit.xml"),
              AllOf(HasSubstr("failures=\"0\""), HasSubstr("<skipped message=\"known failure")));
  EXPECT_EQ(work.run("merge report --out again").code, 0);

  const auto passing = work.run("verify m.toml --quick --claim order=2");
  EXPECT_EQ(passing.code, 1);
  EXPECT_THAT(passing.out, HasSubstr("take it out of `known_failures`"));
  EXPECT_THAT(work.read("report/junit.xml"), HasSubstr("failures=\"1\""));
  EXPECT_THAT(refusal([] { parse_method(heun_file + "known_failures = ['order']"); }),
              HasSubstr("is not claimed"));
}

TEST(KnownFailures, AndLowerBoundsAreWrittenAsTheyAreRead) {
  const std::string text = R"(order = ">=2", symmetric = true, known_failures = ["symmetric"])";
  EXPECT_EQ(detail::claims_text(parse_method(heun_file + "claims = { " + text + " }").claims()),
            text);
}

TEST(OnOneProblem, ClaimsAreMeasuredThere) {
  const Workspace work;
  // The trapezoidal rule conserves a quadratic H, and claims not to be symplectic in general.
  EXPECT_EQ(work.run("verify trapezoidal --problem oscillator --claim conserves=energy --claim "
                     "a_stable=true")
                .code,
            0);
  EXPECT_EQ(work.run("verify trapezoidal --problem pendulum --claim conserves=energy --quick").code,
            1);
  EXPECT_EQ(work.run("verify rk4 --problem kepler --claim order=5 --quick").code, 1);
  EXPECT_EQ(work.run("verify verlet --problem rigid-body").code, 2);
}

TEST(Unclaimed, AnInconsistentMethodFails) {
  const Check row =
      rows_of(load_method(source_path("tests/cases/inconsistent.toml").string())).at("order");
  EXPECT_EQ(row.status, Status::fail);
  EXPECT_TRUE(has_reason(row, "inconsistent"));
}

TEST(Unclaimed, StabilityThatWasFoundIsGuarded) {
  const Workspace work;
  work.write("m.toml", "family = 'runge-kutta'\nA = [[1]]\nb = [1]");
  ASSERT_EQ(work.run("verify m.toml --quick --out b").code, 0);
  work.write("m.toml", "family = 'runge-kutta'\nA = [[0]]\nb = [1]");
  const auto outcome = work.run("verify m.toml --quick --baseline b");
  EXPECT_EQ(outcome.code, 1);
  EXPECT_THAT(outcome.out, HasSubstr("m: A-stable: was yes"));
}

TEST(Hints, AreGivenOnlyIfTheyMakeTheRowPass) {
  // With 4 digits, the numbers are those of Gauss's method, which has order 4 and not 3.
  const std::string gauss =
      "family = 'runge-kutta'\nA = [[0.25, -0.03868], [0.5387, 0.25]]\nb = [0.5, 0.5]\n";
  EXPECT_TRUE(
      has_reason(rows_of(parse_method(gauss + "claims = { order = 4 }")).at("order"), "near-miss"));
  EXPECT_FALSE(
      has_reason(rows_of(parse_method(gauss + "claims = { order = 3 }")).at("order"), "near-miss"));
}

TEST(Search, ForACauseEndsAtItsBudget) {
  const Check row =
      rows_of(load_method(source_path("tests/cases/slow-to-fail.toml").string())).at("symmetric");
  EXPECT_EQ(row.status, Status::fail);
  EXPECT_EQ(row.verdict->found, Level::exactly(5));
  EXPECT_TRUE(has_reason(row, "search-stopped"));
}

TEST(Search, ThatRunsOutOfTimeKeepsTheVerdict) {
  detail::Subject subject(parse_method(heun_file + "claims = { order = 3 }"));
  std::vector<detail::Finding> findings;
  judge_all(subject, findings);
  const detail::Deadline passed(1e-12);
  diagnose(subject, findings);
  EXPECT_EQ(findings.front().status, Status::fail);
  EXPECT_NE(detail::find_reason<detail::reason::SearchStopped>(findings.front().reasons), nullptr);
}

TEST(Tune, GivesTheErrorOfTheOrderThatItHasReached) {
  const Workspace work;
  // At theta = 1/2 this is the trapezoidal rule, whose errors over sigma are 1/12 on both trees.
  work.write("m.toml",
             "family = 'runge-kutta'\nA = [[0, 0], ['1 - theta', 'theta']]\nb = ['1 - theta', "
             "'theta']\n[parameters]\ntheta = 0.7");
  const auto json = nlohmann::json::parse(work.run("tune m.toml --free theta --json").out);
  EXPECT_EQ(json["order"], 2);
  EXPECT_NEAR(json["error_norm"].get<double>(), std::sqrt(2.0) / 12, 1e-14);
}

TEST(Rounding, OfAHundredDigitsIsNotWorthALine) {
  const Workspace work;
  for (const char* command : {"order yoshida6", "series yoshida6", "verify yoshida6 --quick"})
    EXPECT_THAT(work.run(command).out, Not(HasSubstr("digits given"))) << command;
  EXPECT_THAT(work.run("order yoshida6 --json").out, HasSubstr("digits_given"));
}

TEST(Suspects, ALongDecimalIsNotShownAsAFraction) {
  const Check row = rows_of(parse_method("family = 'stages'\nstages = ['y = x + "
                                         "1.2071067811865475244*h*f(x)']\nclaims = { order = 1 }"))
                        .at("order");
  ASSERT_FALSE(row.suspects.empty());
  EXPECT_EQ(row.suspects.front().found, "1.2071067811865475244");
}

}  // namespace
}  // namespace driftless::test
