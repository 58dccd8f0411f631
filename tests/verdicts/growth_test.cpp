#include <cmath>
#include <numbers>
#include <random>

#include <driftless/convergence/detail/long_run/growth.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

/// How often each word comes out, over seeded signals of one kind.
template <class Signal>
std::map<Growth, int> words_for(double periods, Signal signal) {
  constexpr int trials = 100;
  constexpr long steps = 256L * 32;
  std::mt19937 random(11);
  const auto uniform = [&] { return static_cast<double>(random()) / std::mt19937::max(); };
  std::map<Growth, int> counts;
  for (int trial = 0; trial < trials; ++trial) {
    const double length = periods * (1 + uniform() / 4);
    const std::array phases{uniform(), uniform()};
    const double overtone = uniform();
    const auto wave = [&](double share) {
      const double turn = 2 * std::numbers::pi;
      return std::sin(turn * (length * share + phases[0])) +
             overtone * std::sin(turn * (2 * length * share + phases[1]));
    };
    std::vector<detail::ErrorSpan> windows(256);
    const double start = wave(0);
    double walk = 0;
    for (long n = 0; n < steps; ++n) {
      const double share = static_cast<double>(n + 1) / steps;
      walk += 2 * uniform() - 1;
      windows[n / 32].add(signal(share, wave(share) - start, walk));
    }
    ++counts[detail::classify_growth(windows, {.one_rounding = 1e-16L,
                                               .many_roundings = 1e-13L,
                                               .value = 1,
                                               .variation = 2,
                                               .last_variation = 2,
                                               .periods = length})];
  }
  return counts;
}

/// The right word must come at least `least` times in 100, and a wrong one at most `most_wrong`.
template <class Signal>
void expect_word(Growth right, double periods, int least, Signal signal, int most_wrong = 0) {
  std::map<Growth, int> counts = words_for(periods, signal);
  std::string all;
  for (const auto& [growth, count] : counts)
    all += " " + to_string(growth) + " " + std::to_string(count);
  EXPECT_GE(counts[right], least) << periods << " periods:" << all;
  EXPECT_LE(100 - counts[right] - counts[Growth::inconclusive], most_wrong)
      << periods << " periods:" << all;
}

TEST(Growth, IsRightOrInconclusiveOnSignalsOfEveryLength) {
  for (const double periods : {0.1, 0.6, 2.0, 4.0, 10.0, 80.0, 700.0}) {
    const int least = periods < detail::fewest_periods ? 0 : 95;
    expect_word(Growth::bounded, periods, least,
                [](double, double wave, double) { return 1e-5 * wave; });
    expect_word(Growth::linear, periods, least,
                [](double t, double wave, double) { return 1e-5 * (t + wave / 100); });
    expect_word(Growth::superlinear, periods, least,
                [](double t, double wave, double) { return 1e-5 * (t * t + wave / 1000); });
    expect_word(Growth::lost, periods, 100,
                [](double t, double, double) { return std::expm1(-10 * t); });
    expect_word(Growth::blow_up, periods, 100,
                [](double t, double, double) { return std::expm1(50 * t); });
  }
}

TEST(Growth, FindsATrendUnderAnOscillationAsLargeAsItself) {
  for (const double periods : {20.0, 80.0, 700.0})
    expect_word(Growth::linear, periods, 95,
                [](double t, double wave, double) { return 1e-5 * (t + wave); });
}

TEST(Growth, TellsRandomWalks) {
  // One walk in some dozens is as smooth as an oscillation.
  for (const double periods : {80.0, 700.0})
    expect_word(
        Growth::random_walk, periods, 85, [](double, double, double walk) { return 1e-9 * walk; },
        2);
  expect_word(Growth::linear, 80, 100,
              [](double t, double, double walk) { return 1e-9 * (walk + 4000 * t); });
  const auto rounding = words_for(80, [](double, double, double walk) { return 1e-16 * walk; });
  EXPECT_GE(rounding.at(Growth::random_walk), 85);
}

}  // namespace

}  // namespace driftless::test
