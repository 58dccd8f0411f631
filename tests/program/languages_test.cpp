// Pasted code gives what its language gives, or is refused with the cause.
#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/reading/method_file.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

using PastedCases = std::vector<std::pair<std::string, std::string>>;

std::string listed(const Method& method, const std::string& key) {
  std::vector<std::string> texts;
  const Matrix<Constant> array = method.coefficients(key);
  for (const Constant& value : array.entries()) texts.push_back(value.text());
  return detail::joined(texts, " ");
}

Method pasted_case(const std::string& name) {
  return parse_method(read_text(source_path("tests/cases/pasted/" + name + ".toml")), name);
}

/// The text is in line 3, under an A of two stages.
Method with_weights(const std::string& text) {
  return parse_method("family = runge-kutta\nA = [[], [1]]\n" + text, "m");
}

/// The text is in line 3, under a b of two stages.
Method with_matrix(const std::string& text) {
  return parse_method("family = runge-kutta\nb = [0, 1]\n" + text, "m");
}

void expect_refusals(Method (*load)(const std::string&), const PastedCases& cases) {
  for (const auto& [text, cause] : cases) {
    EXPECT_THAT(refusal([&, &pasted = text] { load(pasted); }),
                AllOf(testing::ContainsRegex("^m:[3-9]: "), HasSubstr(cause)))
        << text;
  }
}

TEST(Languages, TheCollectedFilesAreReadAsTheirLanguagesReadThem) {
  EXPECT_EQ(listed(pasted_case("c-if0"), "A"), "0 0 1 0");
  EXPECT_EQ(listed(pasted_case("julia-big"), "A"), "0 0 2/3 0");
  EXPECT_EQ(listed(pasted_case("name-ends-in-e"), "b"), "1/3 2/3");
  const Matrix<Constant> gauss = pasted_case("mathematica-sqrt").coefficients("A");
  EXPECT_NEAR(gauss(0, 1).to_double(), 0.25 - std::sqrt(3.0) / 6, 1e-16);
  const Method wrapped = pasted_case("numpy-wrapped");
  ASSERT_EQ(wrapped.coefficients("b").columns(), 7);
  EXPECT_EQ(wrapped.coefficients("b")(0, 4).to_double(), -0.32237618);
  EXPECT_EQ(wrapped.coefficients("A")(6, 5).to_double(), 0.13095238);
}

TEST(Languages, TheOtherCollectedFilesAreRefusedWithTheCause) {
  for (const auto& [name, cause] :
       PastedCases{{"fortran-q2", ":2: A: 'Q' may start an exponent"},
                   {"julia-hcat", ":2: Julia and MATLAB take these inner arrays as the columns"},
                   {"numpy-power", ":3: an array cannot be part of a power"},
                   {"numpy-star-reshape", ":3: NumPy's reshape fills a matrix by rows"},
                   {"one-by-one", ":2: a21: coefficients are not read one by one"},
                   {"pdf-times-ten", ":2: A: this may be a power of ten"}}) {
    EXPECT_THAT(refusal([&file = name] { pasted_case(file); }), HasSubstr(name + cause));
  }
}

TEST(Languages, ArithmeticThatIsNotOursIsRefused) {
  const std::string integers = "drop the remainder";
  const std::string single = "single precision";
  expect_refusals(with_weights, {{"const double b[] = {1/2, 1/2};", integers},
                                 {"double b[2] = {(double)(1/2), 0.5};", integers},
                                 {"const std::vector<double> b = {0.5, 1/2*1.0};", integers},
                                 {"const double b[] = {pow(4, -1/2), 0.5};", integers},
                                 {"b = {1/2 - sqrt(3.0)/6, 0.5};", integers},
                                 {"b = [a, a]\n[parameters]\nconst double a = 1/2;", integers},
                                 {"real(dp), parameter :: b(2) = [1/2, 1/2]", integers},
                                 {"real(dp), parameter :: b(2) = [real(dp) :: 1/2, 1/2]", integers},
                                 {"real(dp), parameter :: b(2) = [2**(-1), 1]", integers},
                                 {"b = (/ 1, 1 /)/2", integers},
                                 {"b = {1.0/2, 1/2};", integers},
                                 {"b = [1_dp/2_dp, 0]", integers},
                                 {"b = [1/2, &\n 1/2]", integers},
                                 {"b = [1/2 - sqrt(3d0)/6, 1]", integers},
                                 {"real(8), parameter :: b(2) = [0.1, 0.9]", single},
                                 {"double precision, parameter :: b(2) = [1.0/3, 2.0/3]", single},
                                 {"real(dp), parameter :: b(2) = [sqrt(3.0)/6d0, 1d0]", single},
                                 {"const double b[] = {1.0f/3, 2.0f/3};", "rounds this to a float"},
                                 {"const int b[] = {0.5, 0.5};", "an integer type"},
                                 {"const double b[] = {1.0/010, 0.875};", "octal"},
                                 {"const double b[] = {1.0/(2^2), 0.75};", "exclusive or"},
                                 {"b = np.array([1/(2^2), 3/4])", "exclusive or"},
                                 {"import numpy as np\nb = [1//2, 1//2]", "rounds down"},
                                 {"b = np.array([1, 1])//2", "rounds down"},
                                 {"b = [1.0 // 2, 0.5]", "rounds down"},
                                 {"b = [1/4//2, 1/2]", "write the brackets"},
                                 {"b = [1\u00F72, 1]", "drops the remainder"},
                                 {"b = [2^-1^2 3/4];", "(a^b)^c in MATLAB"},
                                 {"b = [5.0f-1, 1/2]", "may start an exponent"},
                                 {"b = [2d-1, 1/2]\nparameters.d = 3/4", "an operator is missing"},
                                 {"b = [2^2\u221A3, 1]", "unexpected"}});
}

TEST(Languages, WhatAPageHasLostIsRefused) {
  const std::string ten = "lost its superscript";
  expect_refusals(with_weights, {{"b = [5 \u00D7 10-1, 0.5]", ten},
                                 {"b = [5.0\u00B710\u22121, 0.5]", ten},
                                 {"b = [5*10\u22121, 0.5]", ten},
                                 {"b = [0.5 \u00D7 100, 0.5]", ten},
                                 {"b = [\u22120.05 \u00D7 101, 1.5]", ten},
                                 {"b = [10\u22121, 0.9]", ten},
                                 {"b = [0\u00B75, 0\u00B75]", "a decimal point or a product"},
                                 {"b = [10\u207B\u00B9, 0.9]", "write a power as in"},
                                 {"b = [0.123 456]", "the digits of one number"}});
}

TEST(Languages, OperationsOnWholeArraysAreRefused) {
  const std::string columns = "as the columns";
  expect_refusals(with_matrix,
                  {{"A = [[0; 1] [0; 0]]", columns},
                   {"A = [[0; 1], [0; 0]]", columns},
                   {"A = [[0 1]', [0 0]']", columns},
                   {"A = [[0\n1] [0\n0]]", columns},
                   {"A = [0; 1;; 0; 0]", "parts the columns"},
                   {"A = hcat([0, 1], [0, 0])", "no function or operator before it"},
                   {"A = RESHAPE([0, 1, 0, 0], [2, 2])/2", "drop the remainder"},
                   {"A = [0 0; 1 0]^2", "part of a power"},
                   {"A = [0 0; 1 0].^2", "part of a power"},
                   {"A = 2**np.array([[0, 0], [1, 0]])", "part of a power"},
                   {"A = {{0, 1}, {0, 0}} // Transpose", "applies a function"},
                   {"A = Matrix([[0, 1], [0, 0]], scan=columns)", "may change the entries"},
                   {"A = np.array([[0, 0], [0.5, 0]], dtype=int)", "may change the entries"},
                   {"A = [[], [1/4]*(2)]", "Python repeats"},
                   {"A = [0, 1 -1; 1, 1 -1]", "two entries"},
                   {"A = [[0, 0], [2 pi]]", "an operator is missing"},
                   {"A = {{0}, {1/2 Sqrt[3]}}", "an operator is missing"},
                   {"A = [[], [1/2\n -1/4]]", "a comma is missing"},
                   {"double A[2][2] = {{0.5}};", "declared with 2 rows"},
                   {"real(8) :: A(2,2) = [[0, 1], [0, 0]]", "joins inner arrays"},
                   {"A = [0 0; 0 0]\nA(2,1) = 1", "once and whole"},
                   {"A = [[0, 0], [0, 0]]\nA[1][0] = 1", "once and whole"},
                   {"A = [0 0; 2 0]\nA /= 2", "once and whole"},
                   {"A := Matrix([[0, 0], [1, 0]]):", "write = for :="}});
}

TEST(Languages, WhatMayOrMayNotBeACommentIsRefused) {
  const std::string branch = "which lines the preprocessor keeps";
  expect_refusals(with_weights,
                  {{"b = [1, 1] // den\nparameters.den = 2", "a comment or a divisor"},
                   {"b = [1, 1] // big(2)", "a comment or a divisor"},
                   {"b = [a, a]\n[parameters]\nn = 2\na = 1 // n", "a comment or a divisor"},
                   {"b = [5 % 4,\n 0]", "take a remainder"},
                   {"b = [1/2 #= old =# + 1/4,\n 1/4]", "Julia ends this comment"},
                   {"#= old\nc = [0, 2]\n# =#\nb = [0, 1]", "Julia ends this comment"},
                   {"b = [0, 1]\n%{\nc = [0 2]", "never closed"},
                   {"b = [0, 1]\n#if 0\nc = [0, 2]", "no #endif"},
                   {"b = [0, 1]\n#ifdef OLD\nc = [0, 2]\n#endif", branch},
                   {"b = [0, 1]\n#if 1\n#else\nc = [0, 2]\n#endif", branch},
                   {"b = [0, 1]\n#if 0\n#elif X\nc = [0, 2]\n#endif", branch}});
}

TEST(Languages, WhatHasOneMeaningIsRead) {
  for (const char* text :
       {"const double b[] = {1/4.0, (double)3/4};",
        "const double b[] = {4/2*0.125, 0.75f}; // 2 stages",
        "const double b[] = {\"1/4\", \"3/4\"};", "real(dp), parameter :: b(2) = [1d0/4, 3/4.0_dp]",
        "real(dp), parameter :: b(2) = [0.25, 0.75]", "b = {1/4, Sqrt[9/16]};",
        "const b = [2^-2, 3 // 4]", "b = Matrix([1/2^2, 3/4])",
        "b = np.array([2**-2, 3/4], dtype=np.float64)", "b = [big\"1\" // big\"4\", 3 // (2*2)]",
        "b = [1/4, 3/4] // weights", "b = [1/4 3/4] % 2 weights", "b = [1e0-1/2, 1+5e-1]/2",
        "b = [2.5 \u00D7 10^-1, (10\u22122\u221A4)/8]",
        "#===== Ralston =====#\n# if in doubt, verify\nb = [1/4, 3/4]\n#==========#",
        "#ifndef RK_H\n#define RK_H\ndouble b[] = {0.25, 0.75};\n#endif",
        "#if 0 /* old */\n#ifdef X\nb = [1]\n#else\nb = [2]\n#endif\n#else\nb = [1/4, 3/4]\n#endif",
        "%{\n%{\n%}\nb = [1 0]\n%}\nb = [1 3]/4"}) {
    EXPECT_EQ(listed(with_weights(text), "b"), "1/4 3/4") << text;
  }
  for (const char* text :
       {"A = [[0, 0]\n [1, 0]]", "A = [[0 0] [1 0]]", "A = [0 0 % 1\n 1 0 % 2\n];"})
    EXPECT_EQ(listed(with_matrix(text), "A"), "0 0 1 0") << text;
}

TEST(Languages, AListThatNumPyWrapsIntoFullLinesIsOneList) {
  const Method method = parse_method(
      "family = splitting\n"
      "a = [ 1.25000000e-01 -2.50000000e-05  1.25000000e-01  1.25000000e-01\n"
      "  1.25000000e-01  1.25000000e-01 -1.25000000e-01  5.00025000e-01]\n"
      "b = [1, 1, 1, 1, 1, 1, 1, 1]/8");
  EXPECT_EQ(listed(method, "a"), "1/8 -1/40000 1/8 1/8 1/8 1/8 -1/8 20001/40000");
}

TEST(Messages, ListEachKeyOnce) {
  const std::string message = refusal([] { with_weights("b = [0, 1]\nzzzzzzz = 1"); });
  const std::vector<std::string> keys = detail::split(message, ',');
  EXPECT_EQ(std::ranges::count(keys, "digits"), 1) << message;
  EXPECT_EQ(std::ranges::count(keys, "A"), 1) << message;
}

TEST(Messages, BlameTheKeyThatWasNotReadAndNotTheNameUnderIt) {
  const std::string head =
      "family = equations\nproblem = lotka-volterra-2\nslope = ['g*x*(1 - y)', 'y*(x - 1)']\n";
  EXPECT_THAT(refusal([&] { parse_method(head + "unknowns = { g = 1 }", "m"); }),
              HasSubstr("m:4: unknowns: this key belongs to family = \"stages\""));
  EXPECT_THAT(refusal([&] { parse_method(head + "[definitons]\ng = 1", "m"); }),
              HasSubstr("did you mean 'definitions'?"));
}

TEST(Show, WritesARelaxationAsItsStages) {
  const std::string text = detail::method_file_text(load_method("relaxation:of=heun"));
  EXPECT_THAT(text,
              AllOf(HasSubstr("family = \"stages\""), HasSubstr("k2 = f(x + h*(a2_1*k1))"),
                    HasSubstr("b_2 = \"1/2\""), HasSubstr("H(y) = H(x)"), Not(HasSubstr("of = "))));
}

TEST(Limits, AConstantOfAMethodIsShorterThanOneOfAProblem) {
  for (const char* text : {"family = runge-kutta\nA = [[], [1/2^99990]]\nb = [0, 1]",
                           "family = runge-kutta\nA = [[0]]\nb = [g]\nparameters.g = 2^99990",
                           "family = stages\nstages = ['y = x + h*f(x + h*f(x)/2^99990)']"}) {
    EXPECT_THAT(refusal([&] { parse_method(text); }), HasSubstr("the limit is 32768 bits")) << text;
  }
  EXPECT_EQ(exact("1/2^99990").sign(), 1);
}

}  // namespace
}  // namespace driftless::test
