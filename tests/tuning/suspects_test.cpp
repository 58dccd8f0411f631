// A failed claim names the slip behind it.

#include <random>

#include <fmt/format.h>

#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/reading/method_file.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

Check failed_row(const std::string& text, const std::string& property = "order") {
  const Check row = rows_of(parse_method(text, "m.toml")).at(property);
  EXPECT_EQ(row.status, Status::fail) << text;
  return row;
}

std::vector<std::string> first_repair(const Check& row) {
  std::vector<std::string> changes;
  for (const Suspect& suspect : row.suspects) {
    if (suspect.repair == 1) changes.push_back(suspect.coefficient + " = " + suspect.needed);
  }
  return changes;
}

/// A file of the catalogue with one slip.
std::string mistyped(const std::string& name, const std::string& right, const std::string& wrong) {
  std::string text = read_text(source_path("methods/catalogue/" + name + ".toml"));
  return text.replace(text.find(right), right.size(), wrong);
}

TEST(Suspects, TheTyposOfOtherSolversAreNamedWithTheirValues) {
  const std::vector<std::array<std::string, 3>> all{
      {"fehlberg5-typo", "order", "A[6][3] = -3544/2565"},
      {"cash-karp-embedded-typo", "embedded order", "b_embedded[3] = 18575/48384"},
      {"dop853-typo", "order", "A[9][8] = -4.34898841810699588477366255144e1"},
      {"prince-dormand8-typo", "order", "A[10][6] = -12992083/490766935"}};
  for (const auto& [name, property, repair] : all) {
    const Check row = failed_row(read_text(source_path("tests/cases/" + name + ".toml")), property);
    EXPECT_THAT(first_repair(row), ElementsAre(repair));
    EXPECT_EQ(row.causes.size(), 1) << name;
    EXPECT_THAT(row.note, Not(HasSubstr("near miss")));
  }
}

TEST(Suspects, IncludeAWeightThatKeepsAStepFromStartingAtX) {
  const Check row = failed_row(R"toml(family = "stages"
stages = ["u1 = x + h*f(x)", "u2 = 3/4*x + 1/4*(u1 + h*f(u1))", "y = 1/3*x + 1/3*(u2 + h*f(u2))"]
claims = { order = 3 })toml");
  EXPECT_THAT(first_repair(row), ElementsAre(testing::EndsWith("= 2/3")));
}

TEST(Suspects, AreNotOfferedForTheSymmetryOfAMistypedPalindrome) {
  const auto rows =
      rows_of(parse_method("family = 'composition'\nof = 'midpoint'\nweights = ['3/10', '3/10', "
                           "'3/10']\nclaims = { symmetric = true }"));
  EXPECT_EQ(rows.at("symmetric").status, Status::pass);
  EXPECT_THAT(rows.at("symmetric").note, HasSubstr("for autonomous problems"));
}

TEST(Suspects, AreOnTheConsoleInTheReportAndInJUnit) {
  const Workspace work;
  work.write("m.toml", read_text(source_path("tests/cases/fehlberg5-typo.toml")));
  const std::string cause = "m.toml:9: A[6][3] is -3554/2565; with -3544/2565 the order is 5";
  EXPECT_THAT(work.run("verify m.toml --quick").out, HasSubstr(cause));
  for (const char* file : {"report/index.html", "report/junit.xml", "report/results.json"})
    EXPECT_THAT(work.read(file), HasSubstr(cause));
  EXPECT_EQ(load_results(work.path("report")).checks().front().suspects.at(0).found, "-3554/2565");
  // A saved job must not name the line that the number had.
  work.write("m.toml", "\n" + work.read("m.toml"));
  EXPECT_THAT(work.run("verify m.toml --quick").out, HasSubstr("m.toml:10: A[6][3]"));
}

TEST(Suspects, EntriesThatAreMisplacedAreFound) {
  const auto cash_karp = [](const std::string& row, const std::string& weights) {
    return fmt::format(
        "family = 'runge-kutta'\nA = [[1/5], [3/40, 9/40], [3/10, -9/10, 6/5], {}, [1631/55296, "
        "175/512, 575/13824, 44275/110592, 253/4096]]\n{}\nclaims = {{ order = 5, embedded_order = "
        "4 }}",
        row, weights);
  };
  const std::string row = "[-11/54, 5/2, -70/27, 35/27]";
  const std::string main = "[37/378, 0, 250/621, 125/594, 0, 512/1771]";
  const std::string embedded = "[2825/27648, 0, 18575/48384, 13525/55296, 277/14336, 1/4]";
  const std::string weights = "b = " + main + "\nb_embedded = " + embedded;
  const auto repair_of = [&](const std::string& wrong) {
    return first_repair(failed_row(cash_karp(wrong, weights)));
  };
  EXPECT_THAT(repair_of("[-11/54, 5/2, 70/27, 35/27]"), ElementsAre("A[5][3] = -70/27"));
  EXPECT_THAT(repair_of("[-11/54, 5/2, -70/27]"), ElementsAre("A[5][4] = 35/27"));
  EXPECT_THAT(repair_of("[-11/54, 5/2, 35/27, -70/27]"),
              ElementsAre("A[5][3] = -70/27", "A[5][4] = 35/27"));
  EXPECT_THAT(repair_of("[-11/54, -70/27, 35/27]"),
              ElementsAre("A[5][2] = 5/2", "A[5][3] = -70/27", "A[5][4] = 35/27"));
  EXPECT_THAT(failed_row(cash_karp(row, "b = " + embedded + "\nb_embedded = " + main)).causes,
              ElementsAre(HasSubstr("b and b_embedded are exchanged")));
}

TEST(Suspects, IncludeANumberThatWasCopiedManyTimes) {
  // Ascher, Ruuth and Spiteri's (2, 2, 2), whose gamma is 1 - sqrt(2)/2 = 0.2928932188.
  const Check row = failed_row(
      fmt::format("family = 'additive'\nA1 = [[0], [{0}, 0], [-0.7071067812, 1.707106781, 0]]\n"
                  "b1 = [0, 0.7071067812, {0}]\nA2 = [[0], [0, {0}], [0, 0.7071067812, {0}]]\n"
                  "b2 = [0, 0.7071067812, {0}]\nclaims.order = 2",
                  "0.2928392188"));
  EXPECT_THAT(first_repair(row),
              AllOf(testing::SizeIs(5), testing::Each(testing::EndsWith("= 0.2928932188"))));
}

TEST(Suspects, EveryFamilyIsSearched) {
  const std::vector<std::array<std::string, 4>> all{
      {"ruth3", "7/24", "7/25", "= 7/24"},
      {"nystrom4", "1/8", "1/6", "= 1/8"},
      {"ars443", "11/18", "11/16", "= 11/18"},
      {"yoshida6", "0.2355732133", "0.2355732313", "w2 = 0.2355732133"},
      {"ros3p", "2/3*k1", "3/2*k1", "stages[5]: k1 = 2/3"},
      {"avf5", "Df(z1) - Df(z1)", "Df(z1) + Df(z1)", "skew: Df(z1)*Df(x)^2 = -1"},
      {"avf5", "2/5*h", "h", "stages[1]: h*f(x) = 2/5"}};
  for (const auto& [name, right, wrong, repair] : all)
    EXPECT_THAT(first_repair(failed_row(mistyped(name, right, wrong))),
                ElementsAre(HasSubstr(repair)))
        << name;
  EXPECT_THAT(first_repair(failed_row(
                  "family = 'continuous-stage'\nM = [[4, -6], [-6, 21]]\nclaims.order = 4")),
              ElementsAre("M[2][2] = 12"));
  EXPECT_THAT(first_repair(failed_row("family = 'runge-kutta'\nA = [[1/4, 1/4 + sqrt(3)/6], [1/4 + "
                                      "sqrt(3)/6, 1/4]]\nb = [1/2, 1/2]\nclaims.symplectic = true",
                                      "symplectic")),
              ElementsAre(HasSubstr("= -0.03867513459481288225457439")));
}

TEST(Suspects, NoneIsOfferedForTwoSlipsOrAClaimThatIsPlainlyWrong) {
  for (const char* rest : {"A = [[], [1/2], [0, 1/3], [0, 0, 2]]\nclaims.order = 4",
                           "A = [[], [1/2], [0, 1/2], [0, 0, 1]]\nclaims.order = 5"}) {
    const Check row =
        failed_row(std::string("family = 'runge-kutta'\nb = [1/6, 1/3, 1/3, 1/6]\n") + rest);
    EXPECT_THAT(row.suspects, IsEmpty());
    EXPECT_THAT(row.causes, ElementsAre("no single slip explains it"));
  }
}

TEST(Suspects, SeededTyposAreNamedFirst) {
  std::mt19937 random(16);  // NOLINT(bugprone-random-generator-seed): a test must repeat
  for (const char* name : {"rk4", "dormand-prince5", "radau-iia:s=2"}) {
    const Method method = load_method(name);
    const detail::Entry right = detail::parse_document(detail::method_file_text(method), name);
    std::vector<detail::FormulaEntry> entries = detail::formulas_in(right);
    std::erase_if(entries, [](const detail::FormulaEntry& entry) {
      return !entry.name.starts_with("A[") && !entry.name.starts_with("b[");
    });
    for (int trial = 0; trial < 4; ++trial) {
      const detail::FormulaEntry& entry = entries[random() % entries.size()];
      detail::Entry wrong = right;
      const std::string value = detail::entry_at(right, entry.path).content;
      detail::entry_at(wrong, entry.path).content =
          fmt::format("{} + {}/1000", value, random() % 900 + 1);
      std::vector<Suspect> first;
      for (const auto& [property, row] : rows_of(parse_method(detail::toml_text(wrong)))) {
        if (!row.suspects.empty()) first.push_back(row.suspects.front());
      }
      ASSERT_FALSE(first.empty()) << name << ' ' << entry.name;
      EXPECT_EQ(first.front().coefficient, entry.name) << name;
      EXPECT_TRUE((exact(first.front().needed) - exact(value)).is_zero())
          << name << ' ' << entry.name;
    }
  }
}

TEST(Suspects, AFactorHTooFewOrTooManyIsFound) {
  const auto repair = [](const std::string& term) {
    return first_repair(failed_row(
        "family = 'stages'\nclaims = { order = 2 }\nstages = ['y = x + h*f(x + " + term + ")']"));
  };
  EXPECT_THAT(repair("f(x)/2"), ElementsAre("stages[1]: f(x) = f(x)/2*h"));
  EXPECT_THAT(repair("h^2*f(x)/2"), ElementsAre("stages[1]: h^2*f(x) = h^2*f(x)/2/h"));
}

}  // namespace

}  // namespace driftless::test
