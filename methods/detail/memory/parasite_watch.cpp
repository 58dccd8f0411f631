#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/memory/parasite_watch.hpp>

namespace driftless::detail {
namespace {

/// A parasitic solution that is merely modulated along an orbit stays below this factor.
constexpr long double clear_growth = 30;
/// A smooth solution turns by less than 60 degrees in a step, or it is not resolved at all.
constexpr long double widest_cosine = 0.5L;
/// A smooth difference turns that much only where it passes through zero, and so not this often.
constexpr int fewest_sightings = 2;
/// Rounding errors leave differences of up to this many units of the state's last place.
constexpr long double roundings = 100;

}  // namespace

std::string describe(const Parasite& parasite) {
  return fmt::format(
      "a parasitic solution grows: it shows from step {} on, and reaches {} times its first size",
      parasite.step, scientific(parasite.growth, 1));
}

void ParasiteWatch::restart() {
  filled_ = 0;
  next_burst_ = bursts_ = 0;
  sightings_ = 0;
  found_ = {0, 0};
}

void ParasiteWatch::add(long step, long double size) {
  // The pauses grow with the run, so that a long one pays nothing.
  constexpr long bursts_to_double = 64;
  if (++filled_ < burst) return;
  filled_ = 0;
  next_burst_ = step + 1 + step / bursts_to_double;
  examine(step, size);
}

void ParasiteWatch::examine(long step, long double size) {
  constexpr std::array<long double, burst - 1> binomials{1, -6, 15, -20, 15, -6, 1};
  constexpr long double gain = 64;
  long double early = 0;
  long double late = 0;
  long double product = 0;
  for (std::size_t i = 0; i < dimension_; ++i) {
    long double a = 0;
    long double b = 0;
    for (std::size_t k = 0; k < binomials.size(); ++k) {
      a += binomials.at(k) * increments_[k * dimension_ + i];
      b += binomials.at(k) * increments_[(k + 1) * dimension_ + i];
    }
    early += a * a;
    late += b * b;
    product += a * b;
  }
  const long double amplitude = std::sqrt(std::max(early, late)) / gain;
  if (bursts_++ == 0) first_amplitude_ = std::max(amplitude, roundings * epsilon_ * size);
  const bool turns = product < widest_cosine * std::sqrt(early) * std::sqrt(late);
  if (!turns || !std::isfinite(amplitude) || !(amplitude > clear_growth * first_amplitude_)) return;
  if (sightings_++ == 0) found_.step = step;
  found_.growth =
      std::max(found_.growth, static_cast<double>(std::min(amplitude / first_amplitude_, 1e300L)));
}

std::optional<Parasite> ParasiteWatch::parasite() const {
  // One that explodes ends the run before a second look.
  constexpr double explosion = clear_growth * clear_growth;
  return sightings_ >= fewest_sightings || found_.growth > explosion ? std::optional(found_)
                                                                     : std::nullopt;
}

}  // namespace driftless::detail
