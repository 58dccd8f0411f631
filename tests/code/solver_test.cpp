// Whole solvers, as C++ functions and as programs. python/tests/test_solvers.py plants more faults.
#include <cmath>
#include <csignal>
#include <thread>

#include <driftless/methods/solver_from.hpp>
#include <driftless/studies/gtest.hpp>
#include <driftless/studies/study.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

using Vector = System::Vector;
using Times = std::vector<double>;
using States = std::vector<Vector>;

Vector combined(Vector x, std::initializer_list<std::pair<double, Vector>> terms) {
  for (const auto& [factor, v] : terms) {
    for (std::size_t i = 0; i < x.size(); ++i) x[i] += factor * v[i];
  }
  return x;
}

/// Bogacki and Shampine, Appl. Math. Lett. 2 (1989): order 3, with an estimate of order 2. It steps
/// to each output time.
States solve(const System& f, const Times& times, Vector x, const SolveOptions& options) {
  double t = times.front();
  double h = options.first_step.value_or(1e-3);
  States states;
  for (const double end : std::span(times).subspan(1)) {
    while (t != end) {
      const double later = h >= std::abs(end - t) ? end : t + std::copysign(h, end - t);
      const double s = later - t;
      const Vector k1 = f(t, x);
      const Vector k2 = f(t + s / 2, combined(x, {{s / 2, k1}}));
      const Vector k3 = f(t + 3 * s / 4, combined(x, {{3 * s / 4, k2}}));
      const Vector y = combined(x, {{2 * s / 9, k1}, {s / 3, k2}, {4 * s / 9, k3}});
      const Vector estimate = combined(
          Vector(x.size()), {{-5 * s / 72, k1}, {s / 12, k2}, {s / 9, k3}, {-s / 8, f(later, y)}});
      double error = 1e-9;
      for (std::size_t i = 0; i < x.size(); ++i)
        error = std::hypot(error, estimate[i] / (*options.atol + *options.rtol * std::abs(x[i])));
      if (error <= 1) std::tie(t, x) = std::pair(later, y);
      h = std::abs(s) * (std::isnan(error) ? 0.2 : std::clamp(0.9 / std::cbrt(error), 0.2, 5.0));
      if (!(error <= 1) && h < 1e-14 * std::abs(t)) throw StepFailed("the step size underflows");
    }
    states.push_back(x);
  }
  return states;
}

/// The rows that do not pass, with their notes.
std::map<std::string, std::string> faults_of(const Scheme& solver) {
  std::map<std::string, std::string> faults;
  for (const auto& [property, row] : rows_of(solver)) {
    if (row.status == Status::fail || row.status == Status::inconclusive)
      faults[property] = row.note;
  }
  return faults;
}

auto only(const std::string& row, const std::string& note) {
  return testing::ElementsAre(testing::Pair(row, HasSubstr(note)));
}

/// The sound solver, except that `fault` may change its answer in the trial with 17 variables.
Scheme faulty_on_17_variables(const std::function<void(const System&, States&)>& fault,
                              const CodeOptions& options = {}) {
  const auto faulty = [fault](const System& f, const Times& times, const Vector& x,
                              const SolveOptions& given) {
    States states = solve(f, times, x, given);
    if (x.size() == 17 && x[0] == 2) fault(f, states);
    return states;
  };
  return solver_from("faulty", faulty, {}, {"rtol", "atol"}, options);
}

TEST(Solvers, ASoundOneMeetsItsMatchers) {
  const Scheme solver = solver_from("bs32", solve, {.order = 3}, {"rtol", "atol", "first_step"});
  EXPECT_THAT(solver, AllOf(PassesTrials(), HasDenseOrder(3), HasEmbeddedOrder(2)));
  EXPECT_THAT(solver, AllOf(StaysInside(), Not(IsStiff())));
  EXPECT_THAT(solver, AllOf(Not(HasOrder(2)), Not(HasOrder(4)), Not(HasEmbeddedOrder(3))));
}

TEST(Solvers, AnOptionThatIsIgnoredFailsItsOwnRow) {
  const Scheme solver = solver_from("bs32", solve, {}, {"rtol", "atol", "max_step"});
  EXPECT_THAT(faults_of(solver), only("max_step", "max_step=0.07) makes no call between"));
  EXPECT_THAT(solver, Not(PassesTrials()));
  EXPECT_THAT(
      solver_from("bs32", solve, {.known_failures = {"max_step"}}, {"rtol", "atol", "max_step"}),
      PassesTrials());
}

TEST(Solvers, OneThatNeverEndsCrashesOrMiscountsFailsOneRow) {
  EXPECT_THAT(faults_of(faulty_on_17_variables([](const System& f, States& states) {
                for (;;) f(0, states[0]);
              })),
              only("dimensions", "has not ended after"));
  EXPECT_THAT(
      faults_of(faulty_on_17_variables([](const System&, States&) { std::raise(SIGSEGV); })),
      only("dimensions", "crashed with signal 11"));
  EXPECT_THAT(
      faults_of(faulty_on_17_variables(
          [](const System&, States&) { std::this_thread::sleep_for(std::chrono::hours(1)); },
          {.timeout = 1})),
      only("dimensions", "made no call for 1 s"));
  EXPECT_THAT(
      faults_of(faulty_on_17_variables([](const System&, States& states) { states.pop_back(); })),
      only("dimensions", "returns 0 states, not 1"));
}

TEST(Solvers, ClaimsOfTheOtherKindOfCodeDoNotPass) {
  EXPECT_THAT(faults_of(solver_from("bs32", solve, {.symmetric = true})),
              only("symmetric", "single steps"));
  EXPECT_THAT(faults_of(load_method("rk4").with_claims({.stiff = false})),
              only("stiff", "whole solver"));
}

TEST(Solvers, MoreCallsForTheSameErrorAreARegression) {
  const auto results_of = [](const SolveFunction& function) {
    return verify_study({solver_from("bs32", function)}).run();
  };
  const Results baseline = results_of(solve);
  // A tighter tolerance moves the points along their line.
  Results careful = results_of(
      [](const System& f, const Times& times, const Vector& x, const SolveOptions& given) {
        return solve(f, times, x, {*given.rtol / 7, *given.atol / 7});
      });
  compare_with_baseline(careful, baseline, 2);
  EXPECT_TRUE(careful.passed());
  Results wasteful = results_of([](const auto&... arguments) {
    solve(arguments...);
    return solve(arguments...);
  });
  compare_with_baseline(wasteful, baseline, 2);
  EXPECT_THAT(wasteful.checks(),
              testing::Contains(testing::Field(
                  &Check::note, testing::ContainsRegex("needs (1.9|2|2.1) times the calls"))));
}

TEST(Solvers, AreDrawnBesideMethods) {
  const Results results = compare_study({load_method("rk4"), solver_from("bs32", solve)},
                                        load_problem("oscillator"), {.quick = true})
                              .run();
  EXPECT_TRUE(results.passed());
  std::map<std::string, Curve> curves;
  for (const FinishedJob& job : results.jobs) {
    for (const Plot& plot : job.findings.plots) {
      if (plot.curves.back().label.starts_with("bs32")) curves[plot.id] = plot.curves.back();
    }
  }
  EXPECT_FALSE(curves.contains("Error against step size"));
  const auto& work = curves.at("Error against evaluations").points;
  ASSERT_GT(work.size(), 4);
  EXPECT_NEAR(
      std::log(work.back().second / work[2].second) / std::log(work.back().first / work[2].first),
      -3, 0.1);
  // |R(ih)|^2 = 1 - h^4/12 + ..., so the energy falls in proportion to t.
  const auto& drift = curves.at("Drift of H").points;
  EXPECT_NEAR(drift.back().second / drift[drift.size() / 2].second, 2, 0.05);
}

/// Euler's method with a fixed step, on problems of any dimension.
constexpr const char* euler_solver = R"($| = 1;
while (<STDIN>) {
  my ($word, $m, $n, @rest) = split;
  my @times = splice @rest, 0, $m + 1;
  my @x = splice @rest, 0, $n;
  exit 7 if $n == 17 and $x[0] == 2 and @ARGV;
  my ($h, $k, @states) = ($rest[1], 0);
  for my $end (@times[1 .. $m]) {
    for (; $k < ($end - $times[0]) / $h - 0.5; $k++) {
      my $at = join ' ', map { sprintf '%.17g', $_ } $times[0] + $k * $h, @x;
      for my $rate (map { print "part $_ $at\n"; [split ' ', <STDIN>] } 1, 2) {
        $x[$_] += $h * $rate->[$_] for 0 .. $#x;
      }
    }
    push @states, @x;
  }
  print 'done', (map { sprintf ' %.17g', $_ } @states), "\n";
}
)";

class SolverFiles : public testing::Test {
 protected:
  Workspace::Outcome run(const std::string& command, const std::string& keys) {
    work.write("euler.pl", euler_solver);
    work.write("m.toml", "family = 'solver'\n" + keys);
    return work.run(command + " --run-programs");
  }

  Workspace work;
  const std::string euler = "command = ['perl', 'euler.pl']\ntakes = ['step']\n";
};

TEST_F(SolverFiles, AProgramGetsItsOrderAndIsStartedAnewAfterACrash) {
  EXPECT_EQ(run("verify m.toml --claim order=1", euler).code, 0);
  const auto crashed =
      run("verify m.toml", "command = ['perl', 'euler.pl', 'crash']\ntakes = ['step']");
  EXPECT_EQ(crashed.code, 1);
  EXPECT_THAT(crashed.out, AllOf(HasSubstr("fail: m: dimensions"), HasSubstr("exited with code 7"),
                                 HasSubstr(" 1 fail")));
}

TEST_F(SolverFiles, WhatHasNoMeaningIsRefusedWithTheReason) {
  for (const auto& [command, keys, message] : std::vector<std::array<std::string, 3>>{
           {"run m.toml kepler --h 0.1", euler, "is a whole solver"},
           {"order m.toml kepler", euler, "is a whole solver"},
           {"verify m.toml --problem kepler", euler, "`compare` runs it on yours"},
           {"verify adjoint:of=m.toml", euler, "no method can be built on it"},
           {"verify m.toml", euler + "needs = 'separable'", "m.toml:4: needs: a whole solver"},
           {"verify m.toml", "takes = ['step', 'rtol']",
            "m.toml:2: takes: a solver that takes a fixed"},
           {"verify m.toml", "takes = ['max_step']", "must take `rtol` or `atol`"},
           {"verify m.toml", "takes = ['rtoll']", "rtol"}}) {
    const auto outcome = run(command, keys);
    EXPECT_EQ(outcome.code, 2) << command << '\n' << keys;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

TEST_F(SolverFiles, AStudyDrawsOne) {
  work.write(
      "s.toml",
      "[[figure]]\nkind = 'convergence'\nmethods = ['m.toml', 'euler']\nproblem = 'oscillator'\n"
      "h = [0.1, 0.05]\nt_end = 1\n");
  ASSERT_EQ(run("study s.toml", euler).code, 0);
  const Results results = load_results(work.path("report"));
  const auto& own = results.jobs.at(0).findings.plots.at(0).curves.back().points;
  const auto& known = results.jobs.at(1).findings.plots.at(0).curves.back().points;
  ASSERT_EQ(own.size(), 2);
  EXPECT_NEAR(own[1].second, known[1].second, 1e-13);
}

}  // namespace
}  // namespace driftless::test
