#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/code/protocol.hpp>

#include "support.hpp"

// The family `program`, with shell scripts for programs.

namespace driftless::test {

namespace {

using detail::ProgramLine;

/// Euler's method. It leaves the number of its process, and of a child that would outlive it.
constexpr const char* euler_script = R"(sleep 600 </dev/null >/dev/null 2>&1 & echo $$ $! >> started
while read -r word t h x; do
  echo "done thinking about it"
  echo "f $t $x"
  read -r rate
  echo "$h $x $rate" | awk '{ n = (NF - 1) / 2; printf "done"
    for (i = 2; i <= n + 1; i++) printf " %.17g", $i + $1 * $(i + n); print "" }'
done
)";

class Programs : public testing::Test {
 protected:
  void write_program(const std::string& script, const std::string& keys = "") {
    work.write("step.sh", script);
    work.write("m.toml", "family = 'program'\ncommand = ['sh', 'step.sh']\n" + keys);
  }

  /// The state of each process that has left its number and is not dead.
  std::string survivors() {
    return work
        .shell(
            "sleep 0.1; for id in $(cat started); do cut -d' ' -f3 /proc/$id/stat | grep -v Z; "
            "done")
        .out;
  }

  Workspace work;
};

TEST_F(Programs, StartOnlyWhenAllowed) {
  write_program(euler_script);
  work.write("twice.toml", "family = 'composition'\nof = 'm.toml'\nweights = [0.5, 0.5]");
  work.write("study.toml", "[[verify]]\nmethods = ['twice.toml']");
  for (const char* command : {"verify m.toml", "run twice.toml kepler --h 1",
                              "order adjoint:of=m.toml", "study study.toml"}) {
    const auto outcome = work.run(command);
    EXPECT_EQ(outcome.code, 2) << command;
    EXPECT_THAT(outcome.err, AllOf(HasSubstr("m.toml:2"), HasSubstr("--run-programs"))) << command;
  }
  EXPECT_FALSE(std::filesystem::exists(work.path("started")));
  // Two steps of 1/2 from (1, 0) on q' = p, p' = -q.
  EXPECT_THAT(work.run("run twice.toml oscillator --h 1 --steps 1 --run-programs").out,
              HasSubstr("q = 0.75"));
  EXPECT_EQ(survivors(), "");
  EXPECT_THAT(work.run("run m.toml kepler --h 1 --precision 50 --run-programs").err,
              HasSubstr("double only"));
}

TEST_F(Programs, EveryFaultIsAFailedRowWithItsLastLines) {
  for (const auto& [script, cause] :
       {std::pair{"echo last words; sleep 600", "did not finish a step"},
        {"echo last words >&2; exit 7", "exited with code 7"},
        {"echo last words; kill -SEGV $$", "signal 11"},
        {"yes last words", "MiB in one step"},
        {"yes last words >&2", "MiB in one step"},
        {"echo last words; exec >&-; sleep 600", "the program"},
        {"read -r line; echo last words; echo done 1 2", "takes 4 numbers"},
        {"read -r line; echo last words; echo done 1 2 x 4", "'x'"}}) {
    write_program(std::string("sleep 600 </dev/null >/dev/null 2>&1 & echo $$ $! >> started\n") +
                  script);
    // A flood must reach its own limit first, however busy the machine is.
    const int seconds = std::string_view(script).starts_with("yes") ? 60 : 1;
    const auto outcome =
        work.run(fmt::format("verify m.toml --run-programs --quick --time-limit {}", seconds));
    EXPECT_EQ(outcome.code, 1) << script;
    const Check row = load_results(work.path("report")).checks().front();
    EXPECT_EQ(row.status, Status::fail) << script;
    EXPECT_THAT(row.note, AllOf(HasSubstr(cause), HasSubstr("last words"))) << script;
    EXPECT_EQ(survivors(), "") << script;
  }
}

TEST_F(Programs, AnswersThatMakeNoSenseAreNamed) {
  for (const auto& [answer, cause] :
       {std::pair{"done 0 0 0 0", "the new state, and not its change"},
        {"done nan nan nan nan", "not finite"},
        {"failed no licence", "no licence"}}) {
    write_program(fmt::format("while read -r line; do echo {}; done", answer));
    EXPECT_THAT(work.run("verify m.toml --run-programs --quick").out, HasSubstr(cause));
  }
}

TEST_F(Programs, ResultsAreNeverResumed) {
  write_program(euler_script);
  work.write("study.toml",
             "[[check]]\nmethod = 'm.toml'\nquantity = 'state'\nproblem = 'oscillator'\nh = "
             "1\nsteps = 1\nexpected =  [1, -1]");
  EXPECT_EQ(work.run("study study.toml --run-programs").code, 0);
  work.write("step.sh", "exit 1");
  EXPECT_EQ(work.run("study study.toml --run-programs").code, 1);
}

TEST_F(Programs, EndWhenWeAreInterrupted) {
  write_program("echo $$ > started; exec sleep 600");
  static_cast<void>(
      work.shell("driftless order m.toml --run-programs & until [ -s started ]; do sleep 0.05; "
                 "done; kill $!; wait"));
  EXPECT_EQ(survivors(), "");
}

TEST_F(Programs, ABadCommandIsBadInput) {
  for (const auto& [command, cause] : {std::pair{"'python3 step.py'", "list its words"},
                                       {"['no-such-program']", "not found"},
                                       {"[]", "name the program"}}) {
    work.write("m.toml", fmt::format("family = 'program'\ncommand = {}", command));
    const auto outcome = work.run("verify m.toml --run-programs");
    EXPECT_EQ(outcome.code, 2);
    EXPECT_THAT(outcome.err, AllOf(HasSubstr("m.toml:2"), HasSubstr(cause)));
  }
}

TEST(Protocol, ReadsNumbersAsEveryLanguageWritesThem) {
  const ProgramLine line =
      detail::parse_program_line("  done\t+1.5 0x1.8p1  2.5D+00 -4E-001 .5\r", 5);
  EXPECT_EQ(line.kind, ProgramLine::Kind::done);
  EXPECT_THAT(line.numbers, testing::ElementsAre(1.5, 3, 2.5, -0.4, 0.5));
  EXPECT_EQ(detail::parse_program_line("f was called 12 times", 2).kind, ProgramLine::Kind::log);
  EXPECT_EQ(detail::parse_program_line("done [1.0, 2.0]", 2).kind, ProgramLine::Kind::nonsense);
  EXPECT_EQ(detail::parse_program_line("f 1 2", 2).kind, ProgramLine::Kind::nonsense);
}

}  // namespace

}  // namespace driftless::test
