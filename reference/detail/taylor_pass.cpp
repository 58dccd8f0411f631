#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include <fmt/format.h>

#include <driftless/numerics/error.hpp>
#include <driftless/reference/detail/taylor_expansion.hpp>
#include <driftless/reference/detail/taylor_pass.hpp>

namespace driftless::detail {
namespace {

constexpr long guard_bits = 16;
constexpr long most_steps = 10'000'000;
/// From this step on, a pass whose pace cannot end within the most steps gives up.
constexpr long steps_to_show_the_pace = 200'000;
/// A step crawls if a function in the field keeps it to 2^-4 of what the solution allows.
constexpr double log_crawl = -4;
/// The products of coefficients that may go into such steps. They take some seconds.
constexpr double most_crawling = 4e8;
/// Steps are e^-2 of the radius of convergence, the cheapest choice (Jorba and Zou 2005).
constexpr double bits_per_order = 2 / std::numbers::ln2;

class Integrator {
 public:
  Integrator(const Problem& problem, const std::shared_ptr<const TaylorRecurrences>& taylor,
             long accuracy)
      : accuracy_(static_cast<double>(accuracy)),
        bits_(accuracy + guard_bits),
        expansion_(taylor, std::max(12UL, static_cast<std::size_t>(accuracy_ / bits_per_order) + 6),
                   bits_, 0.9 * bits_per_order),
        field_(taylor, 1, bits_),
        step_cost_(static_cast<double>(taylor->recurrences.size()) *
                   std::pow(expansion_.order(), 2)),
        t_(problem.t_start().approximate(time_bits())) {
    for (const Constant& value : problem.start()) {
      BigFloat x = value.approximate(bits_);
      // Passes that round the start alike, as they do 1 + 1e-100, would hide its sensitivity.
      if (value.rational() == nullptr || mpfr_cmp_q(x.get(), value.rational()->get_mpq_t()) != 0) {
        x += ldexp(x, -accuracy - 8);
      }
      x_.push_back(std::move(x));
    }
  }

  [[nodiscard]] long time_bits() const { return bits_ + 128; }
  [[nodiscard]] const TaylorExpansion& expansion() const { return expansion_; }
  [[nodiscard]] const BigFloat& time() const { return t_; }
  [[nodiscard]] const std::vector<BigFloat>& state() const { return x_; }

  /// Expands about the current point and returns a step towards `end` that passes the test.
  BigFloat prepare_step(const BigFloat& end) {
    // A dormant function may yet matter, if it is multiplied by a huge one.
    if (!expansion_.expand(t_, x_) || (expansion_.has_dormant_function() && !matches_field() &&
                                       !expansion_.expand(t_, x_, false)))
      give_up("the field is not analytic or not finite");
    const BigFloat remaining = end - t_;
    const double log_remaining = log_magnitude(remaining);
    const double shortest = std::max(log_remaining - 70, log_magnitude(t_) - accuracy_);
    double log_h = expansion_.log_step(accuracy_);
    if (log_h < std::min(log_remaining, expansion_.log_solution_step(accuracy_)) + log_crawl) {
      crawling_ += step_cost_;
      if (crawling_ > most_crawling)
        give_up("a function in the field changes too fast to follow, though the solution does not");
    }
    while (true) {
      const bool last = log_h >= log_remaining;
      if (!last && log_h < shortest) give_up("the step size collapses: there is a singularity");
      BigFloat h = last ? remaining : short_number(log_h, mpfr_sgn(remaining.get()));
      // Vanishing coefficients promise nothing, so such a step is also tested on the way.
      const bool blind = log_h > log_remaining + 8;
      if ((!blind || satisfies_equation(h * fraction(5, 13))) && satisfies_equation(h)) return h;
      log_h = std::min(log_h, log_remaining) - 0.5;
    }
  }

  [[nodiscard]] std::vector<BigFloat> state_at(const BigFloat& time) const {
    std::vector<BigFloat> state;
    expansion_.increment(time - t_, state);
    for (std::size_t i = 0; i < state.size(); ++i) state[i] += x_[i];
    return state;
  }

  /// Takes the step that prepare_step returned.
  void take(const BigFloat& h) {
    std::swap(x_, next_);
    t_ += h;
  }

  [[noreturn]] void give_up(std::string_view cause) const {
    throw NumericalError(
        fmt::format("the reference solution stops at t = {}, where {}", t_.text(15), cause));
  }

 private:
  /// A step with few bits keeps the time exact and Horner's rule cheap.
  static BigFloat short_number(double log_h, int sign) {
    const double whole = std::floor(log_h);
    return {ldexp(BigFloat::exactly(sign * std::exp2(log_h - whole)), std::lround(whole)), 24};
  }

  /// Whether the expansion starts with the slope that the field has with all its functions awake.
  bool matches_field() {
    if (!field_.expand(t_, x_, false)) return true;
    std::vector<double> noise;
    for (std::size_t i = 0; i < x_.size(); ++i) {
      const BigFloat& slope = field_.coefficient(i, 1);
      const double miss = log_magnitude(slope - expansion_.coefficient(i, 1));
      if (miss <=
          std::max(log_magnitude(slope) - accuracy_, TaylorExpansion::log_dormant_size(bits_)))
        continue;
      if (noise.empty()) noise = log_noise();
      if (miss > noise[i]) return false;
    }
    return true;
  }

  /// log2 of what rounding can put between the two values of each component of the field. No
  /// shorter step makes that smaller; only a pass with more bits does.
  [[nodiscard]] std::vector<double> log_noise() const {
    // The analysis follows the largest error alone, and a slope is a sum over all orders.
    const double margin = std::log2(static_cast<double>(expansion_.order())) + 4;
    std::vector<double> noise = expansion_.log_field_noise(bits_);
    const std::vector<double> other = field_.log_field_noise(bits_);
    for (std::size_t i = 0; i < noise.size(); ++i) noise[i] = std::max(noise[i], other[i]) + margin;
    return noise;
  }

  /// Whether the polynomial's defect at t + h is as small as its last terms suggest, or is rounding
  /// error of the field.
  bool satisfies_equation(const BigFloat& h) {
    expansion_.follow(h, next_, slope_);
    for (std::size_t i = 0; i < x_.size(); ++i) next_[i] += x_[i];
    if (!field_.expand(t_ + h, next_, false)) return false;

    double defect = -std::numeric_limits<double>::infinity();
    double scale = defect;
    for (std::size_t i = 0; i < x_.size(); ++i) {
      slope_[i] -= field_.coefficient(i, 1);
      defect = std::max(defect, log_magnitude(slope_[i]));
      scale = std::max({scale, log_magnitude(x_[i]), log_magnitude(next_[i])});
    }
    const double slack = std::log2(static_cast<double>(expansion_.order())) + 4;
    const double allowed = std::max(scale, floor_) - accuracy_ + slack - log_magnitude(h);
    if (defect <= allowed) return true;
    const std::vector<double> noise = log_noise();
    for (std::size_t i = 0; i < x_.size(); ++i) {
      if (log_magnitude(slope_[i]) > std::max(allowed, noise[i])) return false;
    }
    return true;
  }

  double accuracy_;
  long bits_;
  /// Lets a solution leave zero however flatly, as t^100 does.
  double floor_ = -8 * accuracy_;
  TaylorExpansion expansion_;
  TaylorExpansion field_;
  double step_cost_;
  double crawling_ = 0;
  BigFloat t_;
  std::vector<BigFloat> x_, next_, slope_;
};

}  // namespace

TaylorPass taylor_pass(const Problem& problem,
                       const std::shared_ptr<const TaylorRecurrences>& taylor,
                       const std::vector<Constant>& times, long accuracy,
                       const std::function<void(double)>& progress) {
  Integrator integrator(problem, taylor, accuracy);
  std::vector<BigFloat> targets;
  targets.reserve(times.size());
  for (const Constant& time : times) targets.push_back(time.approximate(integrator.time_bits()));
  TaylorPass pass{.states = {}, .log_scale = -std::numeric_limits<double>::infinity()};
  const BigFloat start = integrator.time();
  const auto waiting = [&] { return pass.states.size() < targets.size(); };
  while (waiting() && targets[pass.states.size()] == start) {
    pass.states.push_back(integrator.state());
  }
  while (waiting()) {
    if (++pass.steps > most_steps) integrator.give_up("it has taken ten million steps");
    const BigFloat h = integrator.prepare_step(targets.back());
    while (waiting() && abs(targets[pass.states.size()] - integrator.time()) <= abs(h)) {
      pass.states.push_back(integrator.state_at(targets[pass.states.size()]));
    }
    for (const BigFloat& x : integrator.state()) {
      pass.log_scale = std::max(pass.log_scale, log_magnitude(x));
    }
    integrator.take(h);
    if (!progress && pass.steps % steps_to_show_the_pace != 0) continue;
    const double done = ((integrator.time() - start) / (targets.back() - start)).to_double();
    if (progress) progress(done);
    if (pass.steps % steps_to_show_the_pace == 0 &&
        static_cast<double>(pass.steps) > done * most_steps)
      integrator.give_up("its steps are so short that it would take more than ten million");
  }
  return pass;
}

void follow_orbit(const Problem& problem, const std::shared_ptr<const TaylorRecurrences>& taylor,
                  const Constant& end, long accuracy,
                  const std::function<bool(const TaylorExpansion&)>& visit) {
  // Even a solution that is a polynomial is visited this many times.
  constexpr long fewest_steps = 16;
  Integrator integrator(problem, taylor, accuracy);
  const BigFloat start = integrator.time();
  const BigFloat span = end.approximate(integrator.time_bits()) - start;
  for (long part = 1; part <= fewest_steps; ++part) {
    const BigFloat goal(start + span * fraction(part, fewest_steps), integrator.time_bits() / 2);
    while (abs(integrator.time() - start) < abs(goal - start)) {
      const BigFloat h = integrator.prepare_step(goal);
      if (!visit(integrator.expansion())) return;
      integrator.take(h);
    }
  }
}

}  // namespace driftless::detail
