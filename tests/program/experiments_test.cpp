#include <algorithm>
#include <cmath>
#include <random>

#include <fmt/format.h>

#include <driftless/convergence/detail/observed/thinning.hpp>
#include <driftless/convergence/error_growth.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/reference/reference.hpp>
#include <driftless/reports/detail/layout.hpp>
#include <driftless/studies/study.hpp>

#include "support.hpp"

// The tables and figures of a study.

namespace driftless::test {
namespace {

using Points = std::vector<std::pair<double, double>>;

detail::SectionLayout exhibits_of(const std::string& study) {
  return detail::lay_out(parse_study(study).run()).at(0);
}

/// A figure on q'' = -q, whose solution is q = cos t and p = -sin t.
Plot figure_on_oscillator(const std::string& keys) {
  return exhibits_of(
             "[problems.spring]\nvariables = ['q', 'p']\nstart = [1, 0]\nhamiltonian = '(q^2 + "
             "p^2)/2'\n"
             "[[figure]]\nproblem = 'spring'\n" +
             keys)
      .plots.at(0);
}

std::vector<std::vector<std::string>> csv_rows(const std::string& text) {
  std::vector<std::vector<std::string>> rows;
  for (const std::string& line : detail::split(detail::trimmed(text), '\n'))
    rows.push_back(detail::split(line, ','));
  return rows;
}

TEST(ConvergenceTable, AgreesWithRunsAndTheReference) {
  const Workspace work;
  work.write("s.toml",
             "[[table]]\nname = 'Errors_1'\nkind = 'convergence'\nmethods = ['rk4', "
             "'gauss:s=2']\nproblem = 'kepler'\nh = '1/{50,100}'\nt_end = 2\n");
  ASSERT_EQ(work.run("study s.toml").code, 0);
  const auto rows = csv_rows(work.read("report/tables/Errors_1.csv"));
  EXPECT_THAT(rows.at(0), testing::ElementsAre("h", "rk4 error", "rk4 order", "gauss:s=2 error",
                                               "gauss:s=2 order"));
  const Problem kepler = load_problem("kepler");
  const auto exact = solve_reference(kepler, {2}, 30).states.front();
  for (const auto& [method, column] : {std::pair{"rk4", 1}, {"gauss:s=2", 3}}) {
    const auto error = [&, method = method](long n) {
      return static_cast<double>(euclidean_distance(
          state_after(load_method(method), kepler, fmt::format("1/{}", n), 2 * n, Precision{}),
          exact));
    };
    EXPECT_NEAR(std::stod(rows.at(1).at(column)), error(50), 1e-16);
    EXPECT_NEAR(std::stod(rows.at(2).at(column)), error(100), 1e-16);
    EXPECT_NEAR(std::stod(rows.at(2).at(column + 1)), std::log2(error(50) / error(100)), 1e-7);
  }
  EXPECT_THAT(work.read("report/tables/Errors_1.tex"),
              AllOf(HasSubstr("\\times 10^{-"), HasSubstr("\\multicolumn{2}{c}{rk4}"),
                    Not(HasSubstr("status"))));
  EXPECT_THAT(work.read("report/report.tex"),
              AllOf(HasSubstr("on kepler, from t = 0 to 2, in double precision"),
                    HasSubstr("Taylor series reference")));
  const std::string first = work.read("report/tables/Errors_1.tex");
  ASSERT_EQ(work.run("merge report --out again").code, 0);
  EXPECT_EQ(work.read("again/tables/Errors_1.tex"), first);
}

TEST(ConvergenceTable, MarksRoundingLevelAndFailedRuns) {
  const Table table = exhibits_of(
                          "[[table]]\nkind = 'convergence'\nmethods = ['avf', 'rk4']\nproblem = "
                          "'kepler'\nof = 'H'\nh = '1/{1,100,200}'\nt_end = 2\n")
                          .tables.at(0);
  const PrintedTable printed = table.printed.value_or(PrintedTable{});
  ASSERT_EQ(printed.rows.size(), 3);
  EXPECT_EQ(printed.rows[0][1], "failed");
  EXPECT_THAT(printed.rows[2][1], testing::EndsWith("†"));
  EXPECT_EQ(printed.rows[2][2], "");
  EXPECT_THAT(printed.rows[2][3], Not(HasSubstr("†")));
  EXPECT_NEAR(std::stod(printed.rows[2][4]), 4, 0.5);
  EXPECT_THAT(printed.caption, AllOf(HasSubstr("difference in H"), HasSubstr("rounding level")));
}

// A step of Euler's method multiplies q^2 + p^2 by 1 + h^2 w^2.
TEST(Sweep, GoesOverAStepSizeOrAParameter) {
  const std::string head =
      "[problems.spring]\nvariables = ['q', 'p']\nstart = [1, 0]\nfield = ['w*p', "
      "'-w*q']\nparameters = { w = 1 }\n"
      "[methods.theta]\nfamily = 'runge-kutta'\nA = [['a']]\nb = [1]\nparameters = { a = 0 }\n"
      "[[table]]\nkind = 'sweep'\nquantity = 'observable'\nof = 'q^2 + p^2'\nsteps = 1\n";
  const auto last_row = [&](const std::string& keys, const std::string& parameter) {
    const Table table = exhibits_of(head + keys).tables.at(0);
    EXPECT_EQ(table.columns.at(0), parameter);
    return std::pair(std::stod(table.rows.at(1).at(0)), std::stod(table.rows.at(1).at(1)));
  };
  EXPECT_EQ(last_row("method = 'euler'\nproblem = 'spring'\nh = '1/{2,4}'", "h"),
            std::pair(0.25, 1.0625));
  EXPECT_EQ(last_row("method = 'euler'\nproblem = 'spring:w={1,3}'\nh = 1", "w"),
            std::pair(3.0, 10.0));
  EXPECT_THAT(last_row("method = 'theta:a={0,1}'\nproblem = 'spring'\nh = 1", "a"),
              testing::Pair(1, testing::DoubleNear(0.5, 1e-15)));
}

TEST(Observable, HasItsStatisticsOverARun) {
  for (const auto& [statistic, value] : {std::pair{"end", "8"},
                                         {"largest", "8"},
                                         {"smallest", "-1"},
                                         {"mean", "2"},
                                         {"largest-change", "8"}}) {
    const auto checks =
        parse_study(
            fmt::format(
                "[[check]]\nquantity = 'observable'\nof = 't^2 - 2*t'\nstatistic = '{}'\nmethod = "
                "'rk4'\n"
                "problem = 'pendulum'\nh = 1\nsteps = 4\nexpected = '{}'\ntolerance = 1e-15\n",
                statistic, value))
            .run()
            .checks();
    EXPECT_EQ(checks.at(0).status, Status::pass) << statistic << checks.at(0).obtained;
  }
}

TEST(Curve, IsSignedAndKeepsTheExtremesOfALongRun) {
  const Plot plot = figure_on_oscillator(
      "kind = 'curve'\nmethods = 'gauss:s=3'\nh = '1/100'\nsteps = 100000\n"
      "y = ['q - q_0', '-exp(-(100*(t - 777.77))^2)']\n");
  ASSERT_EQ(plot.curves.size(), 2);
  EXPECT_LT(plot.curves[0].points.size(), 4010);
  for (const auto& [t, y] : plot.curves[0].points) ASSERT_NEAR(y, std::cos(t) - 1, 1e-11);
  EXPECT_NEAR(std::ranges::min(plot.curves[1].points, {}, &Points::value_type::second).second, -1,
              1e-9);
  EXPECT_THAT(plot.caption, HasSubstr("with h = 1/100, from t = 0 to 1000, in double precision"));
}

TEST(Curve, BridgesNoGapAndNeverVanishesWithoutAWord) {
  const Workspace work;
  const std::string head =
      "[[figure]]\nkind = 'curve'\nmethods = 'rk4'\nproblem = 'pendulum'\nh = '1/10'\nlog_y = "
      "true\n";
  work.write("s.toml", head + "name = 'gaps'\ny = 'q'\n" + head + "name = 'none'\ny = 'q - 9'\n");
  EXPECT_THAT(work.run("study s.toml").err, HasSubstr("The figure none is left out"));
  EXPECT_THAT(work.read("report/plots/gaps.gp"), HasSubstr("with points"));
  EXPECT_THAT(work.read("report/report.tex"),
              HasSubstr("a logarithmic axis cannot show are left out"));
}

TEST(Sweep, DoesNotBlameTheMethodForAMissingReference) {
  const Table table = exhibits_of(
                          "[problems.pole]\nvariables = ['y']\nstart = [1]\nfield = "
                          "['y^2']\n[[table]]\nkind = 'sweep'\nquantity = 'error'\n"
                          "method = 'euler'\nproblem = 'pole:y={0.1,1}'\nh = 0.4\nt_end = 1.5\n")
                          .tables.at(0);
  EXPECT_EQ(table.rows.at(1).at(1), "no reference");
  EXPECT_THAT(table.printed.value_or(PrintedTable{}).caption,
              AllOf(HasSubstr("last step is shortened"), Not(HasSubstr("failed"))));
}

TEST(Thinning, KeepsOrderEndsAndExtremes) {
  std::mt19937_64 random(
      29);  // NOLINT(bugprone-random-generator-seed): the test is to be repeatable
  for (int trial = 0; trial < 40; ++trial) {
    detail::Thinning thinning(
        trial % 2 == 0 ? detail::Thinning::Keep::envelope : detail::Thinning::Keep::sample, 40);
    Points all(1 + random() % 3000);
    std::vector<double> rows;
    for (std::size_t k = 0; k < all.size(); ++k) {
      all[k] = {static_cast<double>(k), static_cast<double>(random() >> 11U)};
      rows.insert(rows.end(), {all[k].first, all[k].second});
    }
    rows.insert(rows.end(), {0, std::nan("")});
    thinning.add_rows(rows, 2, 1);
    EXPECT_EQ(thinning.count(), all.size());
    const Points kept = thinning.points();
    EXPECT_LE(kept.size(), 46);
    EXPECT_TRUE(std::ranges::includes(all, kept) && std::ranges::is_sorted(kept));
    const auto [low, high] = std::ranges::minmax(all, {}, &Points::value_type::second);
    for (const auto& point : {low, high, all.front(), all.back()})
      EXPECT_THAT(kept, testing::Contains(point));
  }
}

TEST(Section, HasEveryCrossingOnTheEnergySurface) {
  const Problem problem = load_problem("henon-heiles");
  const auto orbit = Scheme(load_method("gauss:s=2")).orbit(problem, Precision{});
  std::size_t crossings = 0;
  bool was_below = false;
  const auto count = [&] {
    const bool is_below = orbit->state()[0].to_double() < 0;
    crossings += std::exchange(was_below, is_below) && !is_below ? 1 : 0;
  };
  ASSERT_TRUE(integrate(*orbit, problem, TimeGrid::until(0, 500, fraction(1, 10)), count));
  const Points points = exhibits_of(
                            "[[figure]]\nkind = 'section'\nmethods = 'gauss:s=2'\nproblem = "
                            "'henon-heiles'\nh = '1/10'\nt_end = 500\n"
                            "where = 'q1'\nx = 'q1'\ny = 'H'\n")
                            .plots.at(0)
                            .curves.at(0)
                            .points;
  EXPECT_GT(crossings, 50);
  EXPECT_EQ(points.size(), crossings);
  for (const auto& [q1, energy] : points) {
    EXPECT_NEAR(q1, 0, 1e-15);
    EXPECT_NEAR(energy, 1.0 / 6, 5e-7);
  }
}

TEST(Section, IsLocatedToTheOrderOfTheMethod) {
  for (const auto& [method, order] : {std::pair{"gauss:s=3", 6}, {"adams-bashforth:k=4", 4}}) {
    const auto error = [method = method](int n) {
      const Plot plot =
          figure_on_oscillator(fmt::format("kind = 'section'\nmethods = '{}'\nh = '1/{}'\nt_end = "
                                           "30\nwhere = 'q'\nx = 't'\ny = 'p'\n",
                                           method, n));
      return plot.curves.at(0).points.at(4).first - 9.5 * M_PI;
    };
    EXPECT_NEAR(std::log2(error(10) / error(20)), order, 0.2) << method;
  }
}

TEST(Snapshot, DrawsAnArrayAlsoBetweenSteps) {
  const Plot plot =
      exhibits_of(
          "[problems.decay]\nvariables = ['u[1..4]']\nstart = [1]\nfield = ['-i*u[i]']\n"
          "[[figure]]\nkind = 'snapshot'\nmethods = 'gauss:s=4'\nproblem = 'decay'\nh = '1/10'\nof "
          "= 'u'\nx = 'i/2'\n"
          "times = [0, '1/4', 1]\nreference = true\n")
          .plots.at(0);
  ASSERT_EQ(plot.curves.size(), 6);
  EXPECT_EQ(plot.curves[1].label, "gauss:s=4, t = 1/4");
  for (std::size_t k = 0; k < 6; ++k) {
    ASSERT_EQ(plot.curves[k].points.size(), 4);
    for (const auto& [x, u] : plot.curves[k].points)
      EXPECT_NEAR(u, std::exp(-2 * x * std::array{0.0, 0.25, 1.0}.at(k % 3)), 1e-10);
  }
}

TEST(Exhibits, AFaultyEntryLeavesTheOthersToFinish) {
  const Workspace work;
  const std::string run = "problem = 'pendulum'\nh = '1/10'\n";
  work.write(
      "s.toml",
      "[[figure]]\nkind = 'curve'\nmethods = 'rk4'\ny = 'q + pp'\n" + run +
          "[[figure]]\nkind = 'section'\nmethods = 'rk4'\nwhere = 'q - 5'\nx = 'q'\ny = 'p'\n" +
          run + "[[table]]\nkind = 'sweep'\nquantity = 'error'\nmethod = 'rk4'\n" + run +
          "[[figure]]\nname = 'good'\nkind = 'curve'\nmethods = 'rk4'\ny = 'q'\n" + run);
  const auto outcome = work.run("study s.toml");
  EXPECT_EQ(outcome.code, 1);
  EXPECT_THAT(outcome.out, AllOf(HasSubstr("s.toml:4: y: unknown name 'pp'"),
                                 HasSubstr("s.toml:10: where: the section has no crossing"),
                                 HasSubstr("s.toml:15: table: a sweep needs braces")));
  EXPECT_THAT(work.read("report/plots/good.svg"), HasSubstr("</svg>"));
}

TEST(Exhibits, RefuseBadKeysWithTheirPlace) {
  const std::string head =
      "[[figure]]\nkind = 'curve'\nmethods = 'rk4'\nproblem = 'pendulum'\nh = 1\ny = 'q'\n";
  for (const auto& [keys, cause] :
       std::map<std::string, std::string>{{"name = '../x'", "stem of files"},
                                          {"width = 400", "3 to 100 centimetres"},
                                          {"xrange = [2, 1]", "below the second"},
                                          {"font = \"a'b\"", "font family"},
                                          {"yrange = [0, 1]\nlog_y = true", "must be positive"},
                                          {"labels = ['a', 'b']", "one for each method"},
                                          {"widht = 4", "'width'"}}) {
    EXPECT_THAT(refusal([&, keys = keys] { parse_study(head + keys); }),
                AllOf(HasSubstr(":7:"), HasSubstr(cause)));
  }
}

TEST(Exhibits, AMethodKeepsItsPenThroughTheStudy) {
  const Workspace work;
  const std::string rest = "kind = 'curve'\nproblem = 'pendulum'\nh = '1/10'\ny = 'q'\n";
  work.write("s.toml", "[[figure]]\nname = 'a'\nmethods = ['rk4', 'avf', 'verlet']\n" + rest +
                           "[[figure]]\nname = 'b'\nmethods = ['verlet', 'rk4']\n" + rest);
  ASSERT_EQ(work.run("study s.toml").code, 0);
  const auto pen = [&](const std::string& plot, const std::string& method) {
    const std::string script = work.read("report/plots/" + plot + ".gp");
    const std::size_t end = script.find(" title '" + method + "'");
    const std::size_t begin = script.rfind(" with ", end);
    return script.substr(begin, end - begin);
  };
  EXPECT_EQ(pen("a", "rk4"), pen("b", "rk4"));
  EXPECT_EQ(pen("a", "verlet"), pen("b", "verlet"));
  const auto dash = [&](const std::string& method) {
    return pen("b", method).substr(pen("b", method).find(" dt "));
  };
  EXPECT_NE(dash("rk4"), dash("verlet"));
}

TEST(LatexReport, CompilesWithAwkwardNames) {
  const Workspace work;
  if (work.shell("command -v pdflatex pdfinfo pdftotext").code != 0)
    GTEST_SKIP() << "only CI is sure to have LaTeX";
  const std::string awkward = R"(50% a_b & {c #1 $x^2 \end{document} ~ "Störmer" ω)";
  const std::string keys = fmt::format(
      "title = '{0}'\nmethods = ['rk4', 'gauss:s=5']\nlabels = ['{0}', '}} [b]']\nproblem = "
      "'kepler'\n",
      awkward);
  work.write("s.toml", fmt::format("title = '{0}'\n[[section]]\ntitle = '{0}'\ntext = "
                                   "'{0}'\n[[table]]\nkind = 'convergence'\nh = '1/{{10,400}}'\n{1}"
                                   "[[figure]]\nname = 'fig_1.a'\nkind = 'curve'\nh = '1/10'\ny = "
                                   "'H'\npanels = true\nwidth = 8\nheight = 6\n{1}"
                                   "[[verify]]\nmethods = ['euler', 'heun']\nquick = true\n",
                                   awkward, keys));
  ASSERT_EQ(work.run("study s.toml").code, 0);
  const auto latex =
      work.shell("cd report && pdflatex -halt-on-error -interaction=nonstopmode report");
  ASSERT_EQ(latex.code, 0) << latex.out;
  EXPECT_THAT(latex.out, Not(HasSubstr("Overfull")));
  EXPECT_THAT(work.shell("pdftotext report/report.pdf -").out,
              AllOf(HasSubstr("Figure 1"), HasSubstr("end{document}"), HasSubstr("heun: order")));
  EXPECT_THAT(work.shell("pdfinfo report/plots/fig_1.a.pdf").out, HasSubstr("226 x 170 pts"));
}

TEST(LatexReport, IsLeftAloneOnceItIsEdited) {
  const Workspace work;
  const std::string command = "verify euler --quick";
  ASSERT_EQ(work.run(command).code, 0);
  work.write("report/report.tex", work.read("report/report.tex") + "% mine\n");
  const auto outcome = work.run(command);
  EXPECT_EQ(outcome.code, 0);
  EXPECT_THAT(outcome.err, HasSubstr("report.tex is left as it is"));
  EXPECT_THAT(work.read("report/report.tex"), testing::EndsWith("% mine\n"));
}

}  // namespace
}  // namespace driftless::test
