#include <random>

#include <driftless/methods/detail/families.hpp>
#include <driftless/methods/detail/perturbations.hpp>

namespace driftless::detail {

constexpr std::size_t most_perturbations = 10;

Perturbations::Perturbations(const Method& method)
    : one_at_a_time(method.data().rounded_count <= most_perturbations) {
  const std::size_t count = method.data().rounded_count;
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): verdicts must repeat
  for (std::size_t i = 0; i < std::min(count, most_perturbations); ++i) {
    std::vector<int> moves(count);
    if (one_at_a_time) {
      moves[i] = 1;
    } else {
      for (int& move : moves) move = std::array{-3, -2, -1, 1, 2, 3}.at(random() % 6);
    }
    methods.push_back(method.data().reload(moves));
  }
}

}  // namespace driftless::detail
