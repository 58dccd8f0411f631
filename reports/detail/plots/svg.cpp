#include <algorithm>
#include <array>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/plots/svg.hpp>

namespace driftless::detail {
namespace {

/// Drops the second decimal of each coordinate in a path, which is a hundredth of a pixel.
std::string with_coarse_paths(const std::string& svg) {
  std::string result;
  std::size_t done = 0;
  for (std::size_t path = svg.find("<path "); path != std::string::npos;
       path = svg.find("<path ", done)) {
    const std::size_t begin = svg.find(" d='", path);
    const std::size_t end = begin == std::string::npos ? begin : svg.find('\'', begin + 4);
    if (end == std::string::npos) break;
    result.append(svg, done, begin - done);
    for (std::size_t k = begin; k < end; ++k) {
      if (svg[k - 2] != '.' || k < begin + 2) result += svg[k];
    }
    done = end;
  }
  return result.append(svg, done);
}

}  // namespace

std::string cleaned_svg(const std::string& svg) {
  // gnuplot copies a curve's label into a title element as it is, markup and all. The label is in
  // the key too, escaped, so the titles can go. Each is alone at the end of its line.
  std::string result;
  for (const std::string& line : split(svg.substr(std::min(svg.find("<svg"), svg.size())), '\n')) {
    const std::string kept = line.substr(0, std::min(line.find("<title>"), line.find("<desc>")));
    if (!kept.empty()) result += kept + "\n";
  }
  // It does not escape '>', which XML forbids in this one place.
  return replaced(std::move(result), "]]>", "]]&gt;");
}

std::string InlineDrawings::compact(std::string svg) {
  const std::size_t begin = svg.find("<defs>");
  const std::size_t end = svg.find("</defs>");
  if (begin < end && end != std::string::npos) {
    if (definitions_.empty()) definitions_ = svg.substr(begin, end + 7 - begin);
    svg.erase(begin, end + 7 - begin);
  }
  constexpr std::array<std::pair<const char*, const char*>, 12> shorter{
      {{R"( stroke-linecap="butt" stroke-linejoin="miter")", ""},
       {R"(<g fill="none" color="black" stroke="currentColor" stroke-width="1.00">)",
        "<g class=k>"},
       {"<g class=k>\n</g>\n", ""},
       {"</g>\n<g class=k>\n<path", "</g><g class=k><path"},
       {R"( font-family="Helvetica" font-size="14.00" )", ""},
       {R"(<tspan font-family="Helvetica" )", "<tspan"},
       {R"( class="gridline" )", ""},
       {"'rgb(227, 227, 227)'", "#e3e3e3"},
       {"'rgb( 68,  68,  68)' ", "#444"},
       {"\"rgb(68,68,68)\"", "#444"},
       {R"( id="gnuplot_canvas")", ""},
       {"<use xlink:href", "<use href"}}};
  for (const auto& [old, other] : shorter) svg = replaced(std::move(svg), old, other);
  return with_coarse_paths(svg);
}

std::string InlineDrawings::markers() const {
  return definitions_.empty()
             ? ""
             : R"(<svg class="markers" aria-hidden="true">)" + definitions_ + "</svg>\n";
}

}  // namespace driftless::detail
