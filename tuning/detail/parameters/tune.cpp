#include <algorithm>
#include <atomic>
#include <cmath>
#include <random>
#include <set>
#include <thread>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/core/method_theory.hpp>
#include <driftless/methods/detail/reading/method_file.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>
#include <driftless/numerics/detail/linear/norms.hpp>
#include <driftless/numerics/detail/nonlinear/least_change.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/series/detail/depth.hpp>
#include <driftless/series/detail/stages/stage_algebra.hpp>
#include <driftless/tuning/detail/diagnosis.hpp>
#include <driftless/tuning/detail/parameters/free_parameters.hpp>
#include <driftless/tuning/detail/parameters/tune.hpp>
#include <driftless/verdicts/series.hpp>

namespace driftless::detail {
namespace {

/// The digits of a tuned parameter. Newton's method goes five further.
constexpr int tuned_digits = 30;
/// Searches in double that end this near to each other have found the same optimum.
constexpr double same_optimum = 1e-4;
constexpr std::size_t most_retries = 30;
/// Only this many of the best are refined and verified.
constexpr std::size_t most_optima = 12;

std::vector<double> drawn_start(const std::vector<double>& typed, std::size_t number,
                                std::uint64_t seed, double uncertainty = 1) {
  // The engine's own numbers are the same in every standard library, unlike its distributions.
  std::mt19937_64 random(seed * 1'000'003 + number);
  std::vector<double> start = typed;
  for (double& x : start) {
    const double draw = std::ldexp(static_cast<double>(random() >> 11U), -52) - 1;
    // Even the typed start is shaken, since a 0 or a simple ratio can be a pole or drop a stage.
    x += draw * std::max(std::abs(x), 1.0) * (number == 0 ? 1e-7 : uncertainty);
  }
  return start;
}

/// Where searches in double have ended.
struct Basin {
  std::vector<double> x;
  long double norm = 0;
  std::size_t hits = 1;
};

std::vector<Basin> search(const TuningProblem& problem, std::size_t starts, std::uint64_t seed,
                          const Progress& progress) {
  std::vector<std::optional<std::vector<double>>> ends(starts);
  std::atomic<std::size_t> done = 0;
  const std::thread::id caller = std::this_thread::get_id();
  tbb::parallel_for(std::size_t{0}, starts, [&](std::size_t k) {
    // The typed start stays on its own branch of solutions if it can. The others take turns.
    const Approach first = k % 2 == 0 ? Approach::constraints_first : Approach::errors_first;
    ends[k] = approach_minimum(std::cref(problem), drawn_start(problem.typed(), k, seed), first);
    // A rough guess may lie in a hollow of the residuals, so ever wider circles around it are
    // tried.
    for (std::size_t retry = 1; k == 0 && !ends[k] && retry <= most_retries; ++retry)
      ends[k] = approach_minimum(std::cref(problem),
                                 drawn_start(problem.typed(), starts + retry, seed,
                                             static_cast<double>(retry) / most_retries),
                                 first);
    const double share = static_cast<double>(++done) / static_cast<double>(starts);
    if (progress && std::this_thread::get_id() == caller) progress(share);
  });
  std::vector<Basin> basins;
  for (const std::optional<std::vector<double>>& end : ends) {
    if (!end) continue;
    const auto known = std::ranges::find_if(basins, [&](const Basin& basin) {
      return std::ranges::equal(basin.x, *end,
                                [](double a, double b) { return std::abs(a - b) < same_optimum; });
    });
    if (known != basins.end()) {
      ++known->hits;
      continue;
    }
    if (const auto values = problem(widened(*end, 127), 127))
      basins.push_back({*end, euclidean_norm(values->errors)});
  }
  std::ranges::stable_sort(basins, {}, &Basin::norm);
  return basins;
}

std::optional<Optimum> refined(const TuningProblem& problem, const Basin& basin) {
  const long double negligible = std::pow(10.0L, -tuned_digits);
  const std::optional<std::vector<BigFloat>> x =
      refine_minimum(std::cref(problem), basin.x, tuned_digits + 5);
  const std::optional<ErrorsAndResiduals> values =
      x ? problem(*x, x->front().bits()) : std::nullopt;
  if (!x || !values) return std::nullopt;
  Optimum optimum{{}, euclidean_norm(values->errors), problem.order(), basin.hits};
  if (optimum.error_norm < negligible) optimum.error_norm = 0;
  for (const BigFloat& each : *x)
    optimum.values.push_back(abs(each).to_long_double() < negligible ? "0"
                                                                     : each.text(tuned_digits));
  return optimum;
}

/// Fills in the file, and the order if that has risen.
Method write_file_of(const TuningProblem& problem, Optimum& optimum) {
  Claims claims = problem.method().claims();
  const Method tuned = problem.method_with(optimum.values, false);
  if (optimum.error_norm == 0) {
    const SeriesVerdicts risen =
        analyse_series(tuned, std::min(problem.order() + orders_beyond, limits::tree_order));
    optimum.order = risen.order.order.value_or(problem.order() + 1);
    optimum.error_norm = risen.error_norm.value_or(0);
    // These are at least the order, and so may rise with it.
    claims.lower_bounds.insert({"conjugate_symplectic_order", "effective_order"});
  }
  claims.order = optimum.order;
  optimum.file =
      fmt::format("# Tuned by driftless: a local minimum of the leading error over {}.\n",
                  joined(problem.names())) +
      // The coefficients of a generated method would hide which of their digits are rounded.
      (tuned.data().file ? method_file_text(tuned.with_claims(claims))
                         : file_that_names(tuned.with_claims(claims)));
  return tuned.with_claims(claims);
}

}  // namespace

TuningProblem::TuningProblem(const Method& method, std::vector<std::string> names)
    : method_(method), names_(std::move(names)) {
  for (const Constant& value : values_of_parameters(method, names_))
    typed_.push_back(value.to_double());
  // What holds here, where no parameter has a special value, holds by the form of the method.
  const Method model = trial_at(widened(drawn_start(typed_, 0, 0), 127));
  Arithmetic arithmetic = Arithmetic::on_trial(128);
  const std::unique_ptr<Theory> theory = theory_of(model, arithmetic);
  if (!theory || !theory->series(theory->palette(), 1))
    throw InputError(method.name() +
                     " has no series in trees, and so no leading error to minimise");

  Claims claims = method.claims();
  if (!claims.order) claims.order = analyse_series(method).order.order;
  order_ = claims.order.value_or(0);
  const std::vector<Conditions> sets = theory->conditions(limits::tree_order);
  const int highest =
      std::ranges::find(sets, ConditionKind::order, &Conditions::property)->highest - 1;
  if (order_ < 1 || order_ > highest)
    throw InputError(fmt::format("claim an order from 1 to {} for {}, as in --claim order=4",
                                 highest, method.name()));
  method_ = method.with_claims(claims);
  for (Demand demand : demands_of(method_)) {
    // Where no finite criterion decides a property, the verdict on the optimum has the last word.
    if (demand.claim == Level::every()) demand.claim = Level::at_least(order_ + 2);
    conditions_.emplace_back(model, demand, DemandConditions::Origin::criterion, 1e-13L);
  }
}

Method TuningProblem::method_with(const std::vector<std::string>& values, bool is_trial) const {
  FreeValues given;
  for (std::size_t k = 0; k < names_.size(); ++k) given[names_[k]] = {values[k]};
  return method_.data().with_values(given, is_trial);
}

Method TuningProblem::trial_at(std::span<const BigFloat> x) const {
  std::vector<std::string> values(x.size());
  // The text has more digits than reading it back needs, so that differences of such points are
  // exact.
  std::ranges::transform(x, values.begin(), [](const BigFloat& each) {
    return each.text(static_cast<int>(each.bits() / 3 + 3));
  });
  Method trial = method_with(values, true);
  if (moves_.empty()) return trial;
  std::vector<Rational> moves;
  for (const TypedNumber& number : trial.data().numbers)
    moves.push_back(moves_.contains(number) ? moves_.at(number) : 0);
  return trial.data().reload(std::move(moves));
}

TuningProblem TuningProblem::restored_near(const std::vector<double>& x) const {
  // The parameters have other digits here, so that only the fixed numbers are common to both.
  const std::vector<TypedNumber> elsewhere =
      trial_at(widened(drawn_start(x, 0, 0), 127)).data().numbers;
  std::vector<TypedNumber> fixed;
  std::ranges::set_intersection(
      std::set(elsewhere.begin(), elsewhere.end()),
      std::set(method_.data().numbers.begin(), method_.data().numbers.end()),
      std::back_inserter(fixed), std::less());
  const std::vector<Reading> readings = readings_of(fixed);
  if (readings.empty()) return *this;
  std::erase_if(fixed,
                [&](const TypedNumber& each) { return readings.back().uncertainty(each) == 0; });
  std::vector<Rational> uncertainties(fixed.size());
  std::ranges::transform(fixed, uncertainties.begin(), [&](const TypedNumber& each) {
    return readings.back().uncertainty(each);
  });
  const Rational leeway =
      std::max<Rational>(same_optimum / largest_move_factor, std::ranges::max(uncertainties));
  const long double finest = BigFloat(std::ranges::min(uncertainties), 64).to_long_double();
  const long double aim = std::min(finest, 1.0L) * std::pow(10.0L, -2 * tuned_digits);

  const auto moved = [&](std::span<const BigFloat> units) {
    TuningProblem other = *this;
    for (std::size_t k = 0; k < fixed.size(); ++k)
      other.moves_[fixed[k]] = exact_fraction(units[x.size() + k]) * uncertainties[k];
    return other;
  };
  for (const bool with_errors : {true, false}) {
    const auto residuals = [&](std::span<const BigFloat> units, long bits) {
      std::vector<BigFloat> point = widened(x, bits);
      for (std::size_t j = 0; j < x.size(); ++j) point[j] += units[j] * leeway;
      std::optional<ErrorsAndResiduals> values = moved(units)(point, bits);
      if (!values) throw NumericalError("the method has no series there");
      if (with_errors) std::ranges::move(values->errors, std::back_inserter(values->residuals));
      return std::move(values->residuals);
    };
    try {
      const LeastChange change = least_change(residuals, x.size() + fixed.size(),
                                              {largest_move_factor, finest, 1e10L * aim, aim});
      if (change.outcome == LeastChange::Outcome::solved) return moved(change.x);
    } catch (const NumericalError&) {
      break;
    }
  }
  return *this;
}

void TuningProblem::add_stage_conditions(Theory& theory, std::vector<Residual>& residuals) const {
  const Claims& claims = method_.claims();
  Judge recorder(residuals);
  if (StageAlgebra* stages = theory.stages(); stages != nullptr && claims.stage_order)
    stages->assumption_conditions(StageAlgebra::Assumption::c, *claims.stage_order, recorder);
  const std::optional<Amplification> r =
      claims.l_stable == true ? theory.amplification() : std::nullopt;
  if (!r) return;
  // A denominator ends in zeros for each explicit stage.
  std::size_t size = r->denominator.size();
  while (size > 1 && r->denominator[size - 1].is_zero()) --size;
  for (std::size_t k = size - 1; k < std::max(r->numerator.size(), size); ++k)
    recorder.require("R vanishes at infinity", 0,
                     k < r->numerator.size() ? r->numerator[k] / r->denominator[size - 1] : 0);
}

std::optional<ErrorsAndResiduals> TuningProblem::operator()(std::span<const BigFloat> x,
                                                            long bits) const try {
  const Method trial = trial_at(x);
  Arithmetic arithmetic = Arithmetic::on_trial(bits);
  const std::unique_ptr<Theory> theory = theory_of(trial, arithmetic);
  const std::optional<BSeries> a =
      theory ? theory->series(theory->palette(), order_ + 1) : std::nullopt;
  if (!a) return std::nullopt;
  ErrorsAndResiduals values;
  for (const TreeId t : a->trees->of_order(order_ + 1)) {
    if (!theory->counts(*a->trees, t)) continue;
    values.errors.push_back(
        (((*a)[t] - fraction(1, (*a->trees)[t].gamma)) / (*a->trees)[t].sigma).approximate(bits));
  }
  std::vector<Residual> residuals;
  for (const DemandConditions& conditions : conditions_)
    conditions.add_residuals(trial, limits::tree_order, bits, residuals);
  add_stage_conditions(*theory, residuals);
  for (const Residual& residual : residuals)
    values.residuals.push_back(residual.relative.approximate(bits));
  return values;
} catch (const InputError&) {
  return std::nullopt;
}

Tuning tune(const TuningProblem& problem, std::size_t starts, std::uint64_t seed,
            const Progress& progress) {
  const std::vector<Basin> basins =
      search(problem.restored_near(problem.typed()), starts, seed, progress);
  Tuning tuning;
  for (std::size_t k = 0;
       k < std::min(basins.size(), 4 * most_optima) && tuning.optima.size() < most_optima; ++k) {
    std::optional<Optimum> optimum = refined(problem.restored_near(basins[k].x), basins[k]);
    if (!optimum) continue;
    const auto known = std::ranges::find_if(tuning.optima, [&](const Optimum& other) {
      return std::ranges::equal(other.values, optimum->values,
                                [](const std::string& a, const std::string& b) {
                                  return std::abs(std::stod(a) - std::stod(b)) < 1e-12;
                                });
    });
    if (known != tuning.optima.end()) {
      known->hits += optimum->hits;
    } else if (std::optional<Finding> unmet =
                   unmet_claim(write_file_of(problem, *optimum), !tuning.unmet)) {
      if (!tuning.unmet) tuning.unmet = std::move(unmet);
    } else {
      tuning.optima.push_back(std::move(*optimum));
    }
  }
  std::ranges::stable_sort(tuning.optima, {}, [](const Optimum& each) {
    return std::pair(-each.order, each.error_norm);
  });
  return tuning;
}

}  // namespace driftless::detail
