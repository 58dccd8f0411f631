#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/convergence/detail/slope.hpp>

namespace driftless::detail {

void fit_order(Convergence& convergence) {
  std::ranges::stable_sort(convergence.samples, std::greater{},
                           [](const Sample& sample) { return std::abs(sample.h); });
  std::vector<double> slopes;
  std::vector<double> ratios;
  const Sample* last = nullptr;
  for (Sample& sample : convergence.samples) {
    sample.slope.reset();
    if (!sample.counts()) continue;
    if (last != nullptr) {
      slopes.push_back(static_cast<double>(std::log(last->error / sample.error)) /
                       std::log(std::abs(last->h / sample.h)));
      ratios.push_back(std::abs(last->h / sample.h));
      sample.slope = slopes.back();
    }
    last = &sample;
  }
  convergence.order.reset();
  convergence.slope = slopes.empty() ? std::nullopt : std::optional(slopes.back());
  if (slopes.size() < 2 || last == nullptr) {
    convergence.note = "fewer than three step sizes give an error that is clear of rounding";
    return;
  }
  const double nearest = std::round(slopes.back());
  const double before = slopes[slopes.size() - 2];
  std::size_t settled = 0;
  double range = 1;
  for (; settled < slopes.size(); ++settled) {
    const std::size_t i = slopes.size() - 1 - settled;
    if (!(std::abs(slopes[i] - nearest) <= slope_tolerance)) break;
    range *= ratios[i];
  }
  if (settled < 2 || range < settled_range) {
    convergence.note = fmt::format(
        "the slope does not settle: its last values are {:.3f} and {:.3f}", before, slopes.back());
  } else if (nearest < 0) {
    convergence.note = "the error grows as the step shrinks";
  } else {
    convergence.note.clear();
    convergence.order = static_cast<int>(nearest);
    convergence.constant =
        last->error / std::pow(static_cast<long double>(std::abs(last->h)), nearest);
  }
}

}  // namespace driftless::detail
