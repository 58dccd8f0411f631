// What people paste from other languages is read, and a fault is told as it was typed.

#include <driftless/files/detail/document.hpp>
#include <driftless/methods/detail/reading/catalogue.hpp>
#include <driftless/methods/detail/reading/method_file.hpp>
#include <driftless/studies/study.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

std::string entries_of(const Method& method) {
  std::string text;
  for (const CoefficientArray& array : method.coefficients()) {
    for (const Constant& value : array.values.entries())
      text += value.approximate(100).text(25) + " ";
  }
  return text;
}

TEST(Pasted, KuttasTableauIsTheSameInEveryNotation) {
  const std::string kutta = entries_of(load_method("kutta3"));
  for (const char* text :
       {"A = [[], [1 / 2], [- 1, 2]]\nb = [1 / 6, 2 / 3, 1 / 6,]",
        "import numpy as np\nA = np.array([[0, 0, 0],\n  [.5, 0., 0.],\n  [-1, 2, 0]], "
        "dtype=float)\nb = np.array([1, 4, 1]) / 6  # weights",
        "A = ((), (Fraction(1, 2),), (-1, math.sqrt(4)))\nb = (mp.mpf('1')/6, sp.Rational(2, 3), "
        "6**-1)",
        "A = [[ 0.   0.   0. ]\n [ 0.5  0.   0. ]\n [-1.   2.   0. ]]\nb = [1/6 2/3 1/6]",
        "A = [0 0 0; 1//2 0 0; -1 2 0]\nb = Rational{Int}[1 // 6, big(2)//3, big\"1\"/6]",
        "A = @SMatrix [0 0 0\n 0.5f0 0 0\n -1 2 0]\nb = [1/6; 2/3; 1/6]",
        "A = [0, 0, 0; ... % first row\n 1/2, 0, 0;\n -1, 2, 0];\nb = 1/6*[1 4 1]';",
        "A = [0 1./2 -1; 0 0 1 + 1; 0 0 0]';\nb = [1 4 1]./6",
        "static const double A[3][3] = {{0, 0, 0}, /* b */ {0.5L, 0, 0},\n {-1.0f, pow(2, 1), 0}}; "
        "// rows\nconst double b[] =\n{1.0/6, (double)2/3, SUN_RCONST(1.0)/6};",
        "A = [[], [0.5_dp], [-1.0d0, 2._8]] ! Kutta\nreal(dp), parameter :: b(3) = (/ 1.0_8/6, &\n "
        "& real(2, dp)/3, 1/6d0 /)",
        "double A[3][3] = {{0}, {0.5}, {-1, 2}};\ndouble b[3] = {\n1.0/6, // 1\n2.0/3, // 2\n1.0/6 "
        "// 3\n};",
        "real(kind=8), parameter :: A(3,3) = reshape([0., .5, -1., 0., 0., 2., &\n 0., 0., 0.], "
        "[3, 3])\n"
        "real(dp),parameter::b(3) = [real(dp) :: 1, 4, 1]/6",
        "A = RESHAPE((/0,0,0, 1,0,0, -2,4,0/), (/3,3/), order=(/2,1/))/2d0\nb = [T(1//6), T(2)/3, "
        "1//6]",
        "A = transpose(reshape([0,0,0, .5,0,0, -1,2,0], shape=[3,3]))\nb = 1/6*np.array([1, 4, 1])",
        "A = np.array([0,0,0, .5,0,0, -1,2,0]).reshape(3, 3)\nb = "
        "Matrix([\n[S(1)/6],\n[2/3],\n[1/6]])",
        "A = [[0]*3, [np.float64(0.5), 0, 0], [-1, 2, 0]]\nb = [1/12 1/3 1/12]*2",
        "A = [0, 0, 0\n 1/2, 0, 0\n -1, 2, 0];\nb = [1/6 ... first\n 2/3 1/6];",
        "A = [0 0 0; 1 0 0; -2 4 0]//2\n#=\nc = [0, 1, 1]\n=#\nb = [1, 4, 1] // 6 # Simpson",
        "A = [0 0 0; 1/2 0 0; -1 2 0];\n%{\nc = [0 1 1];\n%}\nb = [1 4 1]/6",
        "A = [[], [1/2], [-1, 2]]\n#if 0\ndouble b[] = {1, 0, 0};\n#else\ndouble b[] = {1./6, "
        "5./6\n - 1./6, 1./6};\n#endif",
        "A = np.array([0,.5,-1, 0,0,2, 0,0,0]).reshape((3, 3), order='F')\nb = [1/6, (5/6\n -1/6), "
        "1/6]",
        "A = [[], [\u00BD], [\u22121, \u221A4]]\nb = [\"1/6\", \"2\u221A(1/9)\", 1/6]",
        "A = [[], [\u03B1], [-1, \u03B2]]\nb = [1/6, 2/3, 1/6]\nparameters.'\u03B1' = "
        "0.5\nparameters.\u03B2 = 2",
        "A = [[], [1/2], [-1, 2]] # \x83\x8B\x83\x93\x83\x51\x81\x45\nb = [1/6, 2/3, 1/6]"}) {
    const std::string file = std::string("family = runge-kutta\n") + text;
    EXPECT_EQ(entries_of(parse_method(file)), kutta) << text;
    EXPECT_EQ(entries_of(parse_method("Here it is:\n\n```toml\n" + file + "\n```\nGood luck.\n")),
              kutta)
        << text;
  }
}

TEST(Pasted, WhatCouldMeanTwoThingsIsRefused) {
  const std::vector<std::pair<const char*, const char*>> all{
      {"b = [1/2, 1/2\n  1/2]", "m:4: not valid TOML: a comma is missing\n    1/2]"},
      {"b = [1/2, 1/4 1/4]", "m:3: b: an operator is missing here"},
      {"b = [0.125_8, 1]", "a Fortran kind or further digits"},
      {"b = [0.5L, 1/2]\nparameters.L = 2", "an operator is missing"},
      {"b = [1, 1] + 1", "the line goes on after its value"},
      {"b = [1/2\u221A3, 1]", "unexpected"},
      {"b = reshape([1, 0], 2)", "the rows and columns as two numbers"},
      {"b = reshape([1, 0], [2, 2])", "needs 4 entries, and there are 2"},
      {"b = reshape([0, 0, 1, 0], (2, 2))", "NumPy would fill"},
      {"b = [1 1]/2; c = [0 1];", "the line goes on after its value"},
      {"dense = [[1], [0] // 2\n]", "may be a comment or a divisor"},
      {"b = [1/4, 1/4]*2", "Python repeats a list"},
      {"b = [1/2, 1/2", "m:3: not valid TOML: this bracket is never closed"},
      {"b [1/2, 1/2]", "m:3: not valid TOML: expected key = value"}};
  for (const auto& [line, message] : all) {
    const std::string text = std::string("family = runge-kutta\nA = [[], [1]]\n") + line;
    EXPECT_THAT(refusal([&] { parse_method(text, "m"); }), HasSubstr(message)) << line;
  }
  // One formula in a row of a list with commas stays one.
  EXPECT_EQ(parse_method("family = runge-kutta\nA = [[], [3/2 -1/2]]\nb = [0, 1]")
                .coefficients("A")(1, 0)
                .text(),
            "1");
}

TEST(Pasted, OtherLanguagesLeaveTextAndColumnsAlone) {
  const Method method = parse_method(
      "family = runge-kutta\nname = SSP T(2)\ndescription = Heun ... the classic\nclaims.order = "
      "3\nA = reshape([0 1 0 0], [2 2])\nb = (/ 0.25, 0.25 /)*2\ndense = np.array([[1/2], [1/2]])");
  EXPECT_EQ(method.name(), "SSP T(2)");
  EXPECT_EQ(method.claims().order, 3);
  EXPECT_EQ(method.coefficients("A")(1, 0).text(), "1");
  EXPECT_EQ(method.coefficients("b")(0, 1).text(), "1/2");
  EXPECT_EQ(method.coefficients("dense").rows(), 2);
}

TEST(Pasted, StudiesTakeCountsAndRangesAsPeopleWriteThem) {
  const Results results =
      parse_study(
          "time_limit = 30.5\n[methods.'M\u00FCller']\nfamily = 'runge-kutta'\nA = [[0]]\nb = [1]\n"
          "[[check]]\nquantity = 'exact-order'\nmethod = '{gauss:s={1..3},M\u00FCller}'\nexpected "
          "= [2, 4, 6, 1]\n"
          "[[check]]\nquantity = 'drift'\nmethod = 'midpoint'\nproblem = 'oscillator'\nh = "
          "0.1\nsteps = 10_000\nbelow = 1e-12")
          .run();
  EXPECT_EQ(results.checks().size(), 5);
  EXPECT_TRUE(results.passed());
}

TEST(Show, EveryMethodOfTheCatalogueLoadsAgainFromItsFile) {
  for (const std::string& name : detail::catalogue_instances()) {
    const Method method = load_method(name);
    const Method again = parse_method(detail::method_file_text(method));
    const Problem probe = Scheme(method).probes().front();
    EXPECT_LT(distance(state_after(again, probe, "1/1024", 1, {}),
                       state_after(method, probe, "1/1024", 1, {})),
              1e-14L)
        << name;
    EXPECT_EQ(again.claims().order, method.claims().order) << name;
  }
}

TEST(Show, GivesTheTableauAndTheEquations) {
  const Workspace work;
  EXPECT_THAT(work.run("show heun").out, testing::ContainsRegex("1 +\\| 1\nb +\\| 1/2 +1/2"));
  EXPECT_THAT(work.run("show rk4 --latex").out, HasSubstr("b & \\frac{1}{6} & \\frac{1}{3}"));
  EXPECT_THAT(work.run("show kahan --latex").out, HasSubstr("(I - \\frac{h}{2}"));
  EXPECT_THAT(work.run("show triple-jump:of=kahan").out,
              AllOf(HasSubstr("1.35120719195965763404"), HasSubstr("y = x + h*solve(")));
}

TEST(StabilityRegion, OfEulersMethodIsTheDiscAroundMinusOne) {
  const Workspace work;
  ASSERT_EQ(work.run("series euler --out r").code, 0);
  const Curve border = load_results(work.path("r")).jobs.at(0).findings.plots.at(0).curves.at(0);
  EXPECT_GT(border.points.size(), 40);
  for (const auto& [x, y] : border.points) EXPECT_NEAR(std::hypot(x + 1, y), 1, 1e-3);
}

TEST(PastedMatrix, MayHaveCommasInSomeRowsOnly) {
  const Method heun = parse_method("family = 'runge-kutta'\nA = [0, 0; 1 0];\nb = [1/2 1/2];");
  EXPECT_EQ(heun.coefficients("A")(1, 0).text(), "1");
}

}  // namespace

}  // namespace driftless::test
