#include <algorithm>

#include <fmt/format.h>

#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/formats.hpp>

namespace driftless::detail {
namespace {

/// Gives each leaf a column, and each other vertex the middle of its children.
class TreeLayout {
 public:
  explicit TreeLayout(std::string_view notation) : rest_(notation) {}

  std::string svg(const std::string& label) {
    if (!vertex(0) || !rest_.empty()) return "";
    const int width = leaves_ * spacing;
    const int height = (depth_ + 1) * spacing;
    return fmt::format(
        R"(<svg class="tree" role="img" aria-label="{0}" width="{1}" height="{2}" viewBox="0 {3} {1} {2}"><title>{0}</title>{4}{5}</svg>)",
        xml_text(label), width, height, spacing / 2 - height, edges_, vertices_);
  }

 private:
  static constexpr int spacing = 12;

  bool take(char c) {
    if (!rest_.starts_with(c)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  /// The vertex's horizontal place.
  std::optional<double> vertex(int level) {
    if (level > 40) return std::nullopt;
    depth_ = std::max(depth_, level);
    const bool white = take('w') || take('s') || rest_.starts_with('t');
    const bool triangle = take('q');
    std::vector<double> children;
    if (take('[')) {
      for (bool more = true; more; more = take(',')) {
        const std::optional<double> child = vertex(level + 1);
        if (!child) return std::nullopt;
        children.push_back(*child);
      }
      if (!take(']')) return std::nullopt;
    } else if (!take('o') && !take('t')) {
      return std::nullopt;
    }
    const double x =
        children.empty() ? (leaves_++ + 0.5) * spacing : (children.front() + children.back()) / 2;
    const int y = -level * spacing;
    for (const double child : children)
      edges_ += fmt::format(R"(<path d="M{} {}L{} {}"/>)", x, y, child, y - spacing);
    const char* fill = white ? "white" : "black";
    vertices_ += triangle
                     ? fmt::format(R"(<path class="{}" d="M{} {}l4 7h-8z"/>)", fill, x, y - 4)
                     : fmt::format(R"(<circle class="{}" cx="{}" cy="{}" r="2.6"/>)", fill, x, y);
    return x;
  }

  std::string_view rest_;
  int leaves_ = 0;
  int depth_ = 0;
  std::string edges_, vertices_;
};

}  // namespace

std::string tree_drawing(const std::string& notation) { return TreeLayout(notation).svg(notation); }

}  // namespace driftless::detail
