#include <map>
#include <mutex>
#include <tuple>

#include <driftless/methods/detail/implicit/stage_weights.hpp>
#include <driftless/numerics/convert.hpp>
#include <driftless/numerics/detail/quadrature/legendre.hpp>

namespace driftless::detail {

constexpr long weight_guard_bits = 64;

StageWeights stage_weights(const Tableau& tableau, long bits) {
  const std::size_t s = tableau.b.size();
  StageWeights weights{{s, s}, {s, s}, {}};
  for (std::size_t q = 0; q < s; ++q) {
    for (std::size_t k = 0; k < s; ++k) weights.stage(k, q) = tableau.a(q, k).approximate(bits);
    weights.slope(q, q) = BigFloat(1, bits);
    weights.time.push_back(tableau.c[q].approximate(bits));
  }
  return weights;
}

StageWeights stage_weights(const Matrix<Constant>& w, std::size_t nodes, long bits) {
  const long working = bits + weight_guard_bits;
  const std::size_t s = w.rows();
  const Quadrature& rule = gauss_quadrature(nodes, working);
  Matrix<BigFloat> matrix(s, s);
  for (std::size_t i = 0; i < s * s; ++i) matrix.entries()[i] = w.entries()[i].approximate(working);
  StageWeights weights{{s, nodes}, {s, nodes}, std::vector<BigFloat>(nodes)};
  for (std::size_t q = 0; q < nodes; ++q) {
    const std::vector<BigFloat> values = legendre_values(rule.nodes[q], s - 1);
    const std::vector<BigFloat> integrals = legendre_integrals(rule.nodes[q], s);
    for (std::size_t k = 0; k < s; ++k) {
      weights.stage(k, q) = integrals[k];
      weights.time[q] += integrals[k] * matrix(k, 0);
      for (std::size_t l = 0; l < s; ++l) {
        if (!matrix(k, l).is_zero()) weights.slope(k, q) += matrix(k, l) * values[l];
      }
      weights.slope(k, q) *= rule.weights[q];
    }
  }
  return weights;
}

std::shared_ptr<const StageWeights> shared_stage_weights(const Matrix<Constant>& w,
                                                         std::size_t nodes, long bits) {
  // These take some tens of megabytes.
  constexpr std::size_t most_kept = 600;
  static std::mutex mutex;
  static std::map<std::tuple<std::size_t, long, std::vector<BigFloat>>,
                  std::shared_ptr<const StageWeights>>
      kept;
  std::tuple key{nodes, bits, std::vector<BigFloat>{}};
  for (const Constant& entry : w.entries())
    std::get<2>(key).push_back(entry.approximate(bits + weight_guard_bits));
  std::unique_lock lock(mutex);
  if (const auto found = kept.find(key); found != kept.end()) return found->second;
  lock.unlock();
  auto weights = std::make_shared<const StageWeights>(stage_weights(w, nodes, bits));
  lock.lock();
  if (kept.size() == most_kept) kept.clear();
  kept.emplace(std::move(key), weights);
  return weights;
}

Matrix<double> newton_matrix(const Tableau& tableau) {
  return {tableau.b.size(), tableau.b.size(), to_reals<double>(tableau.a.entries())};
}

Matrix<double> newton_matrix(const Kernel& method) {
  const std::size_t s = method.w.rows();
  const StageWeights exact = stage_weights(method.w, s, 64);
  return {s, s, to_reals<double>(product(exact.slope, transposed(exact.stage)).entries())};
}

}  // namespace driftless::detail
