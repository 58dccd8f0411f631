#include <cstdlib>
#include <random>

#include <driftless/config.hpp>
#include <driftless/numerics/detail/compiled/machine_code.hpp>
#include <driftless/numerics/detail/compiled/recording.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

// NOLINTBEGIN(concurrency-mt-unsafe): no other thread runs
TEST(MachineCode, GivesTheDigitsAndTheWorkOfTheInterpreter) {
  if (DRIFTLESS_HAS_ASMJIT == 0) GTEST_SKIP() << "this build lacks AsmJit";
  const Problem forced = parse_problem(R"toml(
variables = ["q", "p"]
start = [1, 0]
field = ["p/sqrt(1 + p^2)", "-sin(q) - q^3/(2 + cos(t)) + (2 + q)^(1/3)/10"])toml");
  const auto run = [](const char* method, const Problem& problem) {
    const std::uint64_t before = detail::evaluation_count;
    const auto state = state_after(load_method(method), problem, "1/100", 4501, {});
    return std::pair(to_reals<double>(state), detail::evaluation_count - before);
  };
  for (const Problem& problem : {load_problem("kepler"), forced}) {
    for (const char* method : {"dormand-prince5", "verlet", "symplectic-euler", "yoshida6",
                               "gauss:s=2", "ep-collocation:s=2", "ep-collocation:s=4", "ros3p"}) {
      setenv("DRIFTLESS_INTERPRET", "1", 1);
      const std::size_t before = detail::MachineCode::compiled_count;
      const auto interpreted = run(method, problem);
      ASSERT_EQ(detail::MachineCode::compiled_count, before) << method;
      unsetenv("DRIFTLESS_INTERPRET");
      const auto compiled = run(method, problem);
      ASSERT_GT(detail::MachineCode::compiled_count, before) << method;
      EXPECT_EQ(compiled.first, interpreted.first) << method << " on " << problem.name();
      EXPECT_EQ(compiled.second, interpreted.second) << method << " on " << problem.name();
    }
  }
}
// NOLINTEND(concurrency-mt-unsafe)

/// Overwrites random entries with the results of random operations, more than there are registers.
template <class Real>
void stir(std::vector<Real>& x, unsigned seed) {
  using std::sqrt;
  std::mt19937 random(seed);
  for (int k = 0; k < 200; ++k) {
    const Real a = x[random() % x.size()];
    const Real b = x[random() % x.size()];
    const std::array<Real, 7> results{a + b, a - b, a * b, a / (b * b + 1), -a, sqrt(a * a + 0.25),
                                      b};
    x[random() % x.size()] = results.at(random() % results.size());
  }
}

TEST(MachineCode, ComputesRandomProgramsInPlace) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    std::vector<double> x(40);
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = std::sin(static_cast<double>(i + 1));
    const auto record = [&](detail::Recording& recording) {
      std::vector<detail::Traced> values = recording.read(0, x.size());
      stir(values, seed);
      recording.write(0, values);
    };
    detail::MachineCode code;
    for (int request = 0; request < 5000; ++request) code.is_ready(200, record);
    if (DRIFTLESS_HAS_ASMJIT == 0) GTEST_SKIP() << "this build lacks AsmJit";
    ASSERT_TRUE(code.is_ready(200, record));
    std::vector<double> wanted = x;
    stir(wanted, seed);
    code(x.data());
    EXPECT_EQ(x, wanted) << seed;
  }
}

}  // namespace

}  // namespace driftless::test
