#include <driftless/learning/detail/loss.hpp>
#include <driftless/learning/detail/pendulum.hpp>
#include <driftless/numerics/scalars.hpp>
#include <driftless/studies/gtest.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

using namespace detail;
using Real = Mpfr<50>;

const std::vector<std::string> losses{"euler", "rk4", "dg2", "dg3-constant", "dg4-sym-gradient"};

/// Its weights are sixteenths, which its file holds exactly.
Network<double> small_network() {
  RandomNumbers random(1);
  Network<double> network = initial_network({2, 3, 4}, random);
  for (Matrix<double>& parameter : network) {
    for (double& weight : parameter.entries())
      weight = std::round(16 * weight + 4 * random.normal()) / 16;
  }
  return network;
}

Network<Real> widened(const Network<double>& network, int factor = 1) {
  Network<Real> result;
  for (const Matrix<double>& p : network) {
    result.emplace_back(p.rows(), p.columns(),
                        std::vector<Real>(p.entries().begin(), p.entries().end()));
    for (Real& weight : result.back().entries()) weight *= factor;
  }
  return result;
}

Problem small_problem() {
  return parse_problem(LearnedPendulum{small_network(), {}}.problem_text());
}

TEST(Loss, GradientsMatchFiniteDifferencesInMultiprecision) {
  // Far apart, close, and the same.
  const Matrix<Real> x(2, 3, {1, -0.5, 0.25, 0.5, 2, -1});
  const Matrix<Real> y(2, 3, {1.5, -0.5625, 0.25, -0.25, 2.03125, -1});
  const Real h = Real(1) / 2;
  const Real delta("1e-16");
  for (const std::string& name : losses) {
    const Method method = load_method(name);
    Network<Real> network = widened(small_network());
    Network<Real> gradient = widened(small_network(), 0);
    Network<Real> unused = gradient;
    add_loss(method, network, x, y, h, gradient);
    for (std::size_t k = 0; k < network.size(); ++k) {
      for (std::size_t i = 0; i < network[k].entries().size(); ++i) {
        Real& weight = network[k].entries()[i];
        weight += delta;
        const Real above = add_loss(method, network, x, y, h, unused);
        weight -= 2 * delta;
        const Real below = add_loss(method, network, x, y, h, unused);
        weight += delta;
        EXPECT_LT(magnitude(Real((above - below) / (2 * delta) - gradient[k].entries()[i])), 1e-28L)
            << name;
      }
    }
  }
}

TEST(Loss, VanishesOnAStepOfTheStepper) {
  for (const std::string& name : losses) {
    const Method method =
        load_method(name.starts_with("dg") ? name + ":gradient=chain-rule" : name);
    const Matrix<Real> y(
        2, 1, to_reals<Real>(state_after(method, small_problem(), "1/2", 1, digits(50))));
    Network<Real> gradient = widened(small_network(), 0);
    EXPECT_LT(magnitude(add_loss(method, widened(small_network()), {2, 1, {1, 0}}, y,
                                 Real(Real(1) / 2), gradient)),
              1e-96L)
        << name;
  }
}

TEST(Network, IsAHamiltonianLikeAnyOther) {
  const Problem problem = small_problem();
  for (const auto& [name, order] :
       {std::pair<std::string, int>{"dg2", 2}, {"dg3-constant", 3}, {"dg4-sym-gradient", 4}}) {
    EXPECT_THAT(load_method(name + ":gradient=chain-rule"),
                AllOf(HasOrder(order, problem), Conserves("H", problem)));
  }
}

TEST(Network, HasTheDocumentedLayout) {
  const std::string head = "variables = ['q', 'p']\nstart = [1, 0]\n";
  const std::string layers =
      "[[layers]]\nweights = [[1, 2], [3, 4], [0, 1]]\nbiases = [0.5, 0, 0]\n[[layers]]\nweights = "
      "[[5, 6, 7]]\n";
  const Method rk4 = load_method("rk4");
  EXPECT_LT(
      distance(
          state_after(rk4, parse_problem(head + "hamiltonian = 'p^2 + network'\n" + layers), "1/8",
                      2, digits(50)),
          state_after(
              rk4,
              parse_problem(
                  head +
                  "hamiltonian = 'p^2 + 5*tanh(q + 2*p + 1/2) + 6*tanh(3*q + 4*p) + 7*tanh(p)'"),
              "1/8", 2, digits(50))),
      1e-47L);
}

TEST(Network, OfTheWrongShapeNamesItsLayer) {
  const Workspace work;
  for (const auto& [layers, cause] : std::vector<std::pair<std::string, std::string>>{
           {"[[layers]]\nweights = [[1, 2], [3, 4]]\n[[layers]]\nweights = [[1, 2, 3]]",
            "n.toml:6: weights: layer 2: row 1 has 3 entries"},
           {"[[layers]]\nweights = [[1, 2]]\nbiases = [1, 2]",
            "n.toml:5: biases: layer 1: expected 1 biases"},
           {"[[layers]]\nweights = [[1, 2], [3, 4]]",
            "layer 1: the last layer must have one output"}}) {
    work.write("n.toml", "variables = ['q', 'p']\nstart = [1, 0]\n" + layers);
    const auto outcome = work.run("run rk4 n.toml --h 1 --steps 1");
    EXPECT_EQ(outcome.code, 2);
    EXPECT_THAT(outcome.err, HasSubstr(cause));
  }
}

TEST(Training, IsRepeatableAndLowersTheLoss) {
  const Training training{16, 20, 150, 3};
  const LearnedPendulum first = learn_pendulum(load_method("dg2"), training);
  EXPECT_LT(first.losses.back(), 0.95 * first.losses.front());
  EXPECT_EQ(learn_pendulum(load_method("dg2"), training).problem_text(), first.problem_text());
  EXPECT_NE(learn_pendulum(load_method("dg2"), {16, 20, 150, 4}).problem_text(),
            first.problem_text());
  const Workspace work;
  EXPECT_EQ(work.shell("driftless train dg2 n.toml --width 16 --samples 20 --updates 150 --seed 3 "
                       "&& driftless order rk4 n.toml")
                .code,
            0);
  EXPECT_EQ(work.read("n.toml"), first.problem_text());
}

}  // namespace
}  // namespace driftless::test
