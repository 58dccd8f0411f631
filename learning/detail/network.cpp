#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/learning/detail/network.hpp>
#include <driftless/numerics/detail/arithmetic.hpp>
#include <driftless/numerics/detail/exact/exact_algebra.hpp>

namespace driftless::detail {
namespace {

/// Gram-Schmidt on normal vectors: the rows are orthonormal, or the columns if they are fewer.
Matrix<double> orthogonal_matrix(std::size_t rows, std::size_t columns, RandomNumbers& random) {
  if (rows > columns) return transposed(orthogonal_matrix(columns, rows, random));
  Matrix<double> a(rows, columns);
  for (std::size_t i = 0; i < rows; ++i) {
    for (double& entry : a.row(i)) entry = random.normal();
    for (std::size_t k = 0; k < i; ++k) {
      const double overlap = dot<double>(a.row(i), a.row(k));
      for (std::size_t j = 0; j < columns; ++j) a(i, j) -= overlap * a(k, j);
    }
    const double length = std::sqrt(dot<double>(a.row(i), a.row(i)));
    for (double& entry : a.row(i)) entry /= length;
  }
  return a;
}

std::string list_text(std::span<const double> values) {
  std::vector<std::string> numbers;
  for (const double value : values) numbers.push_back(fmt::format("{}", value));
  return "[" + joined(numbers) + "]";
}

}  // namespace

double RandomNumbers::uniform() {
  return std::ldexp(static_cast<double>(engine_() >> 12U) + 0.5, -52);
}

double RandomNumbers::normal() {
  const double radius = std::sqrt(-2 * std::log(uniform()));  // Box and Muller
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

Network<double> initial_network(const std::vector<std::size_t>& widths, RandomNumbers& random) {
  Network<double> network;
  for (std::size_t l = 1; l < widths.size(); ++l) {
    network.push_back(orthogonal_matrix(widths[l], widths[l - 1], random));
    network.emplace_back(widths[l], 1);
  }
  network.push_back(orthogonal_matrix(widths.back(), 1, random));
  return network;
}

std::string layers_text(const Network<double>& network) {
  std::string text;
  for (std::size_t k = 0; k + 1 < network.size(); k += 2) {
    text += "\n[[layers]]\nweights = [\n";
    for (std::size_t i = 0; i < network[k].rows(); ++i)
      text += fmt::format("  {},\n", list_text(network[k].row(i)));
    text += fmt::format("]\nbiases = {}\n", list_text(network[k + 1].entries()));
  }
  return text + fmt::format("\n[[layers]]\nweights = [{}]\n", list_text(network.back().entries()));
}

}  // namespace driftless::detail
