// Finds a parasitic solution that grows. In a high difference of consecutive increments the smooth
// solution is damped by a power of h, and a parasitic one is not. It also turns by a wide angle in
// each step, since its root of the characteristic polynomial lies far from 1.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace driftless::detail {

struct Parasite {
  /// Its largest amplitude in an increment, over the size that the start has left.
  double growth;
  /// The step at which it was first seen to have grown.
  long step;
};

/// "a parasitic solution grows ..."
std::string describe(const Parasite& parasite);

class ParasiteWatch {
 public:
  ParasiteWatch(std::size_t dimension, long double epsilon)
      : dimension_(dimension), epsilon_(epsilon), increments_(burst * dimension) {}

  void restart();
  /// Whether it wants the increment of the step with this number. Most it does not.
  [[nodiscard]] bool wants(long step) const { return step >= next_burst_; }
  /// The caller fills in the increment, and then calls add(). `size` is that of the state.
  std::span<long double> next_increment() {
    return {&increments_[filled_ * dimension_], dimension_};
  }
  void add(long step, long double size);

  [[nodiscard]] std::optional<Parasite> parasite() const;

 private:
  /// Two sixth differences take this many increments.
  static constexpr std::size_t burst = 8;

  void examine(long step, long double size);

  std::size_t dimension_;
  long double epsilon_;
  std::vector<long double> increments_;
  std::size_t filled_ = 0;
  long next_burst_ = 0;
  long bursts_ = 0;
  long double first_amplitude_ = 0;
  int sightings_ = 0;
  Parasite found_{0, 0};
};

}  // namespace driftless::detail
