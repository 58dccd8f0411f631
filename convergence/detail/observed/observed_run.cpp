#include <algorithm>
#include <cmath>

#include <boost/math/tools/toms748_solve.hpp>

#include <driftless/convergence/detail/observed/observed_run.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless::detail {
namespace {

/// The solution within the last step of an orbit: Phi_(theta h)(x_n), for theta from 0 to 1.
/// A method with memory has no shorter step. For it a Gauss method Psi of order 10 takes its place,
/// with the term theta (x_(n+1) - Psi_h(x_n)) that joins it to the next state.
class WithinStep {
 public:
  WithinStep(const Run& run, std::shared_ptr<const Tape> formulas)
      : run_(run),
        formulas_(std::move(formulas)),
        has_memory_(run.scheme.facts().memory.has_memory()) {}

  void enter_last_step(const Orbit& orbit) {
    if (!probe_)
      probe_ = (has_memory_ ? Scheme(load_method("gauss:s=5")) : run_.scheme)
                   .orbit(run_.problem, run_.precision);
    const long bits = run_.precision.bits;
    const long step = orbit.steps_taken();
    h_ = (step == run_.grid.steps ? run_.grid.last_step.value_or(run_.grid.h) : run_.grid.h)
             .approximate(bits);
    t_ = orbit.time() - h_;
    x_ = orbit.state();
    gap_ = orbit.increment();
    for (std::size_t i = 0; i < x_.size(); ++i) x_[i] -= gap_[i];
    if (!has_memory_) return;
    step_by(h_);
    const std::vector<BigFloat> own = probe_->increment();
    for (std::size_t i = 0; i < x_.size(); ++i) gap_[i] -= own[i];
  }

  void observe(const BigFloat& theta, std::span<double> values) {
    step_by(theta * h_);
    if (has_memory_) {
      std::vector<BigFloat> z = probe_->state();
      for (std::size_t i = 0; i < z.size(); ++i) z[i] += theta * gap_[i];
      probe_->start(probe_->time(), z, h_);
    }
    probe_->observe(formulas_, values);
  }

 private:
  void step_by(const BigFloat& h) {
    probe_->start(t_, x_, h);
    if (const StepResult result = probe_->advance(h.is_zero() ? 0 : 1); !result)
      throw NumericalError("a shorter step from t = " + t_.text(6) +
                           " failed: " + probe_->describe(result));
  }

  const Run& run_;
  std::shared_ptr<const Tape> formulas_;
  bool has_memory_;
  std::unique_ptr<Orbit> probe_;
  BigFloat t_, h_;
  std::vector<BigFloat> x_, gap_;
};

/// Fills `values` at the zero of g within the step. False if g jumps over zero, as an angle does.
bool locate_crossing(WithinStep& step, double before, double after, long bits,
                     std::span<double> values) {
  // A continuous g is far smaller than this at the end of the search, relative to its change.
  constexpr double largest_residual = 1e-3;
  const auto g = [&](double theta) {
    step.observe(BigFloat(BigFloat::exactly(theta), bits), values);
    return values.front();
  };
  const auto is_narrow = [](double a, double b) {
    return b - a <= 4 * std::numeric_limits<double>::epsilon();
  };
  std::uintmax_t most_iterations = 60;
  const auto [low, high] =
      boost::math::tools::toms748_solve(g, 0.0, 1.0, before, after, is_narrow, most_iterations);
  // Next to a state that lies on the section, the change of g may be rounding error alone.
  const double residual = std::abs(g((low + high) / 2));
  return residual <= largest_residual * (after - before) ||
         residual < std::sqrt(std::numeric_limits<double>::epsilon());
}

/// An orbit at the start of a run, and room for a row of values.
struct ObservedOrbit {
  ObservedOrbit(const Run& run, const Observables& formulas)
      : tape(formulas.tape()),
        orbit(run.scheme.orbit(run.problem, run.precision)),
        values(formulas.size()) {
    orbit->start(run.problem, run.grid.h);
  }

  std::span<const double> observe() {
    orbit->observe(tape, values);
    return values;
  }
  [[nodiscard]] RunOutcome outcome(const StepResult& result) const {
    return {orbit->steps_taken(), result ? "" : orbit->describe(result)};
  }

  std::shared_ptr<const Tape> tape;
  std::unique_ptr<Orbit> orbit;
  std::vector<double> values;
};

}  // namespace

std::unique_ptr<Orbit> Run::to_end(const Progress& progress) const {
  std::unique_ptr<Orbit> orbit = scheme.orbit(problem, precision);
  const StepResult result = integrate(*orbit, problem, grid, {}, progress);
  if (!result) throw NumericalError(orbit->describe(result));
  return orbit;
}

RunOutcome observe_steps(const Run& run, const Observables& formulas,
                         const std::function<void(std::span<const double>)>& rows,
                         const Progress& progress) {
  // So many values stay in the first cache.
  constexpr std::size_t values_at_once = 2048;
  const std::size_t width = formulas.size();
  const auto rows_at_once = static_cast<long>(values_at_once / width + 1);
  std::vector<double> buffer(static_cast<std::size_t>(rows_at_once) * width);
  ObservedOrbit own(run, formulas);
  rows(own.observe());
  const auto take = [&](long steps) {
    StepResult result;
    for (; steps > 0 && result; steps -= rows_at_once) {
      const long before = own.orbit->steps_taken();
      result = own.orbit->advance_observing(std::min(steps, rows_at_once), own.tape, buffer);
      rows(std::span(buffer).first(static_cast<std::size_t>(own.orbit->steps_taken() - before) *
                                   width));
    }
    return result;
  };
  return own.outcome(integrate_by(*own.orbit, run.problem, run.grid, take, progress));
}

RunOutcome observe_times(const Run& run, const Observables& formulas,
                         const std::vector<Constant>& times,
                         const std::function<void(std::span<const double>)>& row,
                         const Progress& progress) {
  ObservedOrbit own(run, formulas);
  WithinStep within(run, own.tape);
  std::vector<long> marks;
  marks.reserve(times.size());
  for (const Constant& t : times)
    marks.push_back(
        std::min(TimeGrid::until(run.problem.t_start(), t, run.grid.h).steps, run.grid.steps));
  std::size_t next = 0;
  const auto serve = [&] {
    for (; next < times.size() && marks[next] == own.orbit->steps_taken(); ++next) {
      const Constant end = time_after(run.problem, run.grid, marks[next]);
      if ((end - times[next]).is_zero()) {
        own.observe();
      } else {
        const Constant begin = time_after(run.problem, run.grid, marks[next] - 1);
        within.enter_last_step(*own.orbit);
        within.observe(((times[next] - begin) / (end - begin)).approximate(run.precision.bits),
                       own.values);
      }
      row(own.values);
    }
  };
  serve();
  return own.outcome(integrate(*own.orbit, run.problem, run.grid, serve, progress));
}

SectionOutcome observe_crossings(const Run& run, const Observables& formulas,
                                 const std::function<void(std::span<const double>)>& row,
                                 const Progress& progress) {
  ObservedOrbit own(run, formulas);
  WithinStep within(run, own.tape);
  double g = own.observe().front();
  SectionOutcome outcome{{}, g, g};
  const auto take = [&](long steps) {
    for (long n = 0; n < steps; ++n) {
      if (const StepResult result = own.orbit->advance_observing(1, own.tape, own.values); !result)
        return result;
      const double before = std::exchange(g, own.values.front());
      outcome.lowest = std::fmin(outcome.lowest, g);
      outcome.highest = std::fmax(outcome.highest, g);
      if (!(before < 0 && g >= 0 && std::isfinite(g - before))) continue;
      within.enter_last_step(*own.orbit);
      if (locate_crossing(within, before, g, run.precision.bits, own.values)) row(own.values);
    }
    return StepResult{};
  };
  outcome.run = own.outcome(integrate_by(*own.orbit, run.problem, run.grid, take, progress));
  return outcome;
}

}  // namespace driftless::detail
