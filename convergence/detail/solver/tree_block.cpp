#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/convergence/detail/solver/tree_runs.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless::detail {
namespace {

/// A block ends with the first tree that brings it to this many variables. That keeps dense
/// Jacobians cheap, and every dimension below 100.
constexpr std::size_t variables_of_a_block = 50;

const Trees& trees_of_runs() {
  static const std::shared_ptr<const Trees> trees = Trees::up_to(deepest_run);
  return *trees;
}

bool is_time_leaf(TreeId child, TreeBlock::Member parent) {
  return parent.has_time && trees_of_runs()[child].order == 1;
}

}  // namespace

TreeBlock::TreeBlock(const std::vector<Member>& tops) {
  for (const Member top : tops) add(top);
}

void TreeBlock::add(Member member) {
  if (std::ranges::count(members_, member) > 0) return;
  for (const TreeId child : trees_of_runs().children(member.tree)) {
    if (!is_time_leaf(child, member)) add({child, member.has_time});
  }
  members_.push_back(member);
}

TreeBlock::Member TreeBlock::quadrature(int order) {
  TreeId tree = 0;
  for (int k = 1; k < order; ++k) tree = trees_of_runs().graft(tree, 0);
  return {tree, order > 1};
}

std::vector<TreeBlock> TreeBlock::of_order(int order, bool with_time) {
  std::vector<TreeBlock> blocks{TreeBlock({{quadrature(order).tree, with_time && order > 1}})};
  for (const bool has_time : {with_time, false}) {
    for (const TreeId tree : trees_of_runs().of_order(order)) {
      if (blocks.back().members_.size() >= variables_of_a_block) blocks.push_back(TreeBlock({}));
      blocks.back().add({tree, has_time && order > 1});
    }
  }
  return blocks;
}

int TreeBlock::order_of(Member member) { return trees_of_runs()[member.tree].order; }

std::string TreeBlock::name_of(Member member) {
  const std::string name = trees_of_runs().name(member.tree);
  return member.has_time ? replaced(name, "o", "t") : name;
}

TrialProblem TreeBlock::problem() const {
  std::vector<std::string> rates;
  std::vector<int> orders;
  for (const Member member : members_) {
    std::string& rate = rates.emplace_back(std::to_string(orders.emplace_back(order_of(member))));
    for (const TreeId child : trees_of_runs().children(member.tree)) {
      const auto place = std::ranges::find(members_, Member{child, member.has_time});
      rate += is_time_leaf(child, member) ? "*t" : fmt::format("*y[{}]", place - members_.begin());
    }
  }
  return {rates, [orders](double t) {
            System::Vector y;
            for (const int order : orders) y.push_back(std::pow(t, order));
            return y;
          }};
}

double noise_on_trees(const WholeSolver& solver) {
  // Interpolants of high order have coefficients of size 1000, and so lose three digits.
  constexpr double in_double = 1e-12;
  constexpr double roundings = 50;
  const CodeSettings& settings = solver.settings;
  return std::max({in_double, roundings * std::max({settings.inner_roundoff, settings.tolerance,
                                                    settings.coefficient_error})});
}

double clearance_on_trees(const WholeSolver& solver) {
  // In float, the full clearance would be beyond the truncation errors of most methods.
  return solver.settings.inner_roundoff > 0 ? 50 : 1000;
}

}  // namespace driftless::detail
