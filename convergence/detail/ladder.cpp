#include <algorithm>
#include <cmath>

#include <driftless/convergence/detail/ladder.hpp>
#include <driftless/convergence/detail/slope.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless::detail {
namespace {

constexpr long double clearance = 10;
constexpr int ordinary_terms = 8;
constexpr int most_terms = 21;

/// Those with at least `digits` digits, or else the widest.
std::vector<Precision> usable_precisions(const Scheme& scheme, std::optional<Precision> fixed,
                                         int digits) {
  if (fixed) return {*fixed};
  std::vector<Precision> all = scheme.precisions();
  while (all.size() > 1 && all.front().digits() < digits) all.erase(all.begin());
  return all;
}

bool has_rounded_coefficients(const Scheme& scheme) {
  const std::optional<Method>& method = scheme.method();
  return method && method->digits_given();
}

/// Steps h0 2^-rung, in a precision that rises as the defect sinks.
class Ladder {
 public:
  Ladder(DefectSampler& sampler, std::vector<Precision> precisions)
      : sampler_(sampler),
        precisions_(std::move(precisions)),
        top_(first_step_exponent(sampler.problem())) {
    result_.problem = sampler.problem().name();
  }

  Convergence descend(int first, int deepest) {
    constexpr int last_resort = 200;
    int clear = -1;
    for (int rung = first; rung <= last_resort; rung += std::clamp(rung / 2, 1, 12)) {
      const std::string& fault = sample(rung);
      if (fault == at_rounding_level) {
        // Use what room is left above the floor.
        for (int finer = clear + 1; clear >= 0 && finer < rung && !settled(); ++finer) {
          if (sample(finer) == at_rounding_level) break;
        }
        break;
      }
      if (fault.empty()) clear = rung;
      if (rung >= deepest && (settled() || clear < 0)) break;
    }
    return std::move(result_);
  }

 private:
  /// Returns why the sample is left out, if it is.
  const std::string& sample(int rung) {
    const double h = std::ldexp(1.0, top_ - rung);
    Sample sample{h, 0, precisions_[level_], {}, step_failed};
    for (;; ++level_) {
      sample.precision = precisions_[level_];
      const auto reading = sampler_(BigFloat::exactly(h), sample.precision);
      if (!reading) break;
      sample.error = reading->size / h;
      sample.left_out = reading->size > clearance * reading->floor ? "" : at_rounding_level;
      if (sample.left_out.empty() || level_ + 1 == precisions_.size()) break;
    }
    fault_ = sample.left_out;
    result_.samples.push_back(std::move(sample));
    fit_order(result_);
    return fault_;
  }

  /// A slope that has begun to leave its integer announces a term of lower order.
  [[nodiscard]] bool settled() const {
    if (!result_.order) return false;
    std::vector<double> misses;
    for (const Sample& sample : result_.samples) {
      if (sample.slope) misses.push_back(std::abs(*sample.slope - *result_.order));
    }
    return misses.back() <= std::max(misses[misses.size() - 2], 1e-7);
  }

  DefectSampler& sampler_;
  std::vector<Precision> precisions_;
  std::size_t level_ = 0;
  int top_;
  Convergence result_;
  std::string fault_;
};

/// Whether the defect is rounding error at two moderate steps at which the local error is far
/// above it. Empty if that cannot be told.
std::optional<Convergence> test_for_zero(DefectSampler& sampler, Precision precision) {
  DefectSampler error(sampler.scheme(), sampler.problem(), local_error(), sampler.heartbeat());
  const int top = first_step_exponent(sampler.problem());
  Convergence result;
  result.problem = sampler.problem().name();
  for (int rung = precision.digits() < 50 ? 0 : 3; rung < 24 && result.samples.size() < 2; ++rung) {
    const double h = std::ldexp(1.0, top - rung);
    const auto reading = sampler(BigFloat::exactly(h), precision);
    if (!reading) continue;
    if (reading->size > reading->floor) return result;
    result.samples.push_back({h, reading->size / h, precision, {}, at_rounding_level});
    if (result.samples.size() > 1) continue;
    const auto own = error(BigFloat::exactly(h), precision);
    const long double level = rounding_level(precision, sampler.defect().accuracy);
    const long double scale = largest(sites_of(sampler.problem(), precision)->front().x);
    if (!own || own->size < std::pow(level, 0.75L) * scale) return std::nullopt;
  }
  result.vanishes = result.samples.size() == 2;
  return result;
}

template <class Measure>
Convergence or_inconclusive(const Problem& problem, Measure measure) {
  try {
    return measure();
  } catch (const NumericalError& error) {
    Convergence result;
    result.problem = problem.name();
    result.note = error.what();
    return result;
  }
}

Convergence defect_to_digits_given(DefectSampler& sampler) {
  Convergence own =
      measure_local_order(sampler.scheme(), sampler.problem(), {}, sampler.heartbeat());
  if (!own.order) return own;
  return measure_to_digits_given(sampler,
                                 *own.order + 2 <= ordinary_terms ? ordinary_terms : most_terms);
}

}  // namespace

Convergence measure_local_order(const Scheme& scheme, const Problem& problem,
                                std::optional<Precision> precision, const Progress& heartbeat) {
  DefectSampler sampler(scheme, problem, local_error(), heartbeat);
  return or_inconclusive(problem, [&] {
    if (has_rounded_coefficients(scheme)) {
      Convergence result = measure_to_digits_given(sampler, ordinary_terms);
      if (result.vanishes) result = measure_to_digits_given(sampler, most_terms);
      if (result.vanishes) result.note = "the digits given are too few to tell the order";
      result.vanishes = false;
      return result;
    }
    Convergence result = Ladder(sampler, usable_precisions(scheme, precision, 50)).descend(0, 60);
    if (result.samples.front().left_out == at_rounding_level) {
      result.note =
          "the error is at rounding level from the first step on: the method is exact "
          "here, or its order is beyond this precision";
    }
    return result;
  });
}

Convergence measure_defect(const Scheme& scheme, const Problem& problem, const Defect& defect,
                           Depth depth, std::optional<Precision> precision,
                           const Progress& heartbeat) {
  DefectSampler sampler(scheme, problem, defect, heartbeat);
  return or_inconclusive(problem, [&] {
    if (has_rounded_coefficients(scheme)) return defect_to_digits_given(sampler);
    for (const Precision candidate : usable_precisions(scheme, precision, 100)) {
      const std::optional<Convergence> test = test_for_zero(sampler, candidate);
      if (!test) continue;
      if (test->vanishes) return *test;
      Ladder ladder(sampler, usable_precisions(scheme, precision, 50));
      const int first = candidate.digits() < 50 ? 0 : 4;
      return ladder.descend(first, depth == Depth::full ? 60 : 0);
    }
    throw NumericalError("the method's own error is too near rounding level to judge by");
  });
}

}  // namespace driftless::detail
