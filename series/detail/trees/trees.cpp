#include <algorithm>
#include <map>
#include <mutex>

#include <driftless/files/detail/deadline.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/series/detail/trees/trees.hpp>

namespace driftless::detail {

const Palette& one_colour() {
  static const Palette palette{{"", {0}}};
  return palette;
}

const Palette& two_colours() {
  static const Palette palette{{"", {0, 1}}, {"w", {0, 1}}};
  return palette;
}

const Palette& separable_colours() {
  static const Palette palette{{"", {1}}, {"w", {0}}};
  return palette;
}

const Palette& quadratic_colours() {
  static const Palette palette{{"", {1}, 1}, {"w", {0}}};
  return palette;
}

Palette with_time(Palette palette) {
  // Time is like one more position, so a part that does not depend on the positions has no such
  // leaf.
  for (Colour& colour : palette) {
    if (std::ranges::count(colour.children, 0) > 0) colour.children.push_back(palette.size());
  }
  palette.push_back({"t", {}});
  return palette;
}

std::shared_ptr<const Trees> Trees::up_to(int order, const Palette& palette) {
  static std::mutex mutex;
  static std::map<Palette, std::shared_ptr<const Trees>> largest;
  const std::scoped_lock lock(mutex);
  std::shared_ptr<const Trees>& trees = largest[palette];
  if (!trees || order >= std::ssize(trees->first_))
    trees = std::make_shared<const Trees>(order, palette);
  return trees;
}

Trees::Trees(int order, Palette palette)
    : palette_(std::move(palette)), first_{0, static_cast<TreeId>(palette_.size())} {
  for (std::size_t colour = 0; colour < palette_.size(); ++colour)
    trees_.push_back({.colour = colour});
  for (int n = 2; n <= order; ++n) add_order(n);
}

bool Trees::can_graft(TreeId u, TreeId v) const {
  const Colour& root = palette_[trees_[u].colour];
  return root.most_children != trees_[u].degree &&
         std::ranges::count(root.children, trees_[v].colour) > 0;
}

void Trees::add_order(int order) {
  // Each tree is made once, from its largest child. The other ways to make it are looked up.
  std::vector<Pair> repeats;
  const TreeId known = count(order - 1);
  for (TreeId v = 0; v < known; ++v) {
    for (const TreeId u : of_order(order - trees_[v].order)) {
      Deadline::poll();
      if (!can_graft(u, v)) continue;
      if (trees_[u].degree > 0 && trees_[u].parts.v > v) {
        repeats.push_back({u, v});
        continue;
      }
      const long equal = std::ranges::count(children(u), v) + 1;
      grafts_[key({u, v})] = static_cast<TreeId>(trees_.size());
      trees_.push_back({order,
                        trees_[u].colour,
                        trees_[u].degree + 1,
                        {u, v},
                        trees_[u].sigma * trees_[v].sigma * equal,
                        trees_[u].gamma / trees_[u].order * trees_[v].gamma * order});
    }
  }
  first_.push_back(static_cast<TreeId>(trees_.size()));
  for (const auto [u, v] : repeats)
    grafts_[key({u, v})] = graft(graft(trees_[u].parts.u, v), trees_[u].parts.v);

  for (const TreeId id : of_order(order)) {
    const auto [u, v] = trees_[id].parts;
    std::vector<Pair>& splits = trees_[id].splits = {{u, v}};
    for (const auto [trunk, branch] : trees_[u].splits) splits.push_back({graft(trunk, v), branch});
    for (const auto [trunk, branch] : trees_[v].splits) splits.push_back({graft(u, trunk), branch});
  }
}

std::vector<TreeId> Trees::children(TreeId id) const {
  std::vector<TreeId> result;
  for (; trees_[id].degree > 0; id = trees_[id].parts.u) result.push_back(trees_[id].parts.v);
  std::ranges::reverse(result);
  return result;
}

std::vector<Trees::Pair> Trees::pairs(int order) const {
  std::vector<Pair> result;
  for (TreeId u = 0; u < count(order / 2); ++u) {
    for (const TreeId v : of_order(order - trees_[u].order)) {
      if (u <= v) result.push_back({u, v});
    }
  }
  return result;
}

std::vector<Trees::FreeTree> Trees::free_trees(int order) const {
  const TreeId first = count(order - 1);
  std::vector<std::vector<Pair>> moves(count(order) - first);
  std::vector<std::pair<TreeId, bool>> seeds;
  for (const auto [u, v] : pairs(order)) {
    if (u == v) seeds.emplace_back(graft(u, u), true);
    moves[graft(v, u) - first].push_back({u, v});
    moves[graft(u, v) - first].push_back({v, u});
  }
  for (const TreeId id : of_order(order)) seeds.emplace_back(id, false);
  std::vector<bool> seen(moves.size());
  std::vector<FreeTree> classes;
  for (const auto& [seed, superfluous] : seeds) {
    if (seen[seed - first]) continue;
    seen[seed - first] = true;
    FreeTree free{superfluous, {{seed, {0, 0}, 1}}};
    for (std::size_t i = 0; i < free.members.size(); ++i) {
      const FreeTree::Member member = free.members[i];
      for (const Pair edge : moves[member.tree - first]) {
        const TreeId next = graft(edge.u, edge.v);
        if (!seen[next - first]) free.members.push_back({next, edge, -member.sign});
        seen[next - first] = true;
      }
    }
    classes.push_back(std::move(free));
  }
  return classes;
}

std::string Trees::name(TreeId id) const {
  const Colour& root = palette_[trees_[id].colour];
  if (trees_[id].degree == 0) return root.is_time() ? root.mark : root.mark + "o";
  std::vector<std::string> names;
  for (const TreeId child : children(id)) names.push_back(name(child));
  return root.mark + "[" + joined(names, ",") + "]";
}

}  // namespace driftless::detail
