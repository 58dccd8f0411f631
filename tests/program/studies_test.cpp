#include <fmt/format.h>

#include <driftless/reports/detail/verdict/check_of.hpp>
#include <driftless/studies/detail/plan/plan.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;

class Studies : public testing::Test, protected Workspace {
 protected:
  [[nodiscard]] Study study(const std::string& text) const {
    write("study.toml", text);
    return load_study(path("study.toml"));
  }
};

std::vector<std::string> statuses(const Results& results) {
  std::vector<std::string> all;
  for (const Check& check : results.checks()) all.push_back(to_string(check.status));
  return all;
}

TEST_F(Studies, ADecimalHoldsToItsDigitsAndAFractionExactly) {
  std::string text;
  for (const char* keys :
       {"expected = 0.667", "expected = 0.666", "expected = '2/3'", "expected = '667/1000'",
        "expected = 0.7\ntolerance = 0.01", "below = 1\nabove = 0.5", "below = 0.6",
        "expected = ['2/3', 1]", "expected = 1\ncorrected = { expected = '2/3' }",
        "expected = 1\ncorrected = { expected = 2 }",
        "expected = '2/3'\ncorrected = { expected = '2/3' }"}) {
    text += fmt::format("[[check]]\nquantity = 'formula'\nformula = '2/3'\n{}\n", keys);
  }
  EXPECT_THAT(statuses(study(text).run()),
              ElementsAre("pass", "fail", "pass", "fail", "fail", "pass", "fail", "fail", "erratum",
                          "fail", "fail"));
}

TEST_F(Studies, FaultsOfTheFileShowBeforeAnyJobRuns) {
  const auto refused = [&](const std::string& text) {
    return refusal([&] { static_cast<void>(study(text)); });
  };
  EXPECT_THAT(refused("[[check]]\nquantity = 'ordre'\nexpected = 1"),
              HasSubstr("study.toml:2: quantity: unknown value 'ordre'"));
  EXPECT_THAT(
      refused("[[check]]\nquantity = 'order'\nmethod = 'rk4'\nexpected = 4\nproblm = 'kepler'"),
      HasSubstr("study.toml:5: in [check]: unknown key 'problm'; did you mean 'problem'?"));
  EXPECT_THAT(
      refused(
          "[[check]]\nquantity = 'order'\nmethod = 'avf4'\nproblem = 'rigid-body'\nexpected = 4"),
      HasSubstr("does not fit"));
  EXPECT_THAT(refused("title = 'empty'"), HasSubstr("nothing to do"));
}

TEST_F(Studies, AJobThatFailsOrRunsOutOfTimeIsARowAndTheOthersFinish) {
  const std::string run =
      "[[check]]\nquantity = 'drift'\nproblem = 'damped-oscillator'\nbelow = 1\n";
  const Results results = study(run + "method = 'multiplier-damped-oscillator'\nh = 0.05\n" + run +
                                "method = 'rk4'\nh = 1e-10\n" + run + "method = 'rk4'\nh = 0.5\n")
                              .run({.time_limit = 0.5});
  EXPECT_THAT(statuses(results), ElementsAre("fail", "inconclusive", "pass"));
  EXPECT_THAT(results.checks()[0].note, HasSubstr("step 58"));
  EXPECT_THAT(results.checks()[1].note, HasSubstr("time limit"));
}

TEST_F(Studies, ThreadsAndShardsChangeNoDigit) {
  const Study whole =
      verify_study({load_method("avf"), load_method("rk4"), load_method("dg2:gradient=itoh-abe")});
  const std::string single = to_json(whole.run({.threads = 1}));
  EXPECT_EQ(to_json(whole.run({.threads = 2})), single);
  const Results first = whole.run({.shard = 1, .shard_count = 2});
  const Results second = whole.run({.shard = 2, .shard_count = 2});
  EXPECT_EQ(to_json(merge({second, first})), single);
  EXPECT_THAT(refusal([&] { merge({first}); }), HasSubstr("shard 2/2 is missing"));
  EXPECT_THAT(refusal([&] { merge({first, first}); }), HasSubstr("given twice"));
  const Results other =
      verify_study({load_method("heun")}, {.quick = true}).run({.shard = 2, .shard_count = 2});
  EXPECT_THAT(refusal([&] { merge({first, other}); }), HasSubstr("does not match"));
}

TEST_F(Studies, ShardsTakeTheirRankFromTheLauncher) {
  const std::string command = "driftless verify heun rk4 --quick --shard auto";
  EXPECT_EQ(shell(command).code, 2);
  EXPECT_EQ(shell("OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=2 " + command).code, 0);
  EXPECT_EQ(run("merge report --out all").code, 2);
  EXPECT_EQ(shell("SLURM_PROCID=1 SLURM_NTASKS=2 " + command).code, 0);
  EXPECT_EQ(run("merge report --out all").code, 0);
  EXPECT_EQ(read("all/results.json"), run("verify heun rk4 --quick --json --out one").out);
}

TEST_F(Studies, ResumeAndRedoWhatChanged) {
  std::vector<std::string> done;
  const auto attempt = [&](const std::string& second_inputs) {
    auto plan = std::make_shared<detail::StudyPlan>();
    plan->add_section("", "");
    for (const auto& [name, inputs] :
         {std::pair<std::string, std::string>{"a", "same"}, {"b", second_inputs}}) {
      plan->add({name, "job", inputs, [&done, subject = name](const Progress&) {
                   done.push_back(subject);
                   return Findings{{detail::make_check(subject, "ran")}, {}, {}};
                 }});
    }
    return to_json(Study(plan).run({.threads = 1, .saved_jobs = path("jobs")}));
  };
  const std::string first = attempt("old");
  EXPECT_EQ(attempt("old"), first);
  attempt("new");
  EXPECT_THAT(done, ElementsAre("a", "b", "b"));
  for (const auto& file : fs::directory_iterator(path("jobs"))) fs::resize_file(file, 40);
  EXPECT_EQ(attempt("old"), first);
  EXPECT_EQ(done.size(), 5);
}

TEST_F(Studies, AnEditedMethodFileIsNotTakenFromTheSavedJobs) {
  write("m.toml", "family = 'composition'\nof = 'base.toml'\nweights = [1]\n[claims]\norder = 2");
  write("base.toml", "family = 'runge-kutta'\nA = [['1/2']]\nb = [1]");
  EXPECT_EQ(run("verify m.toml --quick").code, 0);
  write("base.toml", "family = 'runge-kutta'\nA = [['1/3']]\nb = [1]");
  EXPECT_EQ(run("verify m.toml --quick").code, 1);
}

TEST_F(Studies, ABaselineCatchesRegressionsThatNoClaimCovers) {
  const auto verified = [](const std::string& w) {
    return verify_study({parse_method("family = 'continuous-stage'\nW = " + w, "m")},
                        {.quick = true})
        .run();
  };
  const Results baseline = verified("[[1, 0, 0], [0, 3, 0], [0, 0, -1]]");
  const auto notes = [&](Results results) {
    compare_with_baseline(results, baseline, 2);
    std::string text = results.passed() ? "passed" : "";
    for (const Check& check : results.jobs.back().findings.checks)
      text += check.property + ": " + check.note + "\n";
    return text;
  };
  EXPECT_THAT(notes(verified("[[1, 0, 0], [0, 3, 0], [0, 0, -2]]")), HasSubstr("passed"));
  EXPECT_THAT(notes(verified("[[1, 0, 0], [0, 3, 0], [0, 0, 5]]")), HasSubstr("passed"));
  EXPECT_THAT(notes(verified("[[1, 0, 0], [0, 3, 0], [0, 0, -30]]")),
              HasSubstr("m: order: the error constant has grown"));
  EXPECT_THAT(notes(verified("[[1, 0, 0], [0, 2, 0], [0, 0, -1]]")),
              HasSubstr("m: order: the order is lost"));
  EXPECT_THAT(notes(verified("[[1, 0, 0], [0, 3, 0.1], [0, 0, -1]]")),
              HasSubstr("m: conserves energy: the property is lost"));
  EXPECT_THAT(notes(verify_study({load_method("euler")}, {.quick = true}).run()),
              HasSubstr("the check has vanished"));
}

TEST_F(Studies, ABaselineTellsHowFarAPropertyHeldThatNeverHeldInFull) {
  const auto verified = [](const char* name) {
    return verify_study(
               {parse_method(fmt::format("family = 'composition'\nof = '{}'\nweights = [1]", name),
                             "m")},
               {.quick = true})
        .run();
  };
  Results results = verified("heun");
  compare_with_baseline(results, verified("rk4"), 2);
  // A method of even order p is symmetric to order p + 1.
  EXPECT_THAT(results.checks(),
              testing::Contains(testing::Field(
                  &Check::note, HasSubstr("it was only to order 5, and is now only to order 3"))));
}

TEST_F(Studies, CompareHasItsTableAndDiagrams) {
  const Outcome outcome = run("compare avf rk4 --problem oscillator --quick");
  EXPECT_EQ(outcome.code, 0) << outcome.err;
  // The error constants are 1/12 and 1/120, times a component of the state.
  EXPECT_THAT(outcome.out, testing::ContainsRegex(
                               "avf +2 +8.1.e-02 +yes.*rk4 +4 +8.1.e-03 +no; holds to order 5"));
  for (const char* plot :
       {"error-against-step-size", "error-against-evaluations", "error-against-computing-time",
        "drift-of-h", "error-growth", "phase-portrait"}) {
    EXPECT_THAT(read(fmt::format("report/plots/on-oscillator-{}.svg", plot)),
                AllOf(HasSubstr(">avf<"), HasSubstr(">rk4<")));
  }
}

}  // namespace
}  // namespace driftless::test
