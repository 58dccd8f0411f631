// Every way to ask for a verdict gets the same one.
#include <set>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <driftless/methods/detail/reading/catalogue.hpp>
#include <driftless/methods/scheme_from.hpp>
#include <driftless/studies/gtest.hpp>
#include <driftless/studies/study.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

/// What the literature says of a method.
struct Known {
  const char* method;
  int order;
  bool symmetric;
  bool symplectic;
  bool conserves_energy;

  friend std::ostream& operator<<(std::ostream& text, const Known& known) {
    return text << known.method;
  }
};

/// Code has a test of its own, below.
constexpr std::array of_each_family{
    Known{"radau-iia:s=2", 3, false, false, false},
    Known{"gauss:s=2", 4, true, true, false},
    Known{"ruth3", 3, false, true, false},
    Known{"lobatto-iiia-iiib:s=2", 2, true, true, false},
    Known{"nystrom4", 4, false, false, false},
    Known{"ars222", 2, false, false, false},
    Known{"rodas3", 3, false, false, false},
    Known{"ep-collocation:s=2", 4, true, false, true},
    Known{"cohen-hairer:s=1", 2, true, false, true},
    Known{"triple-jump:of=midpoint", 4, true, true, false},
    Known{"adjoint:of=heun", 2, false, false, false},
    Known{"processed:towards=exact,of=heun", 2, false, false, false},
    Known{"dg2:gradient=itoh-abe", 1, false, false, true},
    Known{"norton-quispel", 4, false, false, true},
    Known{"linearly-implicit-dg", 4, false, false, true},
    Known{"projection", 4, false, false, true},
    Known{"multiplier", 2, false, false, true},
    Known{"milne-simpson", 4, true, false, false},
    Known{"ros3p", 3, false, false, false},
    Known{"multiplier-rigid-body", 2, true, false, true},
};

bool has_constant_structure(const Scheme& scheme) {
  return std::ranges::any_of(scheme.probes(), &Problem::has_constant_structure);
}

std::map<std::string, Check> rows_of_a_study(const std::string& method,
                                             const std::map<std::string, std::string>& expected) {
  std::string text;
  for (const auto& [quantity, value] : expected)
    text += fmt::format("[[check]]\nquantity = '{}'\nmethod = '{}'\nexpected = '{}'\n", quantity,
                        method, value);
  std::map<std::string, Check> rows;
  for (const Check& check : parse_study(text).run().checks()) rows[check.property] = check;
  return rows;
}

class OneAnswer : public testing::TestWithParam<Known> {};

TEST_P(OneAnswer, InVerifySeriesAStudyAndTheMatchers) {
  const Known& known = GetParam();
  const Scheme scheme = load_method(known.method);
  const auto yes_or_no = [](bool holds) { return holds ? "yes" : "no"; };

  const std::map<std::string, Check> rows = rows_of(scheme);
  const auto found = [&](const char* property) { return rows.at(property).verdict->found; };
  const char* conservation =
      rows.contains("conserves energy") ? "conserves energy" : "conserves invariants";
  EXPECT_EQ(found("order").order(), known.order);
  EXPECT_EQ(found("symmetric").holds(), known.symmetric);
  EXPECT_EQ(found(conservation).holds(), known.conserves_energy);

  const auto study =
      rows_of_a_study(known.method, {{"order", std::to_string(known.order)},
                                     {"symmetric", yes_or_no(known.symmetric)},
                                     {"conserves", yes_or_no(known.conserves_energy)}});
  for (const auto& [quantity, row] : study)
    EXPECT_EQ(row.status, Status::pass) << quantity << ": " << row.note;
  EXPECT_EQ(study.at("symmetric").verdict->found, found("symmetric"));

  EXPECT_THAT(scheme, AllOf(HasOrder(known.order), Not(HasOrder(known.order + 1))));
  EXPECT_EQ(testing::Value(scheme, IsSymmetric()), known.symmetric);
  if (has_constant_structure(scheme)) {
    EXPECT_EQ(found("symplectic").holds(), known.symplectic);
    EXPECT_EQ(testing::Value(scheme, IsSymplectic()), known.symplectic);
    EXPECT_EQ(testing::Value(scheme, Conserves("H")), known.conserves_energy);
  }

  const Workspace work;
  EXPECT_EQ(
      nlohmann::json::parse(work.run(fmt::format("order {} --json", known.method)).out)["order"],
      known.order);
  const auto series = work.run(fmt::format("series {} --max-order 6 --json", known.method));
  ASSERT_EQ(series.code == 0, rows.at("order").verdict->exact.has_value()) << series.err;
  if (series.code != 0) return;
  const auto json = nlohmann::json::parse(series.out);
  EXPECT_EQ(json["order"], known.order);
  EXPECT_EQ(json.value("symmetric", known.symmetric), known.symmetric);
}

INSTANTIATE_TEST_SUITE_P(EachFamily, OneAnswer, testing::ValuesIn(of_each_family));

TEST(OneAnswerList, CoversEveryFamilyOfTheCatalogue) {
  std::set<std::string> covered;
  for (const Known& known : of_each_family) covered.insert(load_method(known.method).family());
  for (const auto& [family, methods] : detail::catalogue_by_family())
    EXPECT_TRUE(methods.empty() || covered.contains(family)) << family;
}

TEST(OneAnswerOnCode, InVerifyAndTheMatchers) {
  const Scheme heun =
      scheme_from("heun", [](const System& f, double t, System::Vector x, double h) {
        const System::Vector k = f(t, x);
        System::Vector y = x;
        for (std::size_t i = 0; i < x.size(); ++i) y[i] += h * k[i];
        const System::Vector l = f(t + h, y);
        for (std::size_t i = 0; i < x.size(); ++i) x[i] += h / 2 * (k[i] + l[i]);
        return x;
      });
  const std::map<std::string, Check> rows = rows_of(heun);
  EXPECT_EQ(rows.at("order").verdict->found, Level::exactly(2));
  EXPECT_EQ(rows.at("symmetric").verdict->found, Level::exactly(3));
  EXPECT_THAT(heun,
              AllOf(HasOrder(2), Not(IsSymmetric()), Not(IsSymplectic()), Not(Conserves("H"))));
}

TEST(Symmetry, IsNotInferredFromTreesThatEndTooSoon) {
  // Radau IIA with 7 stages has order 13, and so is symmetric on every tree that is expanded.
  const auto json = nlohmann::json::parse(Workspace().run("series radau-iia:s=7 --json").out);
  EXPECT_EQ(json["symmetric"], false);
  EXPECT_EQ(json["symmetry_verdict"]["found"]["highest"], 13);
}

TEST(Symmetry, OfASchemeWithItsOwnClockIsTheSameEverywhere) {
  const std::string file = source_path("tests/cases/own-clock.toml").string();
  const Check row = rows_of(load_method(file)).at("symmetric");
  EXPECT_EQ(row.status, Status::pass);
  EXPECT_THAT(row.verdict->measured->scope, testing::ElementsAre("autonomous"));
  EXPECT_EQ(rows_of_a_study(file, {{"symmetric", "yes"}}).at("symmetric").status, Status::pass);
  EXPECT_THAT(load_method(file), IsSymmetric());
}

}  // namespace
}  // namespace driftless::test
