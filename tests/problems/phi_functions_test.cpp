#include <cmath>

#include <driftless/numerics/detail/linear/phi_functions.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

template <class Real>
void expect_phi(std::size_t k, const std::vector<Real>& a, const std::vector<std::string>& wanted,
                long double tolerance) {
  Matrix<Real> result(2, 2);
  detail::PhiFunctions<Real>().evaluate(k, Matrix<Real>(2, 2, a), result);
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    const long double entry = values({wanted[i]})[0].to_long_double();
    EXPECT_LE(std::abs(result.entries()[i] - entry), tolerance * std::abs(entry)) << wanted[i];
  }
}

template <class Real>
void expect_every_entry_within(long double tolerance) {
  const std::vector<Real> rotation{0, 0x1p-30, -2500 * 0x1p30, 0};
  expect_phi<Real>(0, rotation, {"cos(50)", "sin(50)/50/2^30", "-50*2^30*sin(50)", "cos(50)"},
                   tolerance);
  expect_phi<Real>(2, rotation, {"(1 - cos(50))/2500", "(50 - sin(50))/50^3/2^30"}, 10 * tolerance);
  expect_phi<Real>(0, {-1, 1e12, 0, -2}, {"exp(-1)", "1e12*(exp(-1) - exp(-2))", "0", "exp(-2)"},
                   tolerance);
  expect_phi<Real>(1, {-1e9, 0, 0, -1}, {"1e-9", "0", "0", "1 - exp(-1)"}, tolerance);
  expect_phi<Real>(0, {-100, 0, 0, 3}, {"exp(-100)", "0", "0", "exp(3)"}, tolerance);
}

TEST(PhiFunctions, KeepTheirDigitsOnBadlyScaledAndStiffMatrices) {
  expect_every_entry_within<double>(3e-16L);
  expect_every_entry_within<long double>(1e-16L);
}

}  // namespace
}  // namespace driftless::test
