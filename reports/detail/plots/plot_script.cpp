#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/plots/axis.hpp>
#include <driftless/reports/detail/plots/gnuplot.hpp>

namespace driftless::detail {
namespace {

constexpr double usual_width = 13.5;
constexpr double usual_font_size = 9;
constexpr double pixels_per_centimetre = 40;
constexpr double centimetres_per_point = 2.54 / 72;

struct Panel {
  std::string title;
  std::vector<const Curve*> curves = {};

  /// A curve that the title names needs no entry in the key.
  [[nodiscard]] std::vector<std::string> key() const {
    std::vector<std::string> labels;
    for (const Curve* curve : curves) {
      if (curve->label != title) labels.push_back(curve->label);
    }
    return labels;
  }
};

class Script {
 public:
  Script(const Plot& plot, const Pens& pens)
      : plot_(plot),
        pens_(pens),
        width_(plot.appearance.width.value_or(usual_width)),
        font_size_(plot.appearance.font_size.value_or(usual_font_size)) {
    for (const Curve& curve : plot.curves) {
      auto panel = std::ranges::find(panels_, curve.panel, &Panel::title);
      if (panel == panels_.end()) panel = panels_.insert(panel, {curve.panel});
      panel->curves.push_back(&curve);
    }
    arrange();
  }

  [[nodiscard]] std::string text() const {
    std::string font = plot_.appearance.font.empty() ? "Helvetica" : plot_.appearance.font;
    std::erase_if(font,
                  [](unsigned char c) { return std::isalnum(c) == 0 && c != ' ' && c != '-'; });
    // A page shows the drawing smaller than its true size, so the usual font is larger there.
    const double pixels = plot_.appearance.font_size
                              ? font_size_ * centimetres_per_point * pixels_per_centimetre
                              : 14;
    return fmt::format(
        "reset\nset encoding utf8\nset border 3 lc rgb '#444444'\nset tics nomirror out scale 0.8, "
        "0.4\n"
        "set xtics offset 0,0.3\nset ytics offset 0.4,0\n"
        "set grid lc rgb '#e3e3e3' dt solid lt 1\n"
        "do for [format in 'svg pdf'] {{\nif (exists('no_'.format)) {{ continue }}\n"
        "if (format eq 'svg') {{\n  set terminal svg size {0:.0f},{1:.0f} dynamic enhanced font "
        "'{2},{3:.4g}' background 'white'\n"
        "}} else {{\n  set terminal pdfcairo size {4:.4g}cm,{5:.4g}cm enhanced font '{2},{6:.4g}' "
        "fontscale 0.75 pointscale {7:.2f}\n}}\n"
        "set output '{8}.'.format\n{9}unset output\n}}\n",
        width_ * pixels_per_centimetre, height_ * pixels_per_centimetre, font, pixels, width_,
        height_, font_size_, font_size_ / 12, plot_.id, body());
  }

 private:
  /// The sizes of a character and of a line of text, in centimetres.
  [[nodiscard]] double character() const { return 0.62 * font_size_ * centimetres_per_point; }
  [[nodiscard]] double line() const { return 1.4 * font_size_ * centimetres_per_point; }
  [[nodiscard]] bool has_panels() const { return !panels_.front().title.empty(); }

  void arrange() {
    const std::vector<std::string> labels = panels_.front().key();
    shares_key_ =
        std::ranges::all_of(panels_, [&](const Panel& panel) { return panel.key() == labels; });
    std::size_t longest = 0;
    for (const std::string& label : labels) longest = std::max(longest, label.size());
    const double fitting = (width_ / character() - 4) / (0.9 * static_cast<double>(longest) + 6);
    key_columns_ = static_cast<std::size_t>(std::clamp(fitting, 1.0, 5.0));
    const std::size_t rows_of_key = (labels.size() + key_columns_ - 1) / key_columns_;
    key_rows_ = shares_key_ ? static_cast<double>(rows_of_key) : 0;

    const std::size_t count = panels_.size();
    const bool is_square =
        plot_.appearance.equal_axes || plot_.curves.front().style != Curve::Style::line;
    columns_ = count <= 3 ? (is_square ? count : 1) : (count <= 8 ? 2 : 3);
    rows_ = (count + columns_ - 1) / columns_;
    const double each =
        count == 1 ? 0.67 : (columns_ == 1 ? 0.33 : 1.0 / static_cast<double>(columns_));
    height_ = plot_.appearance.height.value_or(width_ * each * static_cast<double>(rows_) +
                                               line() * key_rows_);
  }

  [[nodiscard]] std::string body() const {
    const std::string key =
        fmt::format("Left reverse maxcols {} samplen 3 noenhanced\n", key_columns_);
    if (!has_panels()) return "set key below height 1 " + key + panel_commands(0);
    double labels = 0;
    for (const Panel& panel : panels_)
      labels = std::max(labels, Axis(plot_, 'y', panel.curves).label_width());
    std::string text = fmt::format(
        "set multiplot layout {},{} margins char {:.1f}, char 3, char {:.1f}, char 1.7 spacing "
        "char {:.1f}, char 3.8\n",
        rows_, columns_, labels + 6, key_rows_ + (key_rows_ > 0 ? 3.8 : 3.3), labels + 4);
    for (std::size_t k = 0; k < panels_.size(); ++k) {
      if (!shares_key_) {
        text += "set key inside top right opaque vertical " + key;
      } else {
        text += k == 0 ? "set key at screen 0.5, screen 0.005 center bottom horizontal " + key
                       : "unset key\n";
      }
      text +=
          fmt::format("set title {} offset 0,-0.7 noenhanced\n", gnuplot_string(panels_[k].title)) +
          panel_commands(k);
    }
    return text + "unset multiplot\n";
  }

  [[nodiscard]] std::string panel_commands(std::size_t number) const {
    const Panel& panel = panels_[number];
    std::vector<const Curve*> fitted = panel.curves;
    // With equal axes, panels of different ranges would differ in size.
    if (plot_.appearance.equal_axes)
      std::ranges::transform(plot_.curves, std::back_inserter(fitted),
                             [](const Curve& curve) { return &curve; });
    const Axis x(plot_, 'x', fitted);
    const Axis y(plot_, 'y', fitted);
    const double width =
        width_ / static_cast<double>(columns_) - (y.label_width() + 6) * character();
    const double height = (height_ - key_rows_ * line()) / static_cast<double>(rows_) - 4 * line();
    std::string text = fmt::format(
        "set xlabel {} offset 0,0.6 noenhanced\nset ylabel {} offset 0.4,0 noenhanced\n",
        gnuplot_string(number + columns_ >= panels_.size() ? plot_.x_label : ""),
        gnuplot_string(number % columns_ == 0 ? plot_.y_label : ""));
    const bool is_isometric = plot_.window && plot_.window->is_isometric;
    const bool has_equal_axes = is_isometric || plot_.appearance.equal_axes;
    text += x.commands((has_equal_axes ? std::min(width, height) : width) /
                       ((x.label_width() + 2) * character())) +
            y.commands(height / (1.8 * line()));
    if (has_equal_axes) text += "set size ratio -1\n";
    if (is_isometric) text += "set zeroaxis lt 1 lc rgb '#888888'\n";
    return text + "plot " + joined(clauses(panel), ", \\\n     ") + "\n";
  }

  [[nodiscard]] std::vector<std::string> clauses(const Panel& panel) const {
    const std::vector<Stroke> strokes = strokes_for(panel.curves, pens_);
    std::vector<std::string> fillings;
    std::vector<std::string> curves;
    for (std::size_t k = 0; k < strokes.size(); ++k) {
      const Curve& curve = *panel.curves[k];
      const Stroke& stroke = strokes[k];
      if (curve.style == Curve::Style::region)
        fillings.push_back(
            fmt::format("'{}.dat' index {} with filledcurves closed fs transparent solid 0.16 "
                        "noborder lc rgb '{}' notitle",
                        plot_.id, plot_.curves.size() + fillings.size(), stroke.colour));
      const bool is_named = curve.label != panel.title;
      const std::string title = "title " + gnuplot_string(curve.label);
      curves.push_back(fmt::format("'{}.dat' index {} using {}:{} with {} {}", plot_.id,
                                   &curve - plot_.curves.data(), plot_.log_x ? "(log10($1))" : "1",
                                   plot_.log_y ? "(log10($2))" : "2", stroke.style,
                                   is_named && stroke.style_in_key.empty() ? title : "notitle"));
      if (is_named && !stroke.style_in_key.empty())
        curves.push_back(fmt::format("keyentry with {} {}", stroke.style_in_key, title));
    }
    curves.insert(curves.begin(), fillings.begin(), fillings.end());
    return curves;
  }

  const Plot& plot_;
  const Pens& pens_;
  std::vector<Panel> panels_;
  double width_, font_size_;
  double height_ = 0;
  std::size_t rows_ = 1, columns_ = 1;
  /// All panels have the same entries, which then stand once below them.
  bool shares_key_ = true;
  std::size_t key_columns_ = 1;
  double key_rows_ = 0;
};

}  // namespace

std::string plot_script(const Plot& plot, const Pens& pens) { return Script(plot, pens).text(); }

}  // namespace driftless::detail
