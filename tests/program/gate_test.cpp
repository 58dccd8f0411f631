// A pass belongs to the inputs of its run, and nothing of the user's is replaced.

#include <csignal>

#include <fmt/format.h>

#include <driftless/studies/study.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

class Gate : public testing::Test, protected Workspace {
 protected:
  void write_method(const char* weight) const {
    write("m.toml", fmt::format("family = 'runge-kutta'\nA = [[], [{}]]\nb = [0, 1]", weight));
  }

  void expect_refusal(const std::string& command, const std::string& cause) const {
    const Outcome outcome = shell(command);
    EXPECT_EQ(outcome.code, 2) << command << '\n' << outcome.err;
    EXPECT_THAT(outcome.err, HasSubstr(cause)) << command;
  }

  const std::string verify = "driftless verify m.toml --quick --claim order=2 --out r";
};

TEST_F(Gate, StaleShardsNeverPass) {
  const std::string both =
      "for k in 0 1; do SLURM_PROCID=$k SLURM_NTASKS=2 " + verify + " --shard auto; done";
  write_method("1/2");
  ASSERT_EQ(shell(both + " && driftless merge r --out r && driftless merge r --out all").code, 0);
  write_method("1/3");
  EXPECT_EQ(shell(verify).code, 1);
  expect_refusal("driftless merge r --out all", "stale results in r/shard-1, r/shard-2");
  expect_refusal("driftless merge r/shard-1 r/shard-2 --out all", "stale");

  write_method("1/2");
  ASSERT_EQ(shell(both + " && driftless merge r --out all").code, 0);
  write_method("1/");
  EXPECT_EQ(shell(both).code, 2);
  expect_refusal("driftless merge r --out all", "did not finish");

  write_method("1/2");
  ASSERT_EQ(shell("rm -r r && " + verify + " && driftless merge r --out all").code, 0);
  write_method("1/");
  EXPECT_EQ(shell(verify).code, 2);
  expect_refusal("driftless merge r --out all", "did not finish");
}

TEST_F(Gate, ASlurmTaskGetsItsShardOrIsRefused) {
  write_method("1/2");
  const auto array = [&](int id, int count, int first, int last, int step) {
    return fmt::format(
        "SLURM_ARRAY_TASK_ID={} SLURM_ARRAY_TASK_COUNT={} SLURM_ARRAY_TASK_MIN={} "
        "SLURM_ARRAY_TASK_MAX={} SLURM_ARRAY_TASK_STEP={} {} --shard auto --json",
        id, count, first, last, step, verify);
  };
  EXPECT_THAT(shell(array(5, 4, 1, 7, 2)).out, HasSubstr(R"("shard":3,"shard_count":4)"));
  EXPECT_THAT(
      shell("SLURM_PROCID=1 SLURM_NTASKS=2 SLURM_STEP_NUM_TASKS=2 " + array(1, 2, 0, 1, 1)).out,
      HasSubstr(R"("shard":4,"shard_count":4)"));
  for (const std::string& command : {array(3, 3, 1, 5, 1), array(3, 1, 3, 3, 1),
                                     "SLURM_PROCID=0 SLURM_NTASKS=2 " + array(1, 2, 0, 1, 1)})
    expect_refusal(command, "give --shard K/N");
}

TEST_F(Gate, AFailureInOneRankLetsTheOthersFinish) {
  if (shell("command -v mpirun").code != 0) GTEST_SKIP() << "only CI is sure to have mpirun";
  write("s.toml", read_text(source_path("tests/cases/one-shard-fails.toml")));
  // These flags let it run in a container, with no network but its own.
  EXPECT_EQ(shell("mpirun --allow-run-as-root --oversubscribe --mca oob_tcp_if_include lo -np 2 "
                  "driftless study s.toml --shard auto --out r")
                .code,
            0);
  const Outcome merged = run("merge r --out all");
  EXPECT_EQ(merged.code, 1) << merged.err;
  EXPECT_THAT(merged.out, HasSubstr("1 pass, 1 fail"));
}

TEST_F(Gate, NoFlagSwitchesItselfOff) {
  for (const char* flags : {"--baseline ''", "--baseline=", "--out ''", "--shard ''"})
    expect_refusal(std::string("driftless verify rk4 ") + flags, "empty value");
  expect_refusal("driftless run rk4 kepler --h 1 --steps ''", "empty value");
  for (const char* flags :
       {"--baseline-factor nan", "--baseline-factor inf", "--time-limit nan", "--time-limit 0"})
    expect_refusal(std::string("driftless verify rk4 ") + flags, "--");
  EXPECT_THAT(run("run rk4 kepler --h 1e-3 --steps 0100").out, HasSubstr("steps: 100\n"));
  EXPECT_THAT(run("run rk4 kepler --h 1e-3 --steps 1e3").out, HasSubstr("steps: 1000\n"));
  EXPECT_THAT(run("reference oscillator --digits 020").out, HasSubstr("digits: 20\n"));
}

TEST_F(Gate, ARunNeverReplacesTheBaselineThatItFailed) {
  const std::string again = "verify m.toml --quick --out b --baseline b/results.json";
  write_method("1/2");
  ASSERT_EQ(run("verify m.toml --quick --out b").code, 0);
  EXPECT_EQ(run(again).code, 0);
  write_method("1/3");
  EXPECT_THAT(run(again).out, HasSubstr("fail: baseline: m: order: was 2, now 1"));
  EXPECT_EQ(run(again).code, 1);
  EXPECT_THAT(read("b/junit.xml"), HasSubstr("<failure"));
  expect_refusal("driftless merge b --out all", "stale");
}

TEST_F(Gate, ANameInLatin1MatchesItsBaseline) {
  write("m\xFCller.toml", "family = 'runge-kutta'\nA = [[0]]\nb = [1]");
  ASSERT_EQ(run("verify m*.toml --quick --out b").code, 0);
  EXPECT_EQ(run("verify m*.toml --quick --baseline b").code, 0);
}

TEST_F(Gate, AFileIsReadOnce) {
  write("m.toml",
        "family = 'runge-kutta'\nA = [[], [0.6666667]]\nb = [0.25, 0.75]\nclaims.order = 2");
  EXPECT_EQ(shell("cat m.toml | driftless verify /dev/stdin /dev/stdin --quick").code, 0);
}

TEST_F(Gate, TheUsersFilesAreNeverReplaced) {
  write_method("1/2");
  for (const std::string name : {"report.md", "index.html", "results.json", "tables/checks.csv"}) {
    write("r/" + name, "mine");
    expect_refusal(verify, "r/" + name + ": driftless did not write this");
    EXPECT_EQ(read("r/" + name), "mine");
    EXPECT_FALSE(std::filesystem::exists(path("r/jobs")));
    std::filesystem::remove(path("r/" + name));
  }
  EXPECT_EQ(shell(verify + " && " + verify + " && rm r/.report-files && " + verify).code, 0);
  write("r/report.md", read("r/report.md") + "my notes");
  expect_refusal(verify, "as it is now");

  write("data.csv", "t,q,p\n0,1,0.25\n");
  const std::string steps = "driftless run m.toml oscillator --h 0.1 --steps 2 --trajectory ";
  expect_refusal(steps + "./m.toml", "names an input");
  expect_refusal(steps + "data.csv", "did not write this");
  expect_refusal("driftless train dg2 m.toml", "did not write this");
  expect_refusal("driftless train dg2 /proc/learned.toml", "cannot be written");
  EXPECT_EQ(shell(steps + "x.csv && " + steps + "x.csv").code, 0);
  write("x.csv", read("x.csv") + "0.3,0.95,-0.29\n");
  expect_refusal(steps + "x.csv", "did not write this");
}

TEST_F(Gate, TheReportIsWrittenThoughNobodyReadsTheOutput) {
  EXPECT_EQ(shell("driftless verify rk4 heun --quick --json | true").code, 0);
  EXPECT_THAT(read("report/index.html"), HasSubstr("heun"));
}

TEST_F(Gate, AnInterruptionLeavesNoStagingFolder) {
  write("bin/gnuplot", "#!/bin/sh\nkill -TERM $(cat ../../../pid)\n");
  EXPECT_EQ(shell("chmod +x bin/gnuplot; PATH=$PWD/bin:$PATH sh -c 'echo $$ >pid; exec driftless "
                  "verify rk4 --quick'")
                .code,
            128 + SIGTERM);
  EXPECT_EQ(shell("ls -A report | grep -c staging").out, "0\n");
}

TEST_F(Gate, EveryLimitEndsInARefusal) {
  const Results late =
      parse_study(read_text(source_path("tests/cases/time-limit.toml"))).run({.time_limit = 0.05});
  EXPECT_EQ(late.checks().at(0).obtained, "out of time");
  expect_refusal("driftless study " + source_path("tests/cases/million-curves.toml").string(),
                 "the limit is 10000 curves");
#ifndef __SANITIZE_ADDRESS__  // AddressSanitizer cannot start under such a limit.
  expect_refusal("ulimit -v 2000000; driftless reference fput:n=1000 --t-end 1/100 --digits 5000",
                 "memory");
#endif
}

TEST_F(Gate, JUnitServesGitLabAndJenkins) {
  write_method("1/3");
  EXPECT_EQ(shell(verify).code, 1);
  EXPECT_THAT(read("r/junit.xml"), HasSubstr(">claimed 2, obtained 1\n"));
  write("s.toml",
        "[[figure]]\nkind = 'phase'\nmethods = 'rk4'\nproblem = 'oscillator'\nh = 1\naxes = ['q', "
        "'p']\nlabels = ['a]]>b']");
  EXPECT_EQ(shell("driftless study s.toml && xmllint --noout report/plots/*.svg").code, 0);
  EXPECT_THAT(read("report/junit.xml"), HasSubstr("<testcase"));
}

TEST_F(Gate, AGnuplotWithoutPdfStillDrawsEverySvg) {
  write("bin/gnuplot",
        "#!/bin/sh\nsed -i s/pdfcairo/nosuchterminal/ *.gp\nPATH=${PATH#*:} exec gnuplot \"$@\"\n");
  const Outcome outcome =
      shell("chmod +x bin/gnuplot; PATH=$PWD/bin:$PATH driftless verify rk4 heun --quick");
  EXPECT_THAT(outcome.err, HasSubstr("not there as PDF"));
  EXPECT_EQ(shell("ls report/plots/*.svg | wc -l").out, "4\n");
}

}  // namespace

}  // namespace driftless::test
