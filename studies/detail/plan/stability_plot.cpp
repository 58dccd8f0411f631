#include <algorithm>
#include <cmath>
#include <complex>

#include <driftless/series/detail/stability/multistep.hpp>
#include <driftless/studies/detail/plan/plots.hpp>
#include <driftless/studies/detail/plan/stability_plot.hpp>

namespace driftless::detail {
namespace {

/// Evaluating a polynomial of higher degree in double cancels every digit.
constexpr std::size_t highest_degree_drawn = 24;
/// A logarithm of |R| below this is rounding.
constexpr double on_the_border = 1e-9;

class Modulus {
 public:
  explicit Modulus(const StabilityFunction& r)
      : numerator_(numbers(r.numerator_values)), denominator_(numbers(r.denominator_values)) {}
  /// For a linear multistep method, the largest root takes the place of R.
  explicit Modulus(const MultistepFacts& method) : numerator_(method.rho), multistep_(method) {}

  [[nodiscard]] std::size_t degree() const {
    return std::max(numerator_.size(), denominator_.size()) - 1;
  }

  /// The logarithm of |R| on a grid over the window.
  [[nodiscard]] Matrix<double> on(const Window& window, std::size_t size) const {
    Matrix<double> values(size, size);
    for (std::size_t k = 0; k < size * size; ++k) {
      const auto [x, y] = point_in(window, {k % size, k / size}, size);
      values.entries()[k] =
          multistep_
              ? std::log(spectral_radius(*multistep_, {x, y}))
              : std::log(std::norm(at(numerator_, {x, y})) / std::norm(at(denominator_, {x, y}))) /
                    2;
    }
    return values;
  }

  /// The points of that axis at which a multistep method is stable.
  [[nodiscard]] std::vector<std::pair<double, double>> on_imaginary_axis(const Window& window,
                                                                         std::size_t size) const {
    std::vector<std::pair<double, double>> points;
    for (std::size_t k = 0; multistep_ && k < size; ++k) {
      const double y = point_in(window, {0, k}, size).second;
      if (std::log(spectral_radius(*multistep_, {0, y})) <= on_the_border)
        points.emplace_back(0, y);
    }
    return points;
  }

  /// One around the origin and the border of the region, or around the origin if the border is
  /// endless.
  [[nodiscard]] Window extent() const {
    constexpr std::size_t size = 64;
    // No explicit method is stable beyond twice the square of its degree.
    const auto reach = static_cast<double>(2 * degree() * degree() + 8);
    Window window{-reach, reach, -reach, reach};
    for (int round = 0; round < 3; ++round) {
      const Matrix<double> values = on(window, size);
      const bool far_is_stable = values(0, 0) <= on_the_border;
      if (round == 0 && far_is_stable != (values(0, size - 1) <= on_the_border))
        return {-6, 6, -5, 5};
      Window box{-1, 1, -1, 1};
      for (std::size_t k = 0; k < size * size; ++k) {
        if ((values.entries()[k] <= on_the_border) == far_is_stable) continue;
        const auto [x, y] = point_in(window, {k % size, k / size}, size);
        box = {std::min(box.left, x), std::max(box.right, x), std::min(box.bottom, y),
               std::max(box.top, y)};
      }
      const double cells =
          3 * std::max(window.right - window.left, window.top - window.bottom) / size;
      window = {box.left - cells, box.right + cells, box.bottom - cells, box.top + cells};
    }
    return window;
  }

 private:
  static std::vector<double> numbers(const std::vector<Rational>& exact) {
    std::vector<double> values(exact.size());
    std::ranges::transform(exact, values.begin(), [](const Rational& c) { return c.get_d(); });
    return values;
  }

  static std::complex<double> at(const std::vector<double>& polynomial, std::complex<double> z) {
    double re = 0;
    double im = 0;
    for (std::size_t k = polynomial.size(); k-- > 0;)
      im = std::exchange(re, re * z.real() - im * z.imag() + polynomial[k]) * z.imag() +
           im * z.real();
    return {re, im};
  }

  std::vector<double> numerator_, denominator_;
  std::optional<MultistepFacts> multistep_;
};

}  // namespace

std::optional<Plot> stability_plot(
    const std::vector<std::pair<std::string, SeriesVerdicts>>& methods) {
  constexpr std::size_t size = 160;
  constexpr double aspect = 1.35;
  std::vector<std::pair<std::string, Modulus>> drawn;
  Window window{0, 0, 0, 0, true};
  for (const auto& [label, series] : methods) {
    const bool is_multistep = series.multistep && series.multistep->is_linear();
    if (!is_multistep && !series.stability) continue;
    const Modulus modulus = is_multistep ? Modulus(*series.multistep) : Modulus(*series.stability);
    if (modulus.degree() > highest_degree_drawn) continue;
    const Window own = drawn.emplace_back(label, modulus).second.extent();
    window = {std::min(window.left, own.left), std::max(window.right, own.right), 0,
              std::max(window.top, own.top), true};
  }
  if (drawn.empty()) return std::nullopt;
  const double middle = (window.left + window.right) / 2;
  const double half = std::max((window.right - window.left) / 2, aspect * window.top);
  window = {middle - half, middle + half, -half / aspect, half / aspect, true};

  Plot plot{"stability",
            "Stability region",
            "Shaded: the z at which a step does not enlarge the solution of y' = z y/h.",
            "Re z",
            "Im z",
            false,
            false,
            {},
            window};
  for (const auto& [label, modulus] : drawn) {
    Curve& curve = plot.curves.emplace_back(Curve{
        label, Curve::Style::region, loops_in(window, modulus.on(window, size), on_the_border)});
    if (!curve.points.empty()) continue;
    // The region of a weakly stable method has no interior.
    curve = {label, Curve::Style::points, modulus.on_imaginary_axis(window, size)};
  }
  return plot;
}

}  // namespace driftless::detail
