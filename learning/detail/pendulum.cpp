#include <algorithm>
#include <cmath>
#include <numeric>

#include <tbb/parallel_for.h>

#include <driftless/learning/detail/loss.hpp>
#include <driftless/learning/detail/pendulum.hpp>
#include <driftless/methods/scheme.hpp>
#include <driftless/problems/field.hpp>

namespace driftless::detail {
namespace {

using PhasePoint = std::pair<double, double>;
constexpr std::size_t orbit_count = 25;
constexpr double duration = 20;
constexpr double noise = 0.1;

const Problem& pendulum() {
  static const Problem problem = driftless::load_problem("pendulum");
  return problem;
}

/// To rounding level.
std::vector<PhasePoint> true_orbit(PhasePoint start, double spacing, std::size_t count) {
  const auto orbit = Scheme(driftless::load_method("gauss:s=4")).orbit(pendulum(), {});
  const long substeps = std::lround(std::ceil(spacing / 0.02));
  orbit->start({}, std::vector{BigFloat::exactly(start.first), BigFloat::exactly(start.second)},
               BigFloat::exactly(spacing / static_cast<double>(substeps)));
  std::vector<PhasePoint> points{start};
  while (points.size() < count && orbit->advance(substeps)) {
    points.emplace_back(orbit->state()[0].to_double(), orbit->state()[1].to_double());
  }
  return points;
}

/// A direction from the square, at a radius from 2 to 3. Each state is a column.
Matrix<double> random_orbit(std::size_t samples, RandomNumbers& random) {
  const double q = 2 * random.uniform() - 1;
  const double p = 2 * random.uniform() - 1;
  const double factor = (2 + random.uniform()) / std::hypot(q, p);
  const std::vector<PhasePoint> points =
      true_orbit({factor * q, factor * p}, duration / static_cast<double>(samples - 1), samples);
  Matrix<double> states(2, samples);
  for (std::size_t j = 0; j < samples; ++j) std::tie(states(0, j), states(1, j)) = points.at(j);
  return states;
}

Matrix<double> columns(const Matrix<double>& states, std::size_t first, std::size_t count) {
  Matrix<double> part(states.rows(), count);
  for (std::size_t i = 0; i < states.rows(); ++i)
    std::ranges::copy(states.row(i).subspan(first, count), part.row(i).begin());
  return part;
}

/// The network's field at each column, or the slope of `method` from there.
Matrix<double> learned_slope(const Network<double>& network, const Matrix<double>& states,
                             const Method& method, double h) {
  Backpropagation<double> tape;
  NetworkPass<double> pass(tape, network, states.columns());
  auto* const x = tape.leaf(states);
  return SlopePrediction<double>(tape, pass, x, x, h)(method)->value;
}

Network<double> zeros_like(Network<double> network) {
  for (Matrix<double>& parameter : network) std::ranges::fill(parameter.entries(), 0);
  return network;
}

/// Kingma and Ba's method, with the weight decay added to the gradient.
class Adam {
 public:
  explicit Adam(const Network<double>& network) : mean_(zeros_like(network)), square_(mean_) {}

  /// The gradient is the sum of `parts`, over `count`.
  void update(Network<double>& network, const std::vector<Network<double>>& parts, double count) {
    constexpr double rate = 1e-3;
    constexpr double decay = 1e-4;
    constexpr double beta1 = 0.9;
    constexpr double beta2 = 0.999;
    ++steps_;
    const double mean_bias = 1 - std::pow(beta1, steps_);
    const double square_bias = 1 - std::pow(beta2, steps_);
    for (std::size_t k = 0; k < network.size(); ++k) {
      for (std::size_t i = 0; i < network[k].entries().size(); ++i) {
        double& weight = network[k].entries()[i];
        double g = decay * weight;
        for (const Network<double>& part : parts) g += part[k].entries()[i] / count;
        double& m = mean_[k].entries()[i];
        double& v = square_[k].entries()[i];
        m = beta1 * m + (1 - beta1) * g;
        v = beta2 * v + (1 - beta2) * g * g;
        weight -= rate * m / mean_bias / (std::sqrt(v / square_bias) + 1e-8);
      }
    }
  }

 private:
  Network<double> mean_, square_;
  int steps_ = 0;
};

double field_error(const Network<double>& network, const std::vector<Matrix<double>>& orbits) {
  const Method euler = driftless::load_method("euler");
  Field<double> field(pendulum());
  double sum = 0;
  for (const Matrix<double>& states : orbits) {
    const Matrix<double> learned = learned_slope(network, states, euler, 1);
    for (std::size_t j = 0; j < states.columns(); ++j) {
      std::array<double, 2> f{};
      field(0, std::array{states(0, j), states(1, j)}, f);
      sum += (std::pow(learned(0, j) - f[0], 2) + std::pow(learned(1, j) - f[1], 2)) /
             static_cast<double>(states.columns());
    }
  }
  return std::sqrt(sum / static_cast<double>(orbits.size()));
}

}  // namespace

LearnedPendulum learn_pendulum(const Method& method, const Training& training,
                               const Progress& progress) {
  RandomNumbers random(training.seed);
  std::vector<Matrix<double>> data;
  std::vector<Matrix<double>> unseen;
  while (data.size() < orbit_count) {
    data.push_back(random_orbit(training.samples, random));
    for (double& entry : data.back().entries()) entry += noise * random.normal();
    unseen.push_back(random_orbit(training.samples, random));
  }
  LearnedPendulum result{initial_network({2, training.width, training.width}, random), {}};
  const std::size_t pairs = training.samples - 1;
  const double h = duration / static_cast<double>(pairs);
  const auto count = static_cast<double>(2 * orbit_count * pairs);
  Adam adam(result.network);
  std::vector<Network<double>> gradients(orbit_count);
  std::vector<double> losses(orbit_count);
  while (result.losses.size() < training.updates) {
    if (progress)
      progress(static_cast<double>(result.losses.size()) / static_cast<double>(training.updates));
    tbb::parallel_for(std::size_t{0}, orbit_count, [&](std::size_t i) {
      gradients[i] = zeros_like(result.network);
      losses[i] = add_loss(method, result.network, columns(data[i], 0, pairs),
                           columns(data[i], 1, pairs), h, gradients[i]);
    });
    result.losses.push_back(std::accumulate(losses.begin(), losses.end(), 0.0) / count);
    adam.update(result.network, gradients, count);
  }
  result.field_error = field_error(result.network, unseen);
  return result;
}

std::string LearnedPendulum::problem_text() const {
  return std::string(first_line) + "variables = [\"q\", \"p\"]\nstart = [1, 0]\nt_end = 10\n" +
         layers_text(network);
}

std::vector<PhasePoint> LearnedPendulum::orbit(double q) const {
  constexpr double h = 0.025;
  const Method rk4 = driftless::load_method("rk4");
  Matrix<double> x(2, 1, {q, 0});
  std::vector<PhasePoint> points;
  for (int n = 0; n <= 400; ++n) {
    if (n % 2 == 0) points.emplace_back(x(0, 0), x(1, 0));
    const Matrix<double> slope = learned_slope(network, x, rk4, h);
    for (const std::size_t i : {0U, 1U}) x(i, 0) += h * slope(i, 0);
  }
  return points;
}

std::vector<PhasePoint> pendulum_orbit(double q) { return true_orbit({q, 0}, 0.05, 201); }

}  // namespace driftless::detail
