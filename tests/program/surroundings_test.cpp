// The program among batch systems, signals, full disks and limits on memory.
#include <cmath>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <driftless/files/detail/platform.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

class Surroundings : public testing::Test, public Workspace {
 protected:
  void copy_case(const std::string& name) const {
    write(name, read_text(source_path("tests/cases/" + name)));
  }

  /// Euler's method for one or two variables, which runs `prelude` before each step.
  void write_euler(const std::string& prelude, const std::string& keys) const {
    write("step.pl", "$| = 1; while (<STDIN>) { my (undef, $t, $h, @x) = split; " + prelude + R"(
      print "f $t @x\n"; my @f = split ' ', <STDIN>;
      print 'done', (map { sprintf ' %.17g', $x[$_] + $h*$f[$_] } 0..$#x), "\n"; })");
    write("m.toml", "family = 'program'\ncommand = ['perl', 'step.pl']\n" + keys);
  }
};

TEST_F(Surroundings, EveryPartOfAnExpectationMustHold) {
  copy_case("expected-ignored.toml");
  EXPECT_EQ(run("study expected-ignored.toml").code, 1);
  for (const auto& [keys, code] : {std::pair{"expected = 4\nabove = 3\nbelow = 5", 0},
                                   {"expected = 3\nbelow = 5", 1},
                                   {"expected = 4\nbelow = 4", 1},
                                   {"expected = 4.1\ntolerance = 0.001\nabove = 3", 1},
                                   {"printed = 3\nbelow = 5", 0},
                                   {"printed = 4\nexpected = 4", 2}}) {
    write("s.toml", std::string("[[check]]\nquantity = 'formula'\nformula = '4'\n") + keys);
    EXPECT_EQ(run("study s.toml").code, code) << keys;
  }
  write("s.toml",
        "[[check]]\nquantity = 'exact-symmetry-order'\nmethod = 'midpoint'\nexpected = "
        "'every'\nbelow = 5");
  EXPECT_EQ(run("study s.toml").code, 1);
}

TEST_F(Surroundings, ABatchScriptIsNotOneOfItsTasks) {
  copy_case("second-fails.toml");
  const auto under = [&](const std::string& variables) {
    return shell("SLURM_JOB_ID=7 SLURM_PROCID=0 SLURM_NTASKS=2 " + variables +
                 " driftless study second-fails.toml --shard auto");
  };
  for (const char* variables : {"", "SLURM_STEP_ID=4294967290"}) {
    const Outcome outcome = under(variables);
    EXPECT_EQ(outcome.code, 2) << variables;
    EXPECT_THAT(outcome.err, HasSubstr("put srun before the command"));
  }
  EXPECT_EQ(under("SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=2").code, 0);
  EXPECT_EQ(under("SLURM_STEP_ID=0 SLURM_PROCID=1").code, 1);
  EXPECT_EQ(under("OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=2").code, 0);
  EXPECT_EQ(under("SLURM_NTASKS=1").code, 1);
}

TEST_F(Surroundings, CodeOnAStiffProblemShowsItsTrueErrors) {
  copy_case("prothero-robinson.toml");
  write_euler("", "");
  const auto result =
      nlohmann::json::parse(run("order m.toml prothero-robinson.toml --run-programs --json").out);
  EXPECT_EQ(result["order"], 1);
  // Euler's error per unit step is h y''/2, and y'' = -sin(t).
  for (const char* key : {"points", "excluded"}) {
    for (const auto& point : result[key]) EXPECT_LT(point["error"], 1);
  }
}

TEST_F(Surroundings, ASuspendedRunGoesOn) {
  // In its first step at t = 1, the program suspends us for longer than the timeout.
  write_euler(
      "if ($t == 1 && !$once++) { kill STOP => getppid; select undef, undef, undef, 1.2; "
      "kill CONT => getppid; select undef, undef, undef, 0.05; }",
      "timeout = 1");
  const Outcome outcome = run("run m.toml oscillator --h 1 --steps 2 --run-programs");
  EXPECT_EQ(outcome.code, 0) << outcome.err;
  EXPECT_THAT(outcome.out, HasSubstr("p = -2"));
}

TEST_F(Surroundings, ATrajectoryIsWrittenWholeOrNotAtAll) {
  const std::string steps = "driftless run rk4 oscillator --h 0.1 --steps 200 --trajectory ";
  const std::string dense = "driftless reference oscillator --t-end 1 --trajectory ";
  for (const std::string& command : {steps, dense}) {
    EXPECT_EQ(shell("mkdir d; ulimit -f 2; " + command + "d/x.csv").code, 2);
    EXPECT_TRUE(std::filesystem::is_empty(path("d")));
    ASSERT_EQ(shell(command + "d/x.csv").code, 0);
    const std::string whole = read("d/x.csv");
    EXPECT_THAT(shell("ulimit -f 2; " + command + "d/x.csv").err, HasSubstr("cannot be written"));
    EXPECT_EQ(read("d/x.csv"), whole);
    EXPECT_EQ(shell("ls d; rm -r d").out, "x.csv\n");
  }
  EXPECT_THAT(shell(steps + "/dev/stdout | cat").out, HasSubstr("t,q,p\n"));
  EXPECT_EQ(shell(steps + "/dev/fd/3 3>open.csv; ln -s x.csv link; " + steps + "link").code, 0);
  EXPECT_TRUE(std::filesystem::is_symlink(path("link")));
  EXPECT_EQ(read("x.csv"), read("open.csv"));
}

TEST_F(Surroundings, TheLimitOnMemoryIsTheLeastOfTheJobsGroupAndItsAncestors) {
  const auto limit = [&](const char* root) { return detail::control_group_limit(path(root)); };
  EXPECT_EQ(limit("none"), HUGE_VAL);

  write("two/proc/self/cgroup", "0::/slurm/job_7/step_0\n");
  write("two/sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n");
  write("two/sys/fs/cgroup/slurm/job_7/memory.max", "2000\n");
  write("two/sys/fs/cgroup/slurm/job_8/memory.max", "1000\n");
  write("two/sys/fs/cgroup/slurm/memory.max", "3000\n");
  EXPECT_EQ(limit("two"), 2000);

  write("one/proc/self/cgroup", "5:cpu,cpuacct:/box/other\n4:memory:/box/job\n0::/\n");
  write("one/proc/self/mountinfo",
        "35 25 0:30 /box /groups rw shared:9 - cgroup cgroup rw,memory\n");
  write("one/groups/memory.limit_in_bytes", "9223372036854771712\n");
  write("one/groups/job/memory.limit_in_bytes", "5000\n");
  write("one/groups/other/memory.limit_in_bytes", "1000\n");
  EXPECT_EQ(limit("one"), 5000);
}

}  // namespace
}  // namespace driftless::test
