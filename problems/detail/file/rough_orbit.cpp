#include <algorithm>
#include <cmath>

#include <driftless/numerics/detail/linear/norms.hpp>
#include <driftless/problems/detail/file/rough_orbit.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>

namespace driftless::detail {
namespace {

constexpr long orbit_bits = 128;

Coordinates euler_step(const ProblemData& data, Coordinates point, long double h) {
  const BigFloat step = BigFloat::exactly(h);
  const std::vector<BigFloat> field = interpret(data.graph, data.field, point, orbit_bits);
  for (std::size_t i = 0; i < field.size(); ++i) point[i] += step * field[i];
  point.back() += step;
  return point;
}

}  // namespace

/// This is Heun's method, with Euler's to control the step size.
void follow_roughly(const ProblemData& data, std::size_t visit_cost,
                    const std::function<bool(const Coordinates&)>& visit) {
  // The relative local error.
  constexpr long double tolerance = 1e-4L;
  // In evaluations of nodes. A step has an overhead, however small the field.
  constexpr std::size_t most_work = 300'000;
  constexpr std::size_t overhead = 50;
  const std::size_t cost = 2 * Subgraph(data.graph, data.field).size() + visit_cost + overhead;
  const BigFloat span = data.t_end ? (*data.t_end - data.t_start).approximate(orbit_bits)
                                   : BigFloat::exactly(HUGE_VALL);
  Coordinates point = starting_point(data, orbit_bits);
  const BigFloat start = point.back();
  long double h = span < BigFloat() ? -tolerance : tolerance;
  for (std::size_t work = 0; work < most_work; work += cost) {
    const Coordinates first = euler_step(data, point, h);
    Coordinates next = euler_step(data, first, h);
    long double error = 0;
    long double size = 0;
    for (std::size_t i = 0; i < next.size(); ++i) {
      next[i] = ldexp(next[i] + point[i], -1);
      if (i == data.dimension()) break;
      error = std::max(error, std::abs((next[i] - first[i]).to_long_double()));
      size = std::max(size, std::abs(next[i].to_long_double()));
    }
    if (!std::isfinite(largest(next)) || error > tolerance * size) {
      h /= 2;
    } else if (abs(next.back() - start) > abs(span)) {
      if (std::abs(h) < tolerance * std::abs(span.to_long_double())) return;
      h /= 2;
    } else {
      point = std::move(next);
      h *= 1.1L;
      if (!visit(point)) return;
    }
  }
}

}  // namespace driftless::detail
