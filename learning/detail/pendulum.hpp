#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <driftless/learning/detail/network.hpp>
#include <driftless/methods/method.hpp>
#include <driftless/numerics/progress.hpp>

/// Eidnes's experiment (2022, 6.3): a pendulum's Hamiltonian, learned from noisy orbits.
namespace driftless::detail {

struct Training {
  /// Of both hidden layers.
  std::size_t width = 200;
  /// On each of the 25 orbits, from t = 0 to 20.
  std::size_t samples = 100;
  std::size_t updates = 601;
  /// For the data and the first weights.
  std::uint64_t seed = 0;
};

struct LearnedPendulum {
  /// That of its problem file.
  static constexpr const char* first_line =
      "description = \"A pendulum's Hamiltonian, learned from noisy orbits\"\n";

  Network<double> network;
  /// The mean square, before each update.
  std::vector<double> losses;
  /// The root mean square error of the learned field, on 25 other orbits without noise.
  double field_error = 0;

  /// A problem file that starts at (1, 0).
  [[nodiscard]] std::string problem_text() const;
  /// The learned orbit from (q, 0), at 201 times from 0 to 10.
  [[nodiscard]] std::vector<std::pair<double, double>> orbit(double q) const;
};

/// Adam on the full batch. The result depends on `training` alone, not on the number of threads.
LearnedPendulum learn_pendulum(const Method& method, const Training& training,
                               const Progress& progress = {});

/// The true orbit, likewise.
std::vector<std::pair<double, double>> pendulum_orbit(double q);

}  // namespace driftless::detail
