#include <random>

#include <fmt/format.h>

#include <driftless/conjugacy/series.hpp>
#include <driftless/convergence/detail/rounding/restoration.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>
#include <driftless/numerics/detail/nonlinear/least_change.hpp>
#include <driftless/problems/detail/formula/formula.hpp>
#include <driftless/studies/gtest.hpp>
#include <driftless/studies/study.hpp>
#include <driftless/verdicts/detail/judge.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

using detail::power_of_ten;

/// A number as someone typed it, and the uncertainty that the manual gives to that spelling.
struct Spelled {
  Rational value;
  Rational uncertainty;
  std::string text;
};

Spelled as_decimal(const Rational& value, int digits) {
  const std::string text = BigFloat(value, 400).text(digits);
  const auto exponent = std::lround(std::floor(std::log10(std::abs(value.get_d()))));
  return {*exact(text).rational(), power_of_ten(exponent + 1 - digits), text};
}

Spelled as_double(const Rational& value) {
  const double nearest = BigFloat(value, 53).to_double();
  return {Rational(nearest), abs(Rational(std::nextafter(nearest, 2 * nearest) - nearest)),
          fmt::format("{:.18e}", nearest)};
}

/// The first convergent of the continued fraction whose denominator has this many digits.
Spelled as_fraction(const Rational& value, int digits) {
  std::array<mpz_class, 2> p{0, 1};
  std::array<mpz_class, 2> q{1, 0};
  for (Rational rest = abs(value); q[1] < power_of_ten(digits - 1); rest = 1 / rest) {
    const mpz_class whole = rest.get_num() / rest.get_den();
    p = {p[1], whole * p[1] + p[0]};
    q = {q[1], whole * q[1] + q[0]};
    rest -= whole;
    // A short fraction is exact, and the next term would be the noise of its approximation.
    if (rest < power_of_ten(-50) || 1 - rest < power_of_ten(-50)) {
      const Rational result =
          sgn(value) *
          (rest < fraction(1, 2) ? Rational(p[1], q[1]) : Rational(p[1] + p[0], q[1] + q[0]));
      return {result, 0, result.get_str()};
    }
  }
  const Rational result = sgn(value) * Rational(p[1], q[1]);
  return {result, Rational(1, q[1] * q[1]), result.get_str()};
}

/// An exact method, as a file with a # for each of its numbers.
struct Exemplar {
  std::string name;
  std::string pattern;
  std::vector<Constant> numbers;
  int order;

  [[nodiscard]] std::string text(const std::vector<std::string>& spellings) const {
    std::string result = pattern;
    for (const std::string& spelling : spellings)
      result.replace(result.find('#'), 1, "(" + spelling + ")");
    return result;
  }
};

std::string slots(const std::vector<Constant>& values, std::vector<Constant>& numbers) {
  std::vector<std::string> entries;
  for (const Constant& value : values) {
    entries.emplace_back(value.is_zero() ? "0" : "'#'");
    if (!value.is_zero()) numbers.push_back(value);
  }
  return "[" + detail::joined(entries) + "]";
}

std::string slots(const Matrix<Constant>& matrix, std::vector<Constant>& numbers) {
  std::vector<std::string> rows;
  rows.reserve(matrix.rows());
  for (std::size_t i = 0; i < matrix.rows(); ++i)
    rows.push_back(slots(std::vector(matrix.row(i).begin(), matrix.row(i).end()), numbers));
  return "[" + detail::joined(rows) + "]";
}

Exemplar tableau_of(const Method& method, int order, const std::string& claims) {
  Exemplar result{method.name(), "family = 'runge-kutta'\nA = ", {}, order};
  result.pattern += slots(method.coefficients("A"), result.numbers);
  result.pattern += "\nb = " + slots(method.coefficients("b").entries(), result.numbers);
  result.pattern += fmt::format("\nclaims = {{ order = {}, {} }}", order, claims);
  return result;
}

Method case_file(const std::string& name) {
  return load_method(source_path("tests/cases/" + name + ".toml").string());
}

Exemplar exemplar(int index) {
  const Constant g = 1 / (2 - pow(Constant(2), fraction(1, 3)));
  switch (index) {
    case 0:
      return tableau_of(load_method("gauss:s=3"), 6, "symmetric = true, symplectic = true");
    case 1:
      return tableau_of(load_method("radau-iia:s=3"), 5, "symmetric = false, symplectic = false");
    case 2:
      // Coefficients of 200 stand beside a leading error of 1e-6.
      return tableau_of(detail::restoration_of(case_file("verner6"))->method, 6,
                        "symmetric = false");
    case 3:
      return {"collocation",
              "family = 'continuous-stage'\nM_inverse = [['#', '#'], ['#', '#']]\n"
              "claims = { order = 4, symmetric = true, conserves = 'energy', "
              "conjugate_symplectic_order = 6 }",
              {1, fraction(1, 2), fraction(1, 2), fraction(1, 3)},
              4};
    case 4:
      return {"triple jump",
              "family = 'composition'\nof = 'midpoint'\nweights = ['#', '#', '#']\n"
              "claims = { order = 4, symmetric = true, symplectic = true }",
              {g, 1 - 2 * g, g},
              4};
    default:
      return {"discrete gradient",
              "family = 'discrete-gradient'\nneeds = 'constant-structure'\n"
              "stages = ['z = x + #*(y - x)']\nskew = 'S - #*h^2*S*D2H(z)*S*D2H(z)*S'\n"
              "claims = { order = 4, symmetric = true, conserves = 'energy' }",
              {fraction(1, 2), fraction(1, 12)},
              4};
  }
}

enum class Style : std::uint8_t { six_digits, some_digits, doubles, fractions, mixed };

std::vector<Spelled> respell(const Exemplar& exemplar, Style style, std::mt19937& random) {
  const auto digits = [&](int low, int high) {
    return low + static_cast<int>(random() % (high - low + 1));
  };
  const int decimal_digits = style == Style::six_digits ? 6 : digits(7, 40);
  const int fraction_digits = digits(6, 14);
  std::vector<Spelled> all;
  for (const Constant& number : exemplar.numbers) {
    const Rational value = detail::exact_fraction(number.approximate(300));
    if (style == Style::doubles) {
      all.push_back(as_double(value));
    } else if (style == Style::fractions || (style == Style::mixed && random() % 2 == 0)) {
      all.push_back(as_fraction(value, fraction_digits));
    } else {
      all.push_back(as_decimal(value, style == Style::mixed ? digits(8, 30) : decimal_digits));
    }
  }
  return all;
}

std::vector<std::string> texts_of(const std::vector<Spelled>& numbers) {
  std::vector<std::string> texts;
  std::ranges::transform(numbers, std::back_inserter(texts), &Spelled::text);
  return texts;
}

class Respelled : public testing::TestWithParam<int> {};

TEST_P(Respelled, KeepsItsVerdictsAndLosesThemToATypo) {
  const Exemplar method = exemplar(GetParam());
  std::mt19937 random(2026 + GetParam());
  for (const Style style :
       {Style::six_digits, Style::some_digits, Style::doubles, Style::fractions, Style::mixed}) {
    std::vector<Spelled> numbers = respell(method, style, random);
    const std::string text = method.text(texts_of(numbers));
    SCOPED_TRACE(text);
    for (const Check& check : verify_study({parse_method(text)}, {.quick = true}).run().checks()) {
      EXPECT_EQ(check.status, check.expected.empty() && check.measured.empty()
                                  ? Status::not_applicable
                                  : Status::pass)
          << check.name << ": " << check.exact << ", " << check.measured << "; " << check.note;
    }

    // The others could make up for a slip that is within their own uncertainty, so it goes to one
    // of the least accurate numbers.
    const Rational widest = std::ranges::max(numbers, {}, &Spelled::uncertainty).uncertainty;
    if (widest == 0) continue;
    std::size_t slip = random() % numbers.size();
    while (numbers[slip].uncertainty * 2 < widest) slip = (slip + 1) % numbers.size();
    numbers[slip].text += " + " + Rational(1000 * numbers[slip].uncertainty).get_num().get_str() +
                          "/(" + Rational(1000 * numbers[slip].uncertainty).get_den().get_str() +
                          " + 0)";
    const std::string wrong = method.text(texts_of(numbers));
    detail::Subject subject(parse_method(wrong), {.routes = detail::Routes::exact});
    EXPECT_EQ(judge(subject, detail::properties::order()).status, Status::fail) << wrong;
  }
}

INSTANTIATE_TEST_SUITE_P(Families, Respelled, testing::Range(0, 6));

TEST(Rounding, ReachesMethodsWithoutASeries) {
  // The midpoint rule, with its factor 1/2 typed as three halves of a third.
  const auto midpoint = [](const std::string& third) {
    return parse_method("family = 'equations'\nproblem = 'oscillator'\n[definitions]\nw = '" +
                        third + "*3/2'\n[[variants]]\nslope = [\"w*(p + p')\", \"-w*(q + q')\"]");
  };
  EXPECT_THAT(midpoint("0.333333"), AllOf(HasOrder(2), IsSymmetric(), IsSymplectic()));
  EXPECT_THAT(midpoint("0.333433"), HasOrder(0));
  EXPECT_THAT(
      load_method("projection:of=" + source_path("tests/cases/ralston4-8-digits.toml").string()),
      HasOrder(4));
  EXPECT_THAT(load_method("composition:weights=1.35120719196,-1.70241438392,1.35120719196,of="
                          "multiplier-rigid-body"),
              HasOrder(4));
}

TEST(Rounding, ExactNumbersStayExactHoweverLongTheyAre) {
  const SeriesVerdicts v =
      analyse_series(parse_method("family = 'runge-kutta'\nA = [[], ['1234567/2000000']]\n"
                                  "b = ['234567/1234567', '1000000/1234567']"));
  EXPECT_EQ(v.order.order, 2);
  EXPECT_EQ(v.digits_given, std::nullopt);
  EXPECT_EQ(v.working_digits, std::nullopt);
}

TEST(Rounding, AFailureShowsTheDigitInWhichTwoNumbersDiffer) {
  const Method method =
      parse_method("family = 'runge-kutta'\nA = [[0]]\nb = ['1 + sqrt(2)/10^30']");
  EXPECT_THAT(method.warnings().front(), HasSubstr("1.0000000000000000000000000000014, not to 1"));
  EXPECT_THAT(analyse_series(method).order.failure->found,
              HasSubstr("1.0000000000000000000000000000014"));
}

TEST(Rounding, AMethodThatIsPipedInIsReadOnce) {
  const Workspace work;
  const auto outcome =
      work.shell("cat " + source_path("tests/cases/ralston4-8-digits.toml").string() +
                 " | driftless order /dev/stdin");
  EXPECT_THAT(outcome.out, HasSubstr("order 4 to the digits given")) << outcome.err;
}

TEST(Rounding, NumbersOfVeryDifferentLengthsAreRestoredTogether) {
  const Workspace work;
  // McLachlan and Atela's method of order 4, which a triple jump raises to 5.
  work.write("inner.toml",
             "family = 'splitting'\nneeds = 'quadratic-kinetic-energy'\n"
             "a = [0, 0.5153528374311229364, -0.085782019412973646, 0.4415830236164665242, "
             "0.1288461583653841854]\nb = [0.1344961992774310892, -0.2248198030794208058, "
             "0.7563200005156682911, 0.3340036032863214255]");
  const std::vector<BigFloat> weights = values({"1/(2 - 2^(1/5))", "1 - 2/(2 - 2^(1/5))"});
  for (const int length : {80, 100, 150}) {
    work.write("jump.toml",
               fmt::format("family = 'composition'\nof = 'inner.toml'\nweights = [{0}, {1}, {0}]",
                           weights[0].text(length), weights[1].text(length)));
    EXPECT_EQ(analyse_series(load_method(work.path("jump.toml").string()), 6).order.order, 5)
        << length;
  }
}

TEST(LeastChange, FindsTheNearestPointOfACircleAndADoubleRoot) {
  using detail::LeastChange;
  const detail::LeastChangeGoal goal{10, 0, 1e-20L, 1e-40L};
  // The circle of radius 996 about (600, 800) comes nearest to 0 at (2.4, 3.2).
  const auto circle = [](long radius) {
    return [radius](std::span<const BigFloat> x, long) {
      const BigFloat u = x[0] - Rational(600);
      const BigFloat v = x[1] - Rational(800);
      return std::vector{u * u + v * v - Rational(radius * radius)};
    };
  };
  const LeastChange near = detail::least_change(circle(996), 2, goal);
  EXPECT_EQ(near.outcome, LeastChange::Outcome::solved);
  EXPECT_LT(distance(near.x, values({"2.4", "3.2"})), 1e-15L);
  EXPECT_EQ(detail::least_change(circle(900), 2, goal).outcome, LeastChange::Outcome::out_of_reach);

  const auto square = [](std::span<const BigFloat> x, long) {
    return std::vector{(x[0] - Rational(2)) * (x[0] - Rational(2))};
  };
  EXPECT_LT(distance(detail::least_change(square, 1, goal).x, values({"2"})), 1e-10L);
}

}  // namespace

}  // namespace driftless::test
