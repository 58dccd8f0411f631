#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include <driftless/reports/detail/plots/axis.hpp>

namespace driftless::detail {

Axis::Axis(const Plot& plot, char name, const std::vector<const Curve*>& curves)
    : name_(name),
      is_logarithmic_(name == 'x' ? plot.log_x : plot.log_y),
      low_(HUGE_VAL),
      high_(-HUGE_VAL) {
  std::optional<Appearance::Range> range =
      name == 'x' ? plot.appearance.x_range : plot.appearance.y_range;
  if (const std::optional<Window>& w = plot.window)
    range = name == 'x' ? std::pair(w->left, w->right) : std::pair(w->bottom, w->top);
  if (range && range->first < range->second && (!is_logarithmic_ || range->first > 0)) {
    std::tie(low_, high_) = *range;
    is_fixed_ = true;
    return;
  }
  for (const Curve* curve : curves) {
    for (const auto& [x, y] : curve->points) {
      low_ = std::min(low_, name == 'x' ? x : y);
      high_ = std::max(high_, name == 'x' ? x : y);
    }
  }
  if (is_logarithmic_ || high_ - low_ > 1e-11 * std::abs(high_)) return;
  // The values are constant, up to rounding errors.
  const double margin = high_ == 0 ? 1 : std::abs(high_) / 10;
  low_ -= margin;
  high_ += margin;
}

int Axis::digits() const {
  const double size = std::max(std::abs(low_), std::abs(high_));
  return static_cast<int>(std::clamp(std::log10(size / (high_ - low_)), 0.0, 13.0)) + 2;
}

double Axis::label_width() const {
  if (is_logarithmic_) return 4.5;
  const double exponent = std::log10(std::max(std::abs(low_), std::abs(high_)));
  const double own =
      exponent < -3.5 || exponent >= 6
          ? 6 + digits()
          : std::max<double>(exponent + 1, digits() + 1.5 + std::max(-exponent, 0.0));
  return own + (low_ < 0 ? 0.5 : 0);
}

/// It is drawn as a linear axis of exponents, since gnuplot's own cannot span 1e-300.
std::string Axis::logarithmic_commands(double most_ticks) const {
  double low = std::log10(low_);
  double high = std::log10(high_);
  constexpr std::array steps{1, 2, 5, 10, 20, 50, 100, 200};
  const auto fitting = std::ranges::find_if(
      steps, [&](int s) { return high - low <= std::min(most_ticks, 7.0) * s; });
  const int step = fitting == steps.end() ? steps.back() : *fitting;
  if (!is_fixed_) {
    const double margin = std::max((high - low) / 30, 0.05);
    const bool ends_at_decades = name_ == 'y' || step > 1;
    low = ends_at_decades ? std::floor(low - margin / 2) : low - margin;
    high = ends_at_decades ? std::ceil(high + margin / 2) : high + margin;
  }
  std::string text = fmt::format(
      "set {0}range [{1:e}:{2:e}]\nset {0}tics {3} format '10^{{%.0f}}'\n", name_, low, high, step);
  if (step > 1) return text;
  const bool needs_more_labels = std::floor(high) - std::ceil(low) < 1;
  const std::string ticks =
      fmt::format("set for [e={}:{}] for [k in '{{}}'] {}tics add ({{}} e + log10(k + 0){{}})\n",
                  std::floor(low), std::floor(high), name_);
  text += fmt::format(fmt::runtime(ticks), "2 3 4 5 6 7 8 9", "''", " 1");
  if (needs_more_labels)
    text += fmt::format(fmt::runtime(ticks), high - low < 0.6 ? "1 1.5 2 3 4 6 8" : "1 2 5",
                        "gprintf('%h', k*10.0**e)", "");
  return text;
}

std::string Axis::commands(double most_ticks) const {
  most_ticks = std::clamp(most_ticks, 2.5, 8.0);
  if (is_logarithmic_) return logarithmic_commands(most_ticks);
  const double least = (high_ - low_) / most_ticks;
  const double decade = std::pow(10.0, std::floor(std::log10(least)));
  double step = 10 * decade;
  for (const double factor : {5.0, 2.0, 1.0})
    step = factor * decade >= least ? factor * decade : step;
  // An end that lies just short of a tick is moved there, and any other gets a small margin.
  const auto end = [&](double value, double side) {
    const double tick = side * std::ceil(side * value / step - 1e-9) * step;
    if (is_fixed_) return value;
    return std::abs(tick - value) <= (name_ == 'x' ? 0.15 : 0.5) * step
               ? tick
               : value + side * (high_ - low_) / 50;
  };
  return fmt::format("set {0}range [{1:.15e}:{2:.15e}]\nset {0}tics {3:.0e} format '%.{4}h'\n",
                     name_, end(low_, -1), end(high_, 1), step, std::max(digits() + 1, 6));
}

}  // namespace driftless::detail
