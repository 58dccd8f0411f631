
#include <driftless/conjugacy/series.hpp>
#include <driftless/convergence/work_precision.hpp>

#include "support.hpp"

// Embedded pairs, dense output, and the other forms of a Runge-Kutta method.

namespace driftless::test {
namespace {

Method tableau(const std::string& keys) { return parse_method("family = 'runge-kutta'\n" + keys); }

std::string with_replaced(std::string text, const std::string& old, const std::string& other) {
  return text.replace(text.find(old), old.size(), other);
}

std::string catalogue_text(const std::string& name) {
  return read_text(source_path("methods/catalogue/" + name + ".toml"));
}

TEST(Pairs, AClaimOfOneOrderMoreFails) {
  const auto rows = rows_of(load_method("dormand-prince5")
                                .with_claims({.order = 6, .embedded_order = 5, .dense_order = 5}));
  for (const char* property : {"order", "embedded order", "dense order"})
    EXPECT_EQ(rows.at(property).status, Status::fail) << property;
}

TEST(Pairs, ATypoInTheEmbeddedWeightsFailsTheirRowAlone) {
  const auto rows =
      rows_of(load_method(source_path("tests/cases/cash-karp-embedded-typo.toml").string()));
  ASSERT_TRUE(rows.contains("embedded order"));
  for (const auto& [property, row] : rows)
    EXPECT_EQ(row.status == Status::fail, property == "embedded order") << property;
}

TEST(Pairs, AStageThatOnlyTheFurtherWeightsUseIsCheckedButNotEvaluated) {
  // The last row of A has two entries exchanged, so its sum is still right.
  const auto rows = rows_of(
      parse_method(with_replaced(catalogue_text("bogacki-shampine3"), R"(  ["2/9", "1/3", "4/9"],)",
                                 R"(  ["1/3", "2/9", "4/9"],)")));
  EXPECT_EQ(rows.at("order").status, Status::pass);
  EXPECT_EQ(rows.at("dense order").level, 2);

  const auto evaluations = [](const Method& method) {
    return measure_work_precision(method, load_problem("kepler"), 1, {fraction(1, 10)}, digits(50),
                                  false)
        .front()
        .evaluations;
  };
  const Method pair = load_method("dormand-prince5");
  EXPECT_EQ(evaluations(pair), 60);
  EXPECT_EQ(evaluations(pair.embedded().value_or(pair)), 70);
}

TEST(Pairs, TheStageAtTheResultMayBeLeftUnwritten) {
  const Method method = tableau(
      "A = [[], [1/2], [0, 3/4]]\nb = [2/9, 1/3, 4/9]\n"
      "e = [-5/72, 1/12, 1/9, -1/8]");
  const Method whole = load_method("bogacki-shampine3");
  for (const char* key : {"A", "b", "c", "b_embedded"}) {
    EXPECT_THAT(method.coefficients(key).entries(),
                testing::Pointwise(testing::Truly([](const auto& both) {
                                     return std::get<0>(both).text() == std::get<1>(both).text();
                                   }),
                                   whole.coefficients(key).entries()))
        << key;
  }
}

TEST(Pairs, DenseOutputMustHoldAllThroughTheStep) {
  // Hairer, Norsett and Wanner, II.6, give the first for rk4. The second is right only at the end.
  const std::string rk4 =
      "A = [[], [1/2], [0, 1/2], [0, 0, 1]]\nb = [1/6, 1/3, 1/3, 1/6]\ndense = ";
  const auto cubic =
      rows_of(tableau(rk4 + "[[1, -3/2, 2/3], [0, 1, -2/3], [0, 1, -2/3], [0, -1/2, 2/3]]"));
  EXPECT_EQ(cubic.at("dense order").level, 3);
  const Check linear = rows_of(tableau(rk4 + "[[1/6], [1/3], [1/3], [1/6]]")).at("dense order");
  EXPECT_EQ(linear.level, 1);
  EXPECT_EQ(linear.status, Status::pass);
  EXPECT_THAT(tableau(rk4 + "[[1], [], [], []]").warnings(),
              testing::ElementsAre(HasSubstr("jumps at the end of a step")));
}

TEST(Pairs, ASlipInRoundedDenseOutputLeavesTheOtherRowsAlone) {
  const auto rows = rows_of(
      parse_method(with_replaced(catalogue_text("tsitouras5"), "30.338188630", "30.338188360")));
  EXPECT_EQ(rows.at("order").status, Status::pass);
  EXPECT_EQ(rows.at("embedded order").status, Status::pass);
  EXPECT_EQ(rows.at("dense order").status, Status::fail);
}

TEST(Pairs, AClaimForWeightsThatAreMissingDoesNotPass) {
  const auto rows =
      rows_of(load_method("rk4").with_claims({.embedded_order = 3, .dense_order = 3}));
  EXPECT_EQ(rows.at("embedded order").status, Status::inconclusive);
  EXPECT_EQ(rows.at("dense order").status, Status::inconclusive);
}

TEST(Forms, ShuAndOshersMethodIsItsTableau) {
  const Method butcher = tableau("A = [[], [1], [1/4, 1/4]]\nb = [1/6, 1/6, 2/3]");
  const Problem kepler = load_problem("kepler");
  for (const char* keys :
       {"alpha = [[], [1], [3/4, 1/4], [1/3, 0, 2/3]]\nbeta = [[], [1], [0, 1/4], [0, 0, 2/3]]",
        "alpha = [[1], [3/4, 1/4], [1/3, 0, 2/3]]\nbeta = [[1], [0, 1/4], [0, 0, 2/3]]",
        "alpha = [[0, 0, 0], [1, 0, 0], [3/4, 1/4, 0], [1/3, 0, 2/3]]\n"
        "beta = [[0, 0, 0], [1, 0, 0], [0, 1/4, 0], [0, 0, 2/3]]"}) {
    EXPECT_EQ(distance(state_after(tableau(keys), kepler, "1/10", 3, digits(50)),
                       state_after(butcher, kepler, "1/10", 3, digits(50))),
              0)
        << keys;
  }
}

TEST(Forms, RoundedNumbersAreRestoredAsTyped) {
  const SeriesVerdicts verdicts =
      analyse_series(tableau("alpha = [[], [1], [0.75, 0.25], [0.333333333, 0, 0.666666666]]\n"
                             "beta = [[], [1], [0, 0.25], [0, 0, 0.6666667]]"));
  EXPECT_EQ(verdicts.order.order, 3);
  EXPECT_EQ(verdicts.digits_given, 7);
}

TEST(Forms, BadInputNamesItsCause) {
  const std::string heun = "A = [[], [1]]\nb = [1/2, 1/2]\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"alpha = [[], [1], [1/2, 1/3]]\nbeta = [[], [1], [0, 1/2]]", "adds up to 5/6, not to 1"},
      {"alpha = [[], [1, 1/2]]\nbeta = [[], [1]]", "only those before it"},
      {"alpha = [[], [1]]\nbeta = [[1]]", "as many rows as alpha"},
      {"alpha = [[]]\nbeta = [[]]", "a row for each stage"},
      {"A_2N = [0]\nB_2N = [1, 1]", "one for each of B_2N"},
      {heun + "B_2N = [1]", "in one form only"},
      {heun + "b_hat = [1, 0]\ne = [0, 0]", "only one of b_hat and e"},
      {heun + "bhat = [1]", "one for each stage"},
      {heun + "dense = [[1]]", "one for each stage"}};
  for (const auto& each : cases)
    EXPECT_THAT(refusal([&] { tableau(each.first); }),
                AllOf(HasSubstr("method:"), HasSubstr(each.second)));
}

TEST(CoefficientClaims, FollowTheTextbook) {
  // Hairer and Wanner, Solving Ordinary Differential Equations II, Table IV.5.13.
  struct Known {
    const char* name;
    int stage_order;
    bool a_stable, l_stable;
  };
  for (const auto& [name, q, a, l] : {Known{"gauss:s=3", 3, true, false},
                                      {"radau-iia:s=2", 2, true, true},
                                      {"lobatto-iiib:s=3", 1, true, false},
                                      {"euler", 1, false, false}}) {
    const Method method = load_method(name);
    const auto right =
        rows_of(method.with_claims({.stage_order = q, .a_stable = a, .l_stable = l}));
    const auto wrong =
        rows_of(method.with_claims({.stage_order = q + 1, .a_stable = !a, .l_stable = !l}));
    for (const char* property : {"stage order", "A-stable", "L-stable"}) {
      EXPECT_EQ(right.at(property).status, Status::pass) << name << ": " << property;
      EXPECT_EQ(wrong.at(property).status, Status::fail) << name << ": " << property;
    }
  }
  EXPECT_EQ(
      rows_of(load_method("projection").with_claims({.a_stable = true})).at("A-stable").status,
      Status::inconclusive);
}

}  // namespace

}  // namespace driftless::test
