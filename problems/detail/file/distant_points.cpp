#include <algorithm>
#include <cmath>
#include <optional>
#include <set>

#include <driftless/problems/detail/file/distant_points.hpp>
#include <driftless/problems/detail/file/rough_orbit.hpp>
#include <driftless/problems/detail/graph/interpreter.hpp>

namespace driftless::detail {
namespace {

/// The search only chooses points, so it needs few digits.
constexpr long search_bits = 128;
/// The nodes that one search may evaluate, in about a tenth of a second.
constexpr double most_search_work = 3e5;
/// A function is in its tail where it is within exp(-this) of its limit. Only a product of eight
/// such functions could hide from 256 bits.
constexpr double depth_of_a_tail = 20;
/// It acts where it is within exp(-this) of its full size.
constexpr double depth_of_a_flank = 4;
/// Neither 0 nor 1, where a function or its derivative may vanish.
constexpr double generic_value = 0.37;

/// exp, sinh, cosh or tanh of `argument`, or its power with a large exponent.
struct Switch {
  NodeId argument;
  std::optional<double> exponent;

  /// How far out in its tail it is.
  [[nodiscard]] long double depth(const BigFloat& value) const {
    const long double size = std::abs(value.to_long_double());
    return exponent ? std::abs(*exponent * std::log(size)) : size;
  }
  /// A value of the argument at which it acts, on the side of `value`.
  [[nodiscard]] BigFloat centre(const BigFloat& value) const {
    const long double size = exponent ? 1 + generic_value / *exponent : generic_value;
    return BigFloat::exactly(value < BigFloat() ? -size : size);
  }
};

class PointSearch {
 public:
  PointSearch(const ProblemData& data, const Graph& graph, std::span<const NodeId> roots)
      : data_(data), graph_(graph) {
    const Subgraph subgraph(graph, roots);
    size_ = static_cast<double>(subgraph.size());
    for (const NodeId id : subgraph.nodes()) classify(graph[id]);
    // A declaration follows the field in the graph, and its own switches are the first suspects.
    std::ranges::reverse(switches_);
  }

  /// Each point starts from the one before, since a product of switches needs all of them on.
  void visit_switches(const Coordinates& near) {
    if (switches_.empty()) return;
    std::vector<NodeId> arguments;
    arguments.reserve(switches_.size());
    for (const Switch& each : switches_) arguments.push_back(each.argument);
    const std::vector<BigFloat> values = interpret(graph_, arguments, near, search_bits);
    std::optional<std::vector<bool>> signs;
    for (std::size_t k = 0; k < switches_.size() && work_ < most_search_work; ++k) {
      if (!(switches_[k].depth(values[k]) > depth_of_a_tail)) continue;
      if (!signs) signs = signs_at(near);
      std::optional<Coordinates> point;
      if (!points.empty()) point = flank_of(switches_[k], points.back());
      if (!point || signs_at(*point) != signs) point = flank_of(switches_[k], near);
      // Beyond a branch point the formulas are other functions, which the orbit may never meet.
      if (point && signs_at(*point) == signs) keep(std::move(*point));
    }
  }

  void cross_kinks() {
    // This distance from a kink is clear of the errors of a rough orbit.
    constexpr long double clear_share = 0.05L;
    if (kinks_.empty()) return;
    const std::vector<NodeId> kinks(kinks_.begin(), kinks_.end());
    std::vector<BigFloat> sides =
        interpret(graph_, kinks, starting_point(data_, search_bits), search_bits);
    follow_roughly(data_, Subgraph(graph_, kinks).size(), [&](const Coordinates& point) {
      const std::vector<BigFloat> now = interpret(graph_, kinks, point, search_bits);
      bool has_crossed = false;
      for (std::size_t k = 0; k < now.size(); ++k) {
        if (!((now[k] / sides[k]).to_long_double() < -clear_share)) continue;
        sides[k] = -sides[k];
        has_crossed = true;
      }
      if (has_crossed) keep(point);
      return points.size() <= 2 * kinks.size() + switches_.size();
    });
  }

  std::vector<Coordinates> points;

 private:
  void classify(const Node& node) {
    // A lower power is no nearer to 0 than the precision can tell, wherever its base is of size 1.
    constexpr double steep = 16;
    if (node.op == Op::function) {
      const auto function = static_cast<Function>(node.kind);
      if (function == Function::exp || function == Function::sinh || function == Function::cosh ||
          function == Function::tanh)
        switches_.push_back({node.a, {}});
      if (function == Function::atan || function == Function::log) add_factors(node.a, false);
    } else if (node.op == Op::power) {
      const double exponent = graph_.value(node.b).to_double();
      if (std::abs(exponent) > steep) switches_.push_back({node.a, exponent});
      if (exponent != std::round(exponent)) add_factors(node.a, true);
    }
  }

  /// Notes the factors of the argument of a function that has branches.
  void add_factors(NodeId argument, bool is_radicand) {
    std::set<std::pair<NodeId, bool>> seen;
    // Each with whether an even power hides its sign.
    for (std::vector<std::pair<NodeId, bool>> pending{{argument, false}}; !pending.empty();) {
      const auto [id, is_squared] = pending.back();
      pending.pop_back();
      const Node node = graph_[id];
      if (graph_.is_constant(id) || !seen.emplace(id, is_squared).second) continue;
      if (node.op == Op::multiply) {
        pending.insert(pending.end(), {{node.a, is_squared}, {node.b, is_squared}});
      } else if (node.op == Op::power) {
        pending.emplace_back(node.a,
                             is_squared || std::fmod(graph_.value(node.b).to_double(), 2) == 0);
      } else {
        branches_.insert(id);
        if (is_radicand && is_squared) kinks_.insert(id);
      }
    }
  }

  std::vector<bool> signs_at(const Coordinates& point) {
    if (branches_.empty()) return {};
    work_ += size_;
    const std::vector<NodeId> roots(branches_.begin(), branches_.end());
    std::vector<bool> signs;
    for (const BigFloat& value : interpret(graph_, roots, point, search_bits))
      signs.push_back(value < BigFloat());
    return signs;
  }

  /// Newton's method for the argument, by the shortest corrections.
  std::optional<Coordinates> flank_of(const Switch& target, Coordinates point) {
    // At the double root of a pulse's exponent, each iteration gains one bit.
    constexpr int most_iterations = 100;
    if (!scratch_) scratch_ = graph_;
    const SparseVector slopes = gradient(*scratch_, target.argument);
    std::vector<NodeId> roots{target.argument};
    for (const auto& [variable, slope] : slopes) roots.push_back(slope);
    const auto cost = static_cast<double>(Subgraph(*scratch_, roots).size());
    for (int round = 0; round < most_iterations && work_ < most_search_work; ++round) {
      work_ += cost;
      const std::vector<BigFloat> values = interpret(*scratch_, roots, point, search_bits);
      if (target.depth(values[0]) < depth_of_a_flank) return point;
      BigFloat square(0, search_bits);
      for (std::size_t k = 1; k < values.size(); ++k) square += values[k] * values[k];
      const BigFloat factor = (target.centre(values[0]) - values[0]) / square;
      if (!factor.is_finite()) break;
      for (std::size_t k = 1; const auto& [variable, slope] : slopes)
        point[variable] += factor * values[k++];
    }
    return std::nullopt;
  }

  /// The caller evaluates the roots there in two precisions.
  void keep(Coordinates point) {
    work_ += 2 * size_;
    points.push_back(std::move(point));
  }

  const ProblemData& data_;
  const Graph& graph_;
  /// A copy of the graph that takes the gradients.
  std::optional<Graph> scratch_;
  std::vector<Switch> switches_;
  /// A function changes its branch where one of these changes its sign. At a kink it stays real.
  std::set<NodeId> branches_, kinks_;
  double size_ = 0;
  double work_ = 0;
};

}  // namespace

std::vector<Coordinates> distant_points(const ProblemData& data, const Graph& graph,
                                        std::span<const NodeId> roots, const Coordinates& near) {
  PointSearch search(data, graph, roots);
  search.visit_switches(near);
  search.cross_kinks();
  return std::move(search.points);
}

}  // namespace driftless::detail
