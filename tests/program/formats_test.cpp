// The files in format-1/ are frozen. They must open, whole, in every release.
#include <driftless/reports/report.hpp>
#include <driftless/studies/gtest.hpp>
#include <driftless/studies/study.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

std::string frozen(const std::string& name) {
  return source_path("tests/format-1/" + name).string();
}

TEST(Format1, ProblemsMeanWhatTheyDid) {
  const std::vector<GoldenState> golden = golden_states();
  const GoldenState& entry = *std::ranges::find(golden, "cohen-hairer:s=2", &GoldenState::method);
  const Problem problem = load_problem(frozen("problem.toml"));
  EXPECT_LT(
      distance(state_after(load_method(entry.method), problem, entry.h, entry.steps, digits(50)),
               values(entry.state)),
      1e-38L);
  EXPECT_EQ(problem.name(), "poisson");
  EXPECT_THAT(problem.invariants(), testing::ElementsAre("H", "C"));
  // dq/dt = p + 3/8 sech(3/2)^2 - 2 sech(1/4)^2
  EXPECT_LT(distance(values({"1 + 3/8/cosh(3/2)^2 - 2/cosh(1/4)^2"}),
                     state_after(load_method("euler"), load_problem(frozen("network-problem.toml")),
                                 "1", 1, digits(50))),
            1e-48L);
}

TEST(Format1, MethodsKeepTheirClaims) {
  std::vector<Scheme> schemes;
  for (const std::string kind : {"tableau", "continuous", "composition", "gradient", "equations"}) {
    EXPECT_TRUE(schemes.emplace_back(load_method(frozen(kind + "-method.toml"))).claims().order)
        << kind;
  }
  const Results results = verify_study(schemes, {.quick = true}).run();
  EXPECT_TRUE(results.passed()) << summary_text(results);
}

TEST(Format1, TheStudyRunsAndItsResultsAreABaseline) {
  const Results baseline = load_results(frozen("results.json"));
  EXPECT_EQ(to_json(baseline), read_text(frozen("results.json")));
  Results results = load_study(frozen("study.toml")).run();
  EXPECT_EQ(results.checks().at(3).status, Status::erratum);
  compare_with_baseline(results, baseline, 1.01);
  EXPECT_TRUE(results.passed()) << summary_text(results);
}

TEST(Format1, ALaterFormatIsRefusedByName) {
  EXPECT_THAT(refusal([] { parse_method("format = 2\nfamily = 'new'"); }),
              HasSubstr("from a later release"));
  const Workspace work;
  work.write("results.json", R"({"format": 2})");
  EXPECT_THAT(refusal([&] { load_results(work.path("")); }), HasSubstr("from a later release"));
}

}  // namespace
}  // namespace driftless::test
