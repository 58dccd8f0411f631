#include <set>

#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/formats.hpp>
#include <driftless/reports/report.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

namespace fs = std::filesystem;

class Reports : public testing::Test, protected Workspace {};

TEST_F(Reports, HoldEveryOutputAndAreRebuiltFromTheResultsAlone) {
  ASSERT_EQ(run("verify ep-collocation:s=3").code, 0);
  const std::string html = read("report/index.html");
  EXPECT_THAT(html, AllOf(HasSubstr("slope 6"), HasSubstr(">-100<"), HasSubstr("class=\"tree\""),
                          HasSubstr("Secular drift"), Not(HasSubstr("src=")),
                          Not(HasSubstr("<script")), Not(HasSubstr("<link"))));
  EXPECT_THAT(read("report/plots/ep-collocation-s-3-order.pdf"), testing::StartsWith("%PDF"));
  EXPECT_THAT(read("report/tables/checks.tex"), HasSubstr("\\toprule"));
  EXPECT_THAT(read("report/report.md"), HasSubstr("**Passed**"));
  EXPECT_EQ(shell("xmllint --noout report/junit.xml report/plots/*.svg").code, 0);
  EXPECT_EQ(shell("cd report/plots && rm *.svg && gnuplot *-order.gp && test -s *-order.svg").code,
            0);

  ASSERT_EQ(
      shell("mkdir only && cp report/results.json only && driftless merge only --out again").code,
      0);
  EXPECT_EQ(read("again/index.html"), html);
}

TEST_F(Reports, WithoutGnuplotTheTablesAreStillWritten) {
  const Outcome outcome =
      shell("program=$(command -v driftless); PATH=/nowhere $program verify rk4 --quick");
  EXPECT_EQ(outcome.code, 0);
  EXPECT_THAT(outcome.err, HasSubstr("apt-get install gnuplot"));
  EXPECT_THAT(read("report/index.html"),
              AllOf(HasSubstr("<table"), HasSubstr("gnuplot is not installed")));
}

TEST_F(Reports, AFailedWriteIsAnErrorAndTheLastReportSurvives) {
  ASSERT_EQ(run("verify rk4 --quick").code, 0);
  const std::string before = read("report/index.html") + read("report/results.json");
  for (const char* blocks : {"2", "20"}) {
    const Outcome outcome =
        shell(std::string("ulimit -f ") + blocks + "; driftless verify heun --quick >/dev/null");
    EXPECT_EQ(outcome.code, 2) << outcome.err;
    EXPECT_EQ(read("report/index.html") + read("report/results.json"), before);
  }
}

TEST_F(Reports, StaleFilesGoAndTheUsersStay) {
  ASSERT_EQ(run("verify rk4 --quick").code, 0);
  write("report/plots/mine.svg", "mine");
  ASSERT_EQ(run("verify heun --quick").code, 0);
  EXPECT_FALSE(fs::exists(path("report/plots/rk4-order.svg")));
  EXPECT_EQ(read("report/plots/mine.svg"), "mine");
}

TEST_F(Reports, NamesStayText) {
  const std::string name =
      R"(=../../<b>&_%"'`touch owned`@x $(touch owned) &#x3c;</title><script>\n)";
  const std::string line = "name = '''" + name + "'''\n";
  write("deep/er/m.toml", line + "family = 'runge-kutta'\nA = [[0]]\nb = [1]\n[claims]\norder = 2");
  write("deep/er/p.toml",
        line + "variables = ['q', 'p']\nstart = [1, 0]\nt_end = 1\nhamiltonian = 'q^2 + p^2'");
  for (const char* command :
       {"verify m.toml --quick", "compare m.toml heun --problem p.toml --quick"}) {
    EXPECT_EQ(shell(std::string("cd deep/er && driftless ") + command).code, 1);
    EXPECT_THAT(read("deep/er/report/index.html"),
                AllOf(HasSubstr("&lt;b&gt;&amp;_%"), HasSubstr("<svg"), Not(HasSubstr("<b>")),
                      Not(HasSubstr("<script")), Not(HasSubstr("gnuplot failed"))));
    EXPECT_THAT(read("deep/er/report/tables/checks.csv"), HasSubstr("\n\"'=../../<b>&_%\"\"'"));
    EXPECT_THAT(read("deep/er/report/tables/checks.tex"),
                HasSubstr("\\textless{}b\\textgreater{}\\&\\_\\%"));
    EXPECT_THAT(read("deep/er/report/report.md"), Not(HasSubstr("<b>")));
    EXPECT_EQ(shell("xmllint --noout deep/er/report/junit.xml deep/er/report/plots/*.svg").code, 0);
  }
  EXPECT_EQ(
      shell("find . -name 'owned*' -o -type f ! -path './deep/er/report/*' ! -name '.*' | sort")
          .out,
      "./deep/er/m.toml\n./deep/er/p.toml\n");
}

TEST(Escapes, KeepNumbersAndDropWhatNoFormatTakes) {
  EXPECT_EQ(detail::csv_field("-1.5e-3"), "-1.5e-3");
  EXPECT_EQ(detail::csv_field("-1/12"), "-1/12");
  EXPECT_EQ(detail::csv_field("-1+cmd"), "'-1+cmd");
  EXPECT_EQ(detail::latex_text("Erdős Γ"), "Erd\\H{o}s $\\Gamma$");
  EXPECT_EQ(detail::xml_text("a\x01\xFF"), "a \uFFFD");
  EXPECT_EQ(detail::latex_text("θ é 中"), "$\\theta$ é {[}U+4E2D{]}");
}

TEST(TreeDrawing, HasAVertexForEachOfTheTree) {
  const std::string svg = detail::tree_drawing("[o,wq[o,o]]");
  EXPECT_THAT(svg, testing::MatchesRegex("(.*<circle){4}.*"));
  EXPECT_THAT(svg, HasSubstr("<path class=\"white\""));
  EXPECT_EQ(detail::tree_drawing("[o"), "");
}

}  // namespace
}  // namespace driftless::test
