// Tables as libraries print them: computed in double, or with digits of many lengths.
#include <cmath>
#include <random>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>
#include <driftless/numerics/matrix.hpp>
#include <driftless/verdicts/series.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

using Rows = std::vector<std::vector<std::string>>;

/// The last row holds the weights.
std::string tableau_file(const Rows& rows, int order) {
  std::vector<std::string> lists;
  for (const auto& row : rows) lists.push_back("['" + detail::joined(row, "', '") + "']");
  const std::string b = lists.back();
  lists.pop_back();
  return fmt::format("family = 'runge-kutta'\nA = [{}]\nb = {}\nclaims = {{ order = {} }}\n",
                     detail::joined(lists), b, order);
}

Check order_row_of(const std::string& text) { return rows_of(parse_method(text)).at("order"); }

Method case_method(const std::string& name) {
  return load_method(source_path("tests/cases/" + name + ".toml").string());
}

/// The integral from 0 to `end` of Lagrange's polynomial j, through its coefficients in the power
/// basis. That loses digits, as a script in double would.
double lagrange_integral(const std::vector<double>& c, std::size_t j, double end) {
  std::vector<double> polynomial{1};
  for (std::size_t k = 0; k < c.size(); ++k) {
    if (k == j) continue;
    polynomial.insert(polynomial.begin(), 0);
    for (std::size_t i = 0; i < polynomial.size(); ++i)
      polynomial[i] = (polynomial[i] - (i + 1 < polynomial.size() ? c[k] * polynomial[i + 1] : 0)) /
                      (c[j] - c[k]);
  }
  double sum = 0;
  for (std::size_t i = 0; i < polynomial.size(); ++i)
    sum += polynomial[i] * std::pow(end, i + 1) / static_cast<double>(i + 1);
  return sum;
}

Rows collocation_in_double(const std::vector<double>& c) {
  Rows rows(c.size() + 1);
  for (std::size_t i = 0; i <= c.size(); ++i) {
    for (std::size_t j = 0; j < c.size(); ++j)
      rows[i].push_back(fmt::format("{}", lagrange_integral(c, j, i < c.size() ? c[i] : 1)));
  }
  return rows;
}

/// The coefficients of a catalogue method, each printed by `print`.
Rows printed(const std::string& method, const std::function<std::string(const Constant&)>& print) {
  Rows rows;
  for (const char* key : {"A", "b"}) {
    const Matrix<Constant> values = load_method(method).coefficients(key);
    for (std::size_t i = 0; i < values.rows(); ++i)
      std::ranges::transform(values.row(i), std::back_inserter(rows.emplace_back()), print);
  }
  return rows;
}

/// Adds `size` to an entry that is not 0, and keeps its number of decimal places.
Rows with_slip(Rows rows, const Rational& size, std::mt19937& random) {
  for (;;) {
    const std::size_t i = random() % rows.size();
    std::string& entry = rows[i][random() % rows[i].size()];
    // No condition sees the last stage if its weight is 0.
    if (entry.size() < 8 || (i + 2 == rows.size() && rows.back()[i] == "0")) continue;
    entry = BigFloat(*exact(entry).rational() + size, 400).text(static_cast<int>(entry.size()) - 2);
    return rows;
  }
}

TEST(ComputedTables, CollocationInDoubleGetsItsOrderAndLosesItToASlip) {
  std::mt19937 random(24);  // NOLINT(bugprone-random-generator-seed): tests must repeat
  // Collocation has the order of its quadrature rule (Hairer, Norsett and Wanner, II.7.9).
  for (const auto& [method, order] : {std::pair{"gauss:s=2", 4},
                                      {"gauss:s=3", 6},
                                      {"radau-iia:s=3", 5},
                                      {"lobatto-iiia:s=4", 6}}) {
    std::vector<double> c;
    const Matrix<Constant> nodes = load_method(method).coefficients("c");
    for (const Constant& node : nodes.entries()) c.push_back(node.to_double());
    const Rows rows = collocation_in_double(c);
    const std::string right = tableau_file(rows, order);
    EXPECT_EQ(order_row_of(right).status, Status::pass) << right;
    const std::string wrong =
        tableau_file(with_slip(rows, fraction(3, 100'000'000'000), random), order);
    EXPECT_LT(analyse_series(parse_method(wrong), order).order.order.value_or(order), order)
        << wrong;
  }
  for (std::size_t s = 3; s <= 5; ++s) {
    std::vector<double> c(s);
    for (std::size_t i = 0; i < s; ++i)
      c[i] = (static_cast<double>(i) + 0.2 + static_cast<double>(random() % 997) / 1700) /
             static_cast<double>(s);
    const std::string text = tableau_file(collocation_in_double(c), static_cast<int>(s));
    EXPECT_EQ(order_row_of(text).status, Status::pass) << text;
  }
}

TEST(ComputedTables, MixedNumbersOfDigitsKeepTheOrderAndShowASlip) {
  std::mt19937 random(2024);  // NOLINT(bugprone-random-generator-seed): tests must repeat
  for (const auto& [method, order] : {std::pair{"gauss:s=3", 6},
                                      {"radau-iia:s=3", 5},
                                      {"dormand-prince5", 5},
                                      {"lobatto-iiib:s=4", 6}}) {
    const Rows rows = printed(method, [&](const Constant& value) {
      return value.is_zero() ? "0"
                             : value.approximate(400).text(14 + static_cast<int>(random() % 47));
    });
    const std::string right = tableau_file(rows, order);
    EXPECT_EQ(order_row_of(right).status, Status::pass) << right;
    const std::string wrong =
        tableau_file(with_slip(rows, fraction(1, 1'000'000'000), random), order);
    EXPECT_LT(analyse_series(parse_method(wrong), order).order.order.value_or(order), order)
        << wrong;
  }
}

TEST(ComputedTables, ALongNumeratorMakesNoOtherNumberNoise) {
  EXPECT_EQ(
      order_row_of(
          tableau_file({{"0", "0"}, {"2.0/3.0", "0"}, {"2500000000001.0/10000000000004.0", "0.75"}},
                       2))
          .status,
      Status::pass);
}

TEST(ComputedTables, ThoseOfUsersPass) {
  for (const char* name : {"gauss4-from-numpy", "collocation5-from-numpy", "kvaerno3"}) {
    for (const auto& [property, row] : rows_of(case_method(name))) {
      EXPECT_TRUE(row.expected.empty() || row.status == Status::pass)
          << row.name << ": " << row.note;
    }
  }
}

TEST(ComputedTables, NoiseForZeroIsZero) {
  // The first stage of Lobatto IIIA is explicit, and an optimiser leaves this in its row.
  Rows rows = printed("lobatto-iiia:s=4", [](const Constant& value) {
    return fmt::format("{:.15g}", value.to_double());
  });
  rows[0] = {"3.62671059311602e-16", "-1.31988512519898e-15", "0", "7.5e-17"};
  const std::map<std::string, Check> checks = rows_of(parse_method(tableau_file(rows, 6)));
  EXPECT_EQ(checks.at("order").status, Status::pass);
  EXPECT_EQ(checks.at("symmetric").verdict->found, Level::every());
  EXPECT_EQ(checks.at("A-stable").verdict->found, Level::every());
}

TEST(ComputedTables, AShortExactDecimalDoesNotBlurLongOnes) {
  // Kutta's methods of order 3, for c2 = 0.3515625 and c3 = sqrt(1/2).
  const Constant u = fraction(45, 128);
  const Constant v = pow(Constant(fraction(1, 2)), fraction(1, 2));
  const Constant a32 = v * (v - u) / (u * (2 - 3 * u));
  const Constant b2 = (2 - 3 * v) / (6 * u * (u - v));
  const Constant b3 = (2 - 3 * u) / (6 * v * (v - u));
  const auto text = [](const Constant& value) { return value.approximate(400).text(60); };
  const Check row = order_row_of(tableau_file({{"0", "0", "0"},
                                               {"0.3515625", "0", "0"},
                                               {text(v - a32), text(a32), "0"},
                                               {text(1 - b2 - b3), text(b2), text(b3)}},
                                              3));
  EXPECT_EQ(row.status, Status::pass);
  EXPECT_EQ(row.digits_given, 60);
}

TEST(ComputedTables, ATableIsToldHowManyOfItsDigitsAreRight) {
  std::mt19937 random(27);  // NOLINT(bugprone-random-generator-seed): tests must repeat
  const Rows rows = printed("radau-iia:s=3", [&](const Constant& value) {
    const Constant error =
        fraction(static_cast<long>(random() % 2001) - 1000, 1000) * pow(Constant(10), -30);
    return (value * (1 + error)).approximate(400).text(50);
  });
  const Check row = order_row_of(tableau_file(rows, 5));
  EXPECT_EQ(row.status, Status::fail);
  EXPECT_THAT(row.obtained, testing::MatchesRegex("5 to 3[01] of its 50 digits"));
  EXPECT_EQ(
      order_row_of(tableau_file(rows, 5) + fmt::format("digits = {}", *row.digits_given)).status,
      Status::pass);

  // A claim that is wrong at any number of digits gets the true order, and no hint.
  const Check wrong = order_row_of(tableau_file(rows, 6));
  EXPECT_EQ(wrong.verdict->found, Level::exactly(5));
  EXPECT_THAT(wrong.note, Not(HasSubstr("accepts")));
}

TEST(ComputedTables, ALargeOneIsJudgedWithoutAnExactSolution) {
  // Gauss's method has R(z) with |R(iy)| = 1, and the highest coefficient of R is 2e-9.
  const Rows rows =
      printed("gauss:s=8", [](const Constant& value) { return value.approximate(400).text(70); });
  const std::map<std::string, Check> checks = rows_of(parse_method(tableau_file(rows, 16)));
  EXPECT_EQ(checks.at("order").status, Status::pass) << checks.at("order").note;
  EXPECT_EQ(checks.at("A-stable").verdict->found, Level::every());
}

}  // namespace
}  // namespace driftless::test
