// Files as people save and type them, and files beyond the limits.
#include <fmt/format.h>

#include "support.hpp"

namespace driftless::test {
namespace {

std::string repeated(const std::string& piece, int times) {
  std::string text;
  for (int i = 0; i < times; ++i) text += piece;
  return text;
}

TEST(RealFiles, AnyEncodingLineEndPathAndLocaleGiveTheSameResult) {
  const Workspace work;
  work.write("clean.toml",
             "# Hénon’s\nname = \"é\"\nvariables = [\"q\", \"p\"]\nstart = [0.5, 0]\nhamiltonian = "
             "\"p^2/2 + q^4·2\"\n");
  const std::string command = "driftless compare euler --quick --t-end 1/8 --problem ";
  const std::string wanted =
      work.shell(command + "clean.toml && grep -o '<h1>.*</h1>' report/index.html").out;
  EXPECT_THAT(wanted, HasSubstr("Comparison on é"));
  for (const char* save :
       {R"(printf '\357\273\277' | cat - clean.toml)", "iconv -f UTF-8 -t UTF-16 clean.toml",
        "iconv -f UTF-8 -t UTF-16BE clean.toml", "iconv -f UTF-8 -t WINDOWS-1252 clean.toml",
        R"(sed 's/$/\r/' clean.toml)", R"(tr '\n' '\r' < clean.toml)"}) {
    const auto outcome = work.shell(fmt::format(
        "mkdir -p 'mes données' && {} > 'mes données/a: b.toml' && LC_ALL=de_DE.UTF-8 {}"
        "'mes données/a: b.toml' --out 'l’été 1' && grep -o '<h1>.*</h1>' 'l’été 1/index.html'",
        save, command));
    EXPECT_EQ(outcome.out, wanted) << save << outcome.err;
  }
}

TEST(RealFiles, FormulasMayBeTypedInManyWays) {
  for (const auto& [typed, plain] :
       std::vector<std::pair<std::string, std::string>>{{"2**3", "8"},
                                                        {"ln(1)", "0"},
                                                        {"\u22122", "-2"},
                                                        {"2\u00B73\u00D74", "24"},
                                                        {"1\u00A0+\u202F1", "2"},
                                                        {".5", "1/2"},
                                                        {"1.", "1"},
                                                        {"1D-3", "1/1000"},
                                                        {"1e\u22123", "1/1000"},
                                                        {"1//3", "1/3"},
                                                        {"3\u00B2", "9"},
                                                        {"1_000", "1000"},
                                                        {"\u03C0 - pi", "0"}}) {
    EXPECT_TRUE((exact(typed) - exact(plain)).is_zero()) << typed;
  }
  const Problem greek = parse_problem(
      "variables = ['θ', 'ω']\nstart = [.5, 1/3]\nhamiltonian = 'ω^2/2 − "
      "α·cos(θ)'\n[parameters]\nα = 1.");
  EXPECT_EQ(greek.start()[1].text(), "1/3");
}

TEST(RealFiles, ATriangleAndAnyLetterCaseAreUnderstood) {
  const Problem kepler = load_problem("Kepler");
  const auto wanted = state_after(load_method("RK4"), kepler, "1/10", 1, {});
  for (const char* a :
       {"[[], [0.5], [0, 0.5], [0, 0, 1]]", "[[0], [0.5, 0], [0, 0.5], [0, 0, 1, 0]]",
        "[[0.5], [0, 0.5], [0, 0, 1]]"}) {
    EXPECT_EQ(state_after(parse_method(fmt::format(
                              "family = 'Runge-Kutta'\nA = {}\nb = [1/6, 1/3, 1/3, 1/6]", a)),
                          kepler, "1/10", 1, {}),
              wanted);
  }
}

TEST(RealFiles, WhatIsAmbiguousGetsItsLineAndTheLikelyFix) {
  const std::string head = "variables = ['x']\nstart = [1]\n";
  for (const auto& [rest, message] : std::vector<std::pair<std::string, std::string>>{
           {"field = ['2x']", "f:3: field: an operator is missing here; write a product with *"},
           {"field = ['0,5*x']", "f:3: field: unexpected comma; a decimal takes a point"},
           {"field = [0,5]", "a decimal takes a point"},
           {"field = [1]\nt_end = 0,5", "a decimal takes a point"},
           {"field = ['x' 'x', 1]", "f:3: not valid TOML: a comma is missing"},
           {"field = ['x(1 - x)']", "write a product as x*(...)"},
           {"feild = ['x']", "f:3: unknown key 'feild'; did you mean 'field'?"},
           {"field = ['a']\n[definitions]\na = 'b'\nb = 'c + 1'\nc = 'a'",
            "f:5: a: circular definition: a -> b -> c -> a"}}) {
    EXPECT_THAT(refusal([text = head + rest] { parse_problem(text, "f"); }), HasSubstr(message));
  }
  EXPECT_THAT(refusal([] { parse_method("family = 'continuous-stage'\nm = [[1]]", "f"); }),
              HasSubstr("f:2: m: unknown key 'm'; did you mean 'M'?"));
}

TEST(Limits, AFlatSumOfAHundredThousandTermsIsBelowThem) {
  std::string sum = "0";
  for (int i = 1; i <= 100'000; ++i) sum += fmt::format(" + (y + {})^2", i);
  // The sum of i^2 up to n is n (n + 1) (2n + 1)/6.
  EXPECT_EQ(state_after(load_method("euler"), scalar_problem(sum, "0"), "1", 1, {})[0].to_double(),
            333338333350000.0);
}

TEST(Limits, ALongChainOfDefinitionsNeedsNoDeepStack) {
  std::string text = "variables = ['y']\nstart = [0]\nfield = ['a0']\n[definitions]\n";
  for (int i = 0; i < 50'000; ++i) text += fmt::format("a{} = 'a{} + 1'\n", i, i + 1);
  EXPECT_EQ(state_after(load_method("euler"), parse_problem(text + "a50000 = 'y'"), "1", 1, {})[0]
                .to_double(),
            50'000);
}

TEST(Limits, EachIsARefusal) {
  for (const auto& [formula, cause] : std::vector<std::pair<std::string, std::string>>{
           {"9^9^9", "too large"},
           {"exp(exp(99))", "too large"},
           {"sqrt(2)^(10^9)", "too large"},
           {"1e999999999999", "the limit is"},
           {repeated("(", 100'000) + "1", "nested more than 200"},
           {repeated("-", 100'000) + "1", "nested more than 200"},
           {repeated("1^", 100'000) + "1", "nested more than 200"},
           {"sqrt(-1)", "not a real number"}}) {
    EXPECT_THAT(refusal([text = formula] { exact(text); }), HasSubstr(cause));
  }
  EXPECT_THAT(refusal([] { parse_problem("start = " + repeated("[", 100'000)); }),
              HasSubstr("nested more than 200"));
  EXPECT_THAT(refusal([] { parse_problem(repeated("a.", 100'000) + "a = 1"); }),
              HasSubstr("nested more than 200"));
  EXPECT_THAT(refusal([] { parse_problem("variables = ['x[1..200000]', 'y']"); }),
              HasSubstr("the limit is 200000 variables"));
  EXPECT_THAT(refusal([] { load_method(repeated("suzuki:of=", 7) + "avf"); }),
              HasSubstr("limited to 10000 substeps"));

  const Workspace work;
  work.write("self.toml", "family = 'composition'\nof = 'self.toml'\nweights = [1]");
  for (const auto& [arguments, cause] : std::vector<std::pair<std::string, std::string>>{
           {"order /dev/zero", "larger than the limit of 16 MiB"},
           {"order self.toml", "circular definition"},
           {"order gauss:s=1000", "from 1 to 64"},
           {"series avf --max-order 40", "limited to orders 1 to 13"},
           {"reference kepler --digits 1000000", "1 to 5000 digits"},
           {"run rk4 kepler --h 1e-99 --t-end 1", "number of steps"},
           {"run rk4 fput:n=1000000 --h 1", "the limit is 200000 variables"}}) {
    const auto outcome = work.run(arguments);
    EXPECT_EQ(outcome.code, 2) << arguments;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace driftless::test
