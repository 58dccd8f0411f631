#include <algorithm>
#include <cmath>

#include <driftless/convergence/detail/one_step/ladder.hpp>
#include <driftless/convergence/detail/slope.hpp>

namespace driftless::detail {
namespace {

/// A sample counts if it is this many times its floor, which is itself a generous bound.
constexpr long double clearance = 10;
constexpr int usual_halvings = 60;
/// A slope that is still moving there is followed this far.
constexpr int last_resort = 200;
/// Successive step sizes differ by ever more halvings, up to this many.
constexpr int widest_stride = 12;
/// A slope this near to its integer moves only by rounding.
constexpr double slope_noise = 1e-7;
/// A slope that falls by this much is on its way to a lower order, or to rounding.
constexpr double slope_drop = 0.5;

/// Step sizes h0 2^-k, in a precision that rises as the defect falls.
class Ladder {
 public:
  Ladder(DefectSampler& sampler, std::vector<Precision> precisions)
      : sampler_(sampler), precisions_(std::move(precisions)) {
    result_.problem = sampler.problem().name();
  }

  Convergence descend(int first) {
    std::optional<int> last_clear;
    for (int halvings = first; halvings <= last_resort;
         halvings += std::clamp(halvings / 2, 1, widest_stride)) {
      const Outcome outcome = sample(halvings);
      if (outcome == Outcome::drowned) {
        if (last_clear) fill_in(*last_clear, halvings);
        break;
      }
      if (outcome == Outcome::clear) last_clear = halvings;
      if (halvings >= usual_halvings && (settled() || !last_clear)) break;
    }
    return std::move(result_);
  }

 private:
  enum class Outcome : std::uint8_t { clear, drowned, failed };

  /// Uses what room is left above the floor, and then the gaps before the last clear sample.
  void fill_in(int clear, int drowned) {
    for (int halvings = clear + 1; halvings < drowned; ++halvings) {
      if (settled() || sample(halvings) == Outcome::drowned) break;
    }
    constexpr int slopes_to_extrapolate = 3;
    for (int halvings = clear - 1;
         !result_.order && halvings >= std::max(clear - slopes_to_extrapolate, 1); --halvings) {
      if (std::ranges::count(result_.samples, step_size(halvings), &Sample::h) == 0)
        sample(halvings);
    }
  }

  [[nodiscard]] double step_size(int halvings) const {
    return std::ldexp(1.0, sampler_.top() - halvings);
  }

  Outcome sample(int halvings) {
    const double h = step_size(halvings);
    Sample sample = Sample{h, 0, precisions_[level_]}.exclude(Exclusion::step_failed);
    Outcome outcome = Outcome::failed;
    for (;; ++level_) {
      sample.precision = precisions_[level_];
      const auto evaluation = sampler_(BigFloat::exactly(h), sample.precision);
      if (!evaluation) break;
      sample.error = evaluation->size / h;
      outcome = evaluation->size > clearance * evaluation->floor && !is_cancellation(sample)
                    ? Outcome::clear
                    : Outcome::drowned;
      sample.exclude(outcome == Outcome::clear ? Exclusion::none : Exclusion::rounding_level);
      if (outcome == Outcome::clear || level_ + 1 == precisions_.size()) break;
    }
    result_.samples.push_back(std::move(sample));
    fit_order(result_);
    return outcome;
  }

  /// A scheme that divides by a power of h loses far more digits than the floor allows for, and its
  /// rounding then passes for a term of lower order. More digits tell the two apart.
  bool is_cancellation(const Sample& sample) {
    const Sample* above = nullptr;
    double steepest = -HUGE_VAL;
    for (const Sample& other : result_.samples) {
      if (!other.counts() || other.h <= sample.h) continue;
      above = &other;
      steepest = std::max(steepest, other.slope.value_or(steepest));
    }
    if (above == nullptr || std::log(above->error / sample.error) / std::log(above->h / sample.h) >
                                steepest - slope_drop)
      return false;
    const std::vector<Precision> all = sampler_.scheme().precisions();
    const auto wider = std::ranges::upper_bound(all, sample.precision);
    const auto again =
        wider == all.end() ? std::nullopt : sampler_(BigFloat::exactly(sample.h), *wider);
    return again && std::abs(again->size / sample.h - sample.error) > sample.error / clearance;
  }

  /// A slope that has begun to leave its integer announces a term of lower order.
  [[nodiscard]] bool settled() const {
    if (!result_.order) return false;
    std::vector<double> misses;
    for (const Sample& sample : result_.samples) {
      if (sample.slope) misses.push_back(std::abs(*sample.slope - *result_.order));
    }
    return misses.back() <= std::max(misses[misses.size() - 2], slope_noise);
  }

  DefectSampler& sampler_;
  std::vector<Precision> precisions_;
  std::size_t level_ = 0;
  Convergence result_;
};

}  // namespace

Convergence descend_ladder(DefectSampler& sampler, std::vector<Precision> precisions,
                           int first_halvings) {
  return Ladder(sampler, std::move(precisions)).descend(first_halvings);
}

std::vector<Precision> usable_precisions(const Scheme& scheme, std::optional<Precision> fixed,
                                         int digits) {
  if (fixed) return {*fixed};
  std::vector<Precision> all = scheme.precisions();
  while (all.size() > 1 && all.front().digits() < digits) all.erase(all.begin());
  return all;
}

}  // namespace driftless::detail
