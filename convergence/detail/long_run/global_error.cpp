#include <cmath>
#include <functional>

#include <fmt/format.h>

#include <driftless/convergence/detail/long_run/global_error.hpp>
#include <driftless/convergence/detail/memory/memory_measurements.hpp>
#include <driftless/convergence/detail/one_step/ladder.hpp>
#include <driftless/convergence/detail/one_step/one_step.hpp>
#include <driftless/convergence/detail/slope.hpp>
#include <driftless/convergence/integrate.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/methods/detail/core/step_traits.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/detail/tape/evaluator.hpp>
#include <driftless/problems/detail/tape/problem_tapes.hpp>
#include <driftless/reference/reference.hpp>

namespace driftless::detail {
namespace {

/// An error above this fraction of the orbit's extent has saturated, and no longer scales with h.
constexpr long double largest_share = 0.1L;
/// A sample counts if it is this many times the rounding level.
constexpr long double run_clearance = 10;
/// A plateau on the way can pass for the limit, so a slope must stay for this many further samples.
/// One that equals the order of a single step cannot fall any more, and needs fewer.
constexpr int patience = 8;
constexpr int patience_at_local_order = 2;
/// Effort is counted in operations of the field in double. The most takes about half a minute.
constexpr double most_work = 6e9;

/// From here on, waiting for the plain slope costs more than it is worth.
constexpr double modest_work = most_work / 50;
constexpr int most_samples = 60;
constexpr int most_terms_removed = 3;

/// The runs to one end time, and their errors.
class GlobalErrors {
 public:
  GlobalErrors(const Scheme& scheme, const Problem& problem, const Constant& t_end,
               const MeasureOptions& options)
      : scheme_(scheme),
        problem_(problem),
        t_end_(t_end),
        progress_(options.progress),
        precisions_(usable_precisions(scheme, options.precision, 0)),
        survey_(survey_of(problem, t_end, progress_)) {
    result.problem = problem.name();
    result.t_end = t_end.to_double();
    use_precision(0);
  }

  /// The number of the first of the step counts 2, 3, 4, 6, 8, 12, ... that resolves the orbit.
  [[nodiscard]] int first_count() const {
    // A stiff or very long problem would otherwise spend everything on its first run.
    constexpr double most_doublings = 15;
    int exponent = first_step_exponent(problem_);
    if (!survey_->places.empty())
      exponent = std::min(exponent, survey_->places.front().step_exponent);
    const double span = std::abs((t_end_ - problem_.t_start()).to_double());
    return 2 * static_cast<int>(std::clamp(std::log2(span) - exponent - 3, 0.0, most_doublings));
  }

  /// The steps of a start must be few among those of a run. The number is even for a method with
  /// memory, so that a parasitic root at -1 keeps its sign.
  [[nodiscard]] long fewest_steps() const {
    const std::size_t states = scheme_.facts().memory.states;
    return states > 1 ? 2 * static_cast<long>(states) : 1;
  }

  /// False once the error has sunk into the rounding of the widest scalar.
  bool add(const Constant& h) {
    Run run = take(h);
    // Rounding errors grow along an orbit, so half of the digits are left to them.
    while (run.sample.exclusion != Exclusion::step_failed && level_ + 1 < precisions_.size() &&
           run.sample.error < std::sqrt(precisions_[level_].epsilon()) * size_) {
      use_precision(level_ + 1);
      run = take(h);
    }
    result.samples.push_back(run.sample);
    runs_.push_back(run);
    fit_order(result);
    return run.sample.exclusion != Exclusion::rounding_level;
  }

  /// The fit to the errors less their next terms beyond `order`, if it settles on that order. Over
  /// a long time those terms have far larger constants, and hide it at any step that can be run.
  [[nodiscard]] std::optional<Convergence> without_higher_terms(int order) const {
    std::vector<Run> runs = runs_;
    for (int power = order + 1; power <= order + most_terms_removed; ++power) {
      // The run two places on has half the step.
      Convergence fit;
      for (std::size_t k = 0; k + 2 < runs.size(); ++k) {
        remove_term(runs[k], runs[k + 2], power);
        fit.samples.push_back(runs[k].sample);
      }
      runs.resize(fit.samples.size());
      fit_order(fit);
      if (fit.order != order) continue;
      fit.note = fmt::format(
          "terms of higher order outweigh it at these steps; the slope is that of the errors with "
          "the terms up to h^{} removed by extrapolation",
          power);
      return fit;
    }
    return std::nullopt;
  }

  Convergence result;
  double work = 0;
  /// An inconsistent method has errors as large as the solution at every step.
  bool keeps_large_errors = false;

 private:
  struct Run {
    Sample sample;
    std::vector<BigFloat> errors;
    long double floor = 0;
  };

  static void remove_term(Run& run, const Run& half, int power) {
    if (run.sample.counts()) run.sample.exclude(half.sample.exclusion);
    if (!run.sample.counts()) return;
    run.floor += std::scalbn(half.floor, power);
    for (std::size_t i = 0; i < run.errors.size(); ++i)
      run.errors[i] -= ldexp(half.errors[i], power);
    run.sample.error = largest(run.errors);
    if (run.sample.error <= run.floor) run.sample.exclude(Exclusion::rounding_level);
  }

  void use_precision(std::size_t level) {
    level_ = level;
    const Precision precision = precisions_[level];
    exact_ = solve_reference(problem_, {t_end_}, precision.digits() + 3, progress_).states.front();
    orbit_ = scheme_.orbit(problem_, precision);
    orbit_->start(problem_, 1);
    size_ = std::max(largest(exact_), largest(orbit_->state()));
    extent_ = std::max(survey_->extent, distance(exact_, orbit_->state()));
  }

  Run take(const Constant& h) {
    const Precision precision = precisions_[level_];
    const TimeGrid grid = TimeGrid::until(problem_.t_start(), t_end_, h);
    Run run{Sample{h.to_double(), 0, precision}.exclude(Exclusion::step_failed), {}};
    const std::uint64_t before = evaluation_count;
    const bool arrives = static_cast<bool>(integrate(*orbit_, problem_, grid, {}, progress_));
    const auto operations = field_tape(problem_)->code.size() + 4 * problem_.dimension();
    work += static_cast<double>(std::max<std::uint64_t>(evaluation_count - before, grid.steps) *
                                operations) *
            (precision == Precision{} ? 1 : cost_of_a_wide_scalar);
    if (!arrives) return run;

    run.errors = orbit_->state();
    for (std::size_t i = 0; i < exact_.size(); ++i) run.errors[i] = exact_[i] - run.errors[i];
    run.sample.error = largest(run.errors);
    const long double step = std::scalbn(std::abs(run.sample.h), -first_step_exponent(problem_));
    run.floor = run_clearance * size_ *
                (rounding_level(precision) +
                 (coefficient_noise(scheme_, step) + solver_noise(scheme_)) * grid.steps);
    run.sample.exclude(run.sample.error > run.floor ? Exclusion::none : Exclusion::rounding_level);
    if (run.sample.error > std::max(run.floor, largest_share * extent_) && !keeps_large_errors)
      run.sample.exclude(Exclusion::as_large_as_the_solution);
    return run;
  }

  const Scheme& scheme_;
  const Problem& problem_;
  Constant t_end_;
  Progress progress_;
  std::vector<Precision> precisions_;
  std::shared_ptr<const Survey> survey_;
  std::size_t level_ = 0;
  std::unique_ptr<Orbit> orbit_;
  std::vector<BigFloat> exact_;
  long double size_ = 0;
  long double extent_ = 0;
  std::vector<Run> runs_;
};

void halve_until_settled(GlobalErrors& errors, const Constant& span, std::optional<int> local) {
  Convergence& result = errors.result;
  const auto settles_by_extrapolation = [&] {
    const auto fit =
        local && result.order != local ? errors.without_higher_terms(*local) : std::nullopt;
    if (!fit) return false;
    result.order = fit->order;
    result.slope = fit->slope;
    result.note = fit->note;
    // Removing the term in h^(p+j) multiplies that in h^p by 1 - 2^j, so the constant is not kept.
    result.constant = 0;
    return true;
  };
  const int first = errors.first_count();
  int settled = 0;
  for (int k = first; k < first + most_samples && errors.work < most_work / 2; ++k) {
    // There are 2, 3, 4, 6, 8, 12, ... steps, since in double the errors that count are few.
    if (!errors.add(span / (errors.fewest_steps() * ((2L + k % 2) << (k / 2))))) break;
    settled = result.order && result.order >= local ? settled + 1 : 0;
    if (settled == (result.order == local ? patience_at_local_order : patience)) break;
    if (errors.work > modest_work && settles_by_extrapolation()) return;
  }
  settles_by_extrapolation();
}

/// Whether even the shortest step leaves the fastest mode of the problem unresolved.
bool is_stiff_at(const Problem& problem, const std::vector<Constant>& steps) {
  // The step of a site is at most a few times 1/|lambda|, so these have h |lambda| well above 1.
  constexpr int doublings = 5;
  const double resolving = std::ldexp(1.0, site_step_exponent(problem) + doublings);
  return std::ranges::all_of(
      steps, [&](const Constant& h) { return std::abs(h.to_double()) > resolving; });
}

/// At given steps the slopes cannot be followed further, so the order of one step has to confirm
/// where they are heading.
void follow_trend_of_slopes(Convergence& result,
                            const std::function<std::optional<int>()>& local_order, bool is_stiff) {
  if (!result.order) {
    const std::optional<Convergence> fit = with_extrapolated_slopes(result);
    const std::optional<int> local = fit ? local_order() : std::nullopt;
    if (fit && (!local || local == fit->order || (is_stiff && fit->order < local))) result = *fit;
  } else if (is_leaving_its_order(result)) {
    const std::optional<int> local = local_order();
    if (!local || local >= result.order) return;
    result.note = fmt::format(
        "the slope is near {} at these steps, but moves away from it, and the local error has "
        "order {}; take shorter steps",
        *result.order, *local);
    result.order.reset();
  }
}

}  // namespace

Convergence fit_global_error(const Scheme& scheme, const Problem& problem, const Constant& t_end,
                             const std::vector<Constant>& steps, const MeasureOptions& options,
                             bool cross_check) {
  if ((t_end - problem.t_start()).is_zero())
    throw InputError("the end time must differ from the start time");
  GlobalErrors errors(scheme, problem, t_end, options);
  const MemoryFacts& memory = scheme.facts().memory;
  std::string limit;
  const auto local_order = [&]() -> std::optional<int> {
    if (!cross_check || memory.carries_stages) return std::nullopt;
    const std::optional<int> own =
        measure_local_order(scheme, problem, {{}, {}, options.progress, t_end}).order;
    const std::optional<int> starter = order_of_starter(scheme, problem, options);
    if (!own || !starter || *starter + 1 >= *own) return own;
    limit = fmt::format(
        "the starter, of order {}, limits the global order; the local error has order {}", *starter,
        *own);
    return *starter + 1;
  };
  Convergence& result = errors.result;
  std::optional<int> local;
  if (steps.empty()) {
    local = local_order();
    errors.keeps_large_errors = local == 0;
    halve_until_settled(errors, t_end - problem.t_start(), local);
  } else {
    for (const Constant& h : steps) errors.add(h);
    const bool is_stiff = is_stiff_at(problem, steps);
    follow_trend_of_slopes(result, local_order, is_stiff);
    if (const auto own = is_stiff && result.order > 0 ? local_order() : std::nullopt;
        own && result.order < own) {
      result.note = fmt::format(
          "this is order reduction: the problem is stiff at these steps, and the order is {} only "
          "as h tends to 0",
          *own);
      return result;
    }
    // Steps of the user's choice may show a reduced order, but an error that stays is no order.
    if (result.order == 0 || memory.starter) local = local_order();
  }
  if (result.order && !limit.empty()) result.note = limit;
  if (result.order && result.order < local) {
    result.note = fmt::format(
        "the slope is {} at these steps, but the local error has order {}, so they are too "
        "long to show the limit",
        *result.order, local.value_or(0));
    result.order.reset();
  } else if (!result.order && !result.slope &&
             std::ranges::count(result.samples, Exclusion::as_large_as_the_solution,
                                &Sample::exclusion) > 0) {
    result.note = "the errors are as large as the solution; take shorter steps or an earlier end";
  }
  return result;
}

}  // namespace driftless::detail
