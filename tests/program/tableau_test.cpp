// The key `tableau`: a Butcher tableau as it stands in a paper or a spreadsheet.
#include <random>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

/// The first row of the tableau is in line 3.
std::string tableau_file(const std::string& table, const std::string& rest = "") {
  return "family = 'runge-kutta'\ntableau = '''\n" + table + "\n'''\n" + rest;
}

/// The rows of A, then b, c and the embedded weights.
std::string arrays_of(const Method& method) {
  std::vector<std::string> arrays;
  for (const CoefficientArray& array : method.coefficients()) {
    std::vector<std::string> texts;
    for (const Constant& value : array.values.entries()) texts.push_back(value.text());
    arrays.push_back(detail::joined(texts, " "));
  }
  return detail::joined(arrays, "; ");
}

std::string arrays_in(const std::string& table, const std::string& rest = "") {
  return arrays_of(parse_method(tableau_file(table, rest), "m"));
}

TEST(TableauKey, TheCollectedFilesHoldTheThreeEighthsRule) {
  const auto file = [](const std::string& name) {
    return load_method(source_path("tests/cases/pasted/tableau-" + name + ".toml").string());
  };
  for (const char* name : {"latex-array", "markdown-table", "text"}) {
    EXPECT_EQ(arrays_of(file(name)),
              "0 0 0 0 1/3 0 0 0 -1/3 1 0 0 1 -1 1 0; 1/8 3/8 3/8 1/8; 0 1/3 2/3 1");
  }
  EXPECT_EQ(file("csv").coefficients("A")(2, 0).to_double(), -0.333333333333333);
  EXPECT_EQ(rows_of(file("csv")).at("order").level, 4);
}

TEST(TableauKey, TheClassicalMethodIsTheSameInEveryLayout) {
  for (const char* table : {
           R"(\begin{table} \caption{RK4} \begin{tabular}[t]{@{}r|cccc@{}} \toprule
  $0$ \\[2pt] $\tfrac12$ & $\dfrac1{2}$ \\ % the second & stage
  {1/2} & \phantom{-}0 & \frac{\sqrt4}{4} \\ 1 & & \quad & \mathbf{1} \\ \cmidrule(lr){2-5} \\[-8pt]
  $b^T$ & \frac 1 6 & 2\cdot\frac16 & 3^{-1} & \left(\frac{1}{\sqrt[3]{216}}\right) \\ \bottomrule
  \end{tabular} \end{table})",
           "| c | a1 | a2 | a3 | a4 |\n|:-:|--|--|--|--|\n| 0 |\n| $\\frac12$ | 1/2 |\n| 1/2 | | "
           "`1/2` |\n| 1 | | | 1 |\n| **b** | 1/6 | 1/3 | 1/3 | 1/6 |",
           "| | | | | |\n|-|-|-|-|-|\n|0|\n|.5|.5|\n|.5||.5|\n|1|||1|\n||1/6|1/3|1/3|1/6|",
           "0;;;;\n0.5;0.5;;;\n0.5;;0.5;;\n1;;;1;\n;;;;\n;\"1/6\";\"1/3\";\"1/3\";\"1/6\"",
           "0\n1/2\t1/2\n1/2\t\t1/2\n1\t\t\t1\n\t1/6\t1/3\t1/3\t1/6",
           "0   |\n1/2 | 1/2\n1/2 |     1/2\n1   |          1\n----+---\n    | 1/6 1/3 1/3 1/6",
           "0 \u2502\n\u00BD \u2502 \u00BD\n\u00BD \u2502 0 \u00BD\n1 \u2502 0 0 "
           "1\n\u2500\u253C\u2500\n1/6 1/3 1/3 1/6",
           "c | A\n0 |\n1/2 | 1/2\n1/2 | 0 1 - 1/2\n1 | 0 0 1\nb | 1/6 1/3 1/3 1/6",
           "0 |\n1/2 | 1/2\n1/2 | 0 1/2\n1 | 0 0 1\n-----\n4 | 1/6 1/3 1/3 1/6"}) {
    EXPECT_EQ(arrays_in(table), "0 0 0 0 1/2 0 0 0 0 1/2 0 0 0 0 1 0; 1/6 1/3 1/3 1/6; 0 1/2 1/2 1")
        << table;
  }
}

TEST(TableauKey, ASecondRowOfWeightsIsTheEmbeddedOne) {
  const std::string stages = "0 |\n1/2 | 1/2\n3/4 | 0 3/4\n";
  for (const char* rest : {"1 | 2/9 1/3 4/9\n---\n| 2/9 1/3 4/9 0\n| 7/24 1/4 1/3 1/8",
                           "1 | 2/9 1/3 4/9\n---\n| 2/9 1/3 4/9\n---\n| 7/24 1/4 1/3 1/8",
                           "b | 2/9 1/3 4/9\nb* | 7/24 1/4 1/3 1/8"}) {
    EXPECT_EQ(
        arrays_in(stages + rest),
        "0 0 0 0 1/2 0 0 0 0 3/4 0 0 2/9 1/3 4/9 0; 2/9 1/3 4/9 0; 0 1/2 3/4 1; 7/24 1/4 1/3 1/8")
        << rest;
  }
}

TEST(TableauKey, CellsMayHoldParameters) {
  const std::string table = R"(\gamma & \gamma \\ 1-\gamma & 1-2\gamma & \gamma \\ \hline
                               & b_1 & 4\gamma(1 - 2b_{1}))";
  for (const char* name : {"gamma", "'\u03B3'"}) {
    EXPECT_EQ(arrays_in(table, fmt::format("parameters = {{ {} = 1/3, b1 = 1/5 }}", name)),
              "1/3 0 1/3 1/3; 1/5 4/5; 1/3 2/3");
  }
}

TEST(TableauKey, WhatCouldBeReadInTwoWaysIsRefusedInItsLine) {
  const auto in_latex = [](const std::string& cell) {
    return "0 & \\\\\n1 & " + cell + " \\\\\n & 0 & 1";
  };
  for (const auto& [table, message] : std::vector<std::pair<std::string, std::string>>{
           {"0 |\n1/2 | 1/2\n1 | 1\n| 1/6 2/3 1/6", "m:5: tableau: it is not certain which cells"},
           {"0 |\n1 | 1\n1 | 0 1\n| 1/2 1/2", "m:6: tableau: it is not certain which cells"},
           {"0 |\n1 |      1\n  | 1/2 1/2", "m:4: tableau: it is not certain which cells"},
           {"1/2 | 1/2\n| 0 1", "m:4: tableau: this row has 2 entries, but 1 row has a c"},
           {",,\n0.5,0.5,\n,1,", "m:4: tableau: the blank row above may be a stage"},
           {"0,,\n1,1,\n0.5,0.5", "m:5: tableau: the last row must hold the weights"},
           {"0,,\n0,5,0,5,\n,0,1", "m:4: tableau: this row has 3 entries"},
           {"0;;\n0,5;0,5;\n;0;1", "m:4: tableau: unexpected comma; a decimal takes a point"},
           {"0,,\n1,1/2/2024,\n,0,1", "m:4: tableau: this may be a date"},
           {"0,,\n,1,\n1,0,1\n,0,0,1", "m:4: tableau: this row has no c"},
           {"0 |\n| 1\n---\n| 0 1", "m:4: tableau: this row has no c, but no rule above"},
           {"0 |\n| 1\n| 1\n| 1", "m:6: tableau: this is a third row of weights"},
           {"0 |\nbhat | 1\nb | 1", "m:4: tableau: the second row of weights is the embedded one"},
           {"0 |\n1 1\n| 0 1", "m:4: tableau: this row has no bar"},
           {"0 |\n1 | 0.123 456\n| 0 1", "m:4: tableau: blanks may part entries here"},
           {"0\n1 1\n0 1", "m:2: tableau: expected a row for each stage"},
           {in_latex("1\\frac12"), "m:4: tableau: this may be a mixed number"},
           {in_latex("1/2\\sqrt3"), "m:4: tableau: it is not clear where the divisor"},
           {in_latex("\\sqrt15"), "m:4: tableau: a number follows without an operator"},
           {in_latex("2^10"), "m:4: tableau: a number follows without an operator"},
           {in_latex("--1"), "m:4: tableau: -- may be a dash"},
           {in_latex("0.\\overline{3}"), "m:4: tableau: the command \\overline is not read"},
           {in_latex("1 \\pm 2"), "m:4: tableau: the command \\pm is not read"},
           {in_latex("g"), "m:4: tableau: unknown name 'g'"},
           {"\\begin{array}{c|c} 0 & \\\\ & 1 \\end{array}\n\\begin{array}{c} 1 \\end{array}",
            "m:4: tableau: this is a second array"}}) {
    EXPECT_THAT(refusal([&text = table] { arrays_in(text); }), HasSubstr(message)) << table;
  }
  EXPECT_THAT(refusal([] { arrays_in("0 |\n| 1", "b = [1]"); }), HasSubstr("either tableau or b"));
  EXPECT_THAT(refusal([] { arrays_in("0 |\n| 1\n| 1", "e = [0]"); }), HasSubstr("already"));
  for (const char* table : {R"(0 & \frac12)", R"(0 & \hline)"}) {
    EXPECT_THAT(refusal([&] {
                  parse_method(fmt::format("family = runge-kutta\ntableau = \"{}\"", table));
                }),
                HasSubstr("between ''' and '''"));
  }
}

TEST(TableauKey, EveryCommandTakesItAsItsArrays) {
  const Workspace work;
  const std::string order = "claims.order = 3\n";
  work.write("slip.toml", tableau_file("0 |\n1/2 | 1/2\n1 | 1 2\n| 1/6 2/3 1/6", order));
  const auto slip = work.run("verify slip.toml --quick");
  EXPECT_EQ(slip.code, 1);
  EXPECT_THAT(slip.out, AllOf(HasSubstr("slip.toml:5"), HasSubstr("A[3][1]")));
  EXPECT_THAT(slip.err, HasSubstr("slip.toml:5: row 3 of A adds up to 3"));
  EXPECT_THAT(work.run("show slip.toml --toml").out,
              AllOf(HasSubstr("A = [[], [\"1/2\"], [1, 2]]"), Not(HasSubstr("tableau"))));

  work.write("rounded.toml", tableau_file("0.211324865405,0.25,-0.038675134595\n"
                                          "0.788675134595,0.538675134595,0.25\n,0.5,0.5",
                                          "claims.order = 4"));
  // This is 1/4 + sqrt(3)/6.
  EXPECT_THAT(work.run("polish rounded.toml --digits 30").out, HasSubstr("0.53867513459481288225"));

  work.write("free.toml", tableau_file("0 |\n2/3 | 2/3\n| 1-w w", "parameters.w = 0.6"));
  EXPECT_THAT(work.run("tune free.toml --free w --claim order=2").out,
              testing::ContainsRegex("w = \"?(3/4|0\\.75)"));

  for (const char* flag : {"", "--latex"}) {
    const std::string shown = work.run(fmt::format("show kutta3 {}", flag)).out;
    const std::size_t begin = shown.find('\n');
    EXPECT_EQ(arrays_in(shown.substr(begin, shown.find("claims") - begin)),
              "0 0 0 1/2 0 0 -1 2 0; 1/6 2/3 1/6; 0 1/2 1");
  }
}

enum class TableLayout : std::uint8_t { latex, markdown, csv, semicolons, tabs, plain };

std::string printed_number(TableLayout layout, const Rational& value) {
  if (layout != TableLayout::latex) return detail::replaced(value.get_str(), "-", "\u2212");
  const mpz_class above = abs(value.get_num());
  return fmt::format("{}\\frac{{{}}}{{{}}}", value < 0 ? "-" : "", above.get_str(),
                     value.get_den().get_str());
}

/// Each row starts with its c. A zero to the right of it is left blank where the layout allows.
std::string printed_as(TableLayout layout, const std::vector<std::vector<Rational>>& rows,
                       std::size_t stages) {
  using enum TableLayout;
  const std::map<TableLayout, std::string> separators{
      {latex, " & "}, {markdown, " | "}, {csv, ","}, {semicolons, ";"}, {tabs, "\t"}, {plain, " "}};
  std::string text = layout == latex ? "\\begin{array}{c|c}\n" : "";
  for (std::size_t i = 0; i < rows.size(); ++i) {
    std::vector<std::string> cells;
    for (const Rational& value : rows[i]) {
      cells.push_back(printed_number(layout, value));
      if (value == 0 && cells.size() > 1 && layout != plain) cells.back().clear();
    }
    if (i >= stages) cells.front().clear();
    if (layout == plain) cells.front() += " |";
    if (i == stages) text += layout == latex ? "\\hline\n" : (layout == plain ? "--+--\n" : "");
    const std::string line = detail::joined(cells, separators.at(layout));
    text += layout == markdown ? "| " + line + " |\n" : line + (layout == latex ? " \\\\\n" : "\n");
    if (layout == markdown && i == 0) text += "|---|---|\n";
  }
  return text + (layout == latex ? "\\end{array}" : "");
}

TEST(TableauKey, RandomTableauxComeBackExactlyFromEachLayout) {
  std::mt19937 random(24);  // NOLINT(bugprone-random-generator-seed): the test must repeat
  const auto number = [&](bool may_be_zero) {
    if (may_be_zero && random() % 3 == 0) return Rational(0);
    const long above = static_cast<long>(random() % 999 + 1) * (random() % 2 == 0 ? 1 : -1);
    return Rational(Rational(above) / static_cast<long>(random() % 50 + 1));
  };
  for (std::size_t trial = 0; trial < 120; ++trial) {
    const std::size_t s = random() % 7 + 1;
    // They are explicit, diagonally implicit and full in turn.
    const std::size_t reach = trial % 3 == 2 ? s : trial % 3;
    std::vector<std::vector<Rational>> rows(s + 1 + trial % 2, std::vector<Rational>(s + 1));
    std::vector<std::vector<std::string>> arrays(3 + trial % 2);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (std::size_t j = 1; j <= s; ++j) {
        if (i >= s || j <= i + reach) rows[i][j] = number(i < s || j < s);
        rows[i][0] += rows[i][j];
        arrays[i < s ? 0 : 1 + 2 * (i - s)].push_back(rows[i][j].get_str());
      }
      if (i < s) arrays[2].push_back(rows[i][0].get_str());
    }
    std::vector<std::string> wanted;
    wanted.reserve(arrays.size());
    for (const auto& array : arrays) wanted.push_back(detail::joined(array, " "));
    using enum TableLayout;
    for (const TableLayout layout : {latex, markdown, csv, semicolons, tabs, plain}) {
      const std::string table = printed_as(layout, rows, s);
      EXPECT_EQ(arrays_in(table), detail::joined(wanted, "; ")) << table;
    }
  }
}

}  // namespace
}  // namespace driftless::test
