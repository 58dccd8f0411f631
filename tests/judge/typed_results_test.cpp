// results.json holds each verdict as typed values, and older files get them from their words.
#include <nlohmann/json.hpp>

#include <driftless/reports/report.hpp>
#include <driftless/studies/study.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

Results varied_results() {
  std::vector<Scheme> schemes;
  for (const char* method : {"heun", "verlet", "cohen-hairer:s=1", "hbvm", "bogacki-shampine3",
                             "avf", "rk4:needs=separable"})
    schemes.emplace_back(load_method(method));
  schemes.emplace_back(load_method(source_path("tests/cases/ralston4-8-digits.toml").string()));
  schemes.emplace_back(
      load_method("heun").with_claims({.order = 3, .symmetric = true, .a_stable = false}));
  return verify_study(schemes, {.quick = true}).run();
}

Results reloaded(const std::string& text) {
  const Workspace work;
  work.write("results.json", text);
  return load_results(work.path(""));
}

TEST(TypedResults, AreReadBackAsTheyWereWritten) {
  const Results results = varied_results();
  const std::vector<Check> before = results.checks();
  const std::vector<Check> after = reloaded(to_json(results)).checks();
  ASSERT_EQ(after.size(), before.size());
  for (std::size_t k = 0; k < before.size(); ++k) {
    ASSERT_TRUE(before[k].verdict) << before[k].name;
    EXPECT_EQ(after[k].verdict, before[k].verdict) << before[k].name;
  }
}

TEST(TypedResults, AreInferredForAFileThatHasOnlyWords) {
  const Results results = varied_results();
  nlohmann::json json = nlohmann::json::parse(to_json(results));
  for (nlohmann::json& check : json["checks"]) check.erase("verdict");
  const Results migrated = reloaded(json.dump());
  const std::vector<Check> before = results.checks();
  const std::vector<Check> after = migrated.checks();
  for (std::size_t k = 0; k < before.size(); ++k) {
    ASSERT_TRUE(after.at(k).verdict) << before[k].name;
    EXPECT_EQ(after[k].verdict->found, before[k].verdict->found) << before[k].name;
    EXPECT_EQ(after[k].verdict->claimed, before[k].verdict->claimed) << before[k].name;
  }
  EXPECT_EQ(summary_text(migrated), summary_text(results));
}

TEST(TypedResults, AreWhatABaselineCompares) {
  const auto results_of = [](const char* method) {
    Results results = verify_study({load_method(method)}, {.quick = true}).run();
    std::erase_if(results.jobs.front().findings.checks,
                  [](const Check& check) { return check.property != "symmetric"; });
    Check& row = results.jobs.front().findings.checks.front();
    row.name = "m: symmetric";
    row.obtained = "other words";
    return results;
  };
  Results now = results_of("heun");
  compare_with_baseline(now, results_of("rk4"), 2);
  EXPECT_THAT(now.jobs.back().findings.checks.front().note,
              HasSubstr("it was only to order 5, and is now only to order 3"));
}

}  // namespace
}  // namespace driftless::test
