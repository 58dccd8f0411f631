#pragma once

#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include <driftless/numerics/matrix.hpp>

namespace driftless::detail {

/// H(x) = w . tanh(W_L ... tanh(W_1 x + b_1) ... + b_L). The parameters are W_1, b_1, ..., W_L,
/// b_L, each with a row for each output, and then w as a column.
template <class Real>
using Network = std::vector<Matrix<Real>>;

/// Uniform and normal numbers that are the same with every standard library.
class RandomNumbers {
 public:
  explicit RandomNumbers(std::uint64_t seed) : engine_(seed) {}

  /// In (0, 1).
  double uniform();
  double normal();

 private:
  std::mt19937_64 engine_;
};

/// Orthogonal weights and no biases. `widths` starts with the number of inputs.
Network<double> initial_network(const std::vector<std::size_t>& widths, RandomNumbers& random);

/// The [[layers]] of a problem file, with every bit of the weights.
std::string layers_text(const Network<double>& network);

}  // namespace driftless::detail
