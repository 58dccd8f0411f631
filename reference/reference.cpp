#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <exception>
#include <numeric>
#include <optional>
#include <utility>

#include <fmt/format.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/detail/problem_data.hpp>
#include <driftless/reference/detail/known_solution.hpp>
#include <driftless/reference/detail/taylor_expansion.hpp>
#include <driftless/reference/detail/taylor_pass.hpp>
#include <driftless/reference/reference.hpp>

namespace driftless {
namespace {

using detail::log_magnitude;
using detail::TaylorPass;

/// How much more accurate the checking pass is.
constexpr long separation = 32;

/// log2 of the size against which a component of state j counts as zero: that of the largest one
/// that is resolved. Where none is, the whole state may just have decayed, so we look much deeper.
/// An orbit that has yet to be switched on has no size of its own, and is taken to have size 1.
double zero_scale(const TaylorPass& coarse, const TaylorPass& fine, std::size_t j) {
  constexpr double depth = 1000;
  std::optional<double> scale;
  for (std::size_t i = 0; i < fine.states[j].size(); ++i) {
    const double size = log_magnitude(fine.states[j][i]);
    if (log_magnitude(fine.states[j][i] - coarse.states[j][i]) < size - 8)
      scale = std::max(scale.value_or(fine.log_scale - depth), size);
  }
  return scale.value_or(std::max(fine.log_scale, 0.0) - depth);
}

/// The bits by which `coarse` misses `wanted` bits, taking `fine` as the truth; infinite if they
/// have nothing in common. Components of `fine` that are noise about zero are set to zero.
double shortfall(const TaylorPass& coarse, TaylorPass& fine, double wanted) {
  double worst = 0;
  for (std::size_t j = 0; j < fine.states.size(); ++j) {
    const double scale = zero_scale(coarse, fine, j);
    for (std::size_t i = 0; i < fine.states[j].size(); ++i) {
      BigFloat& value = fine.states[j][i];
      const double error = log_magnitude(value - coarse.states[j][i]);
      const double size = log_magnitude(value);
      if (error <= size - wanted) continue;
      if (error < size - 8) {
        worst = std::max(worst, error - size + wanted);
      } else if (error <= scale - wanted) {
        if (size < error) value = BigFloat(0, value.bits());
        if (size >= error) worst = std::max(worst, wanted);
      } else if (size <= scale - wanted) {
        // The finer pass has found a zero, and needs only one more to confirm it.
        worst = std::max(worst, 1.0);
      } else if (error > fine.log_scale - 12) {
        return std::numeric_limits<double>::infinity();
      } else {
        worst = std::max(worst, error - scale + wanted);
      }
    }
  }
  return worst;
}

/// Which components start at 0 and stay there, since their field vanishes where they all do.
std::vector<bool> exact_zeros(const Problem& problem, const std::vector<BigFloat>& state) {
  std::vector<bool> zero(state.size());
  for (std::size_t i = 0; i < state.size(); ++i)
    zero[i] = state[i].is_zero() && problem.start()[i].is_zero();
  for (std::vector<bool> before; zero != before && std::ranges::count(zero, true) > 0;) {
    before = zero;
    detail::Graph graph = problem.data().graph;
    try {
      const auto field = detail::substitute(graph, problem.data().field, [&](std::size_t v) {
        return v < before.size() && before[v] ? graph.constant(0) : graph.variable(v);
      });
      for (std::size_t i = 0; i < zero.size(); ++i) zero[i] = zero[i] && graph.equals(field[i], 0);
    } catch (const InputError&) {
      return std::vector<bool>(state.size());  // The field has no value there.
    }
  }
  return zero;
}

void bound_zeros(const Problem& problem, const std::vector<Constant>& times,
                 const TaylorPass& coarse, const TaylorPass& fine, long wanted,
                 ReferenceSolution& solution) {
  const std::vector<bool> exact = exact_zeros(problem, solution.states.back());
  for (std::size_t j = 0; j < times.size(); ++j) {
    const std::vector<BigFloat>& state = solution.states[j];
    std::vector<long double>& bounds = solution.zero_within.emplace_back(state.size());
    if (std::ranges::none_of(state, &BigFloat::is_zero)) continue;
    const double span = std::abs((times[j] - problem.t_start()).to_double());
    if (span == 0) continue;
    const double scale = zero_scale(coarse, fine, j) - static_cast<double>(wanted);
    const double dormant = detail::TaylorExpansion::log_dormant_size(wanted) + std::log2(span);
    for (std::size_t i = 0; i < state.size(); ++i) {
      if (!state[i].is_zero() || exact[i]) continue;
      bounds[i] =
          std::max(std::exp2l(std::max(scale, dormant)), std::numeric_limits<long double>::min());
    }
  }
}

/// The first two passes, of which the coarser runs on another core if one is free.
std::pair<TaylorPass, TaylorPass> side_by_side(
    const std::function<TaylorPass(long, const Progress&)>& pass, long accuracy,
    const Progress& progress) {
  struct Abandoned : std::exception {};
  std::pair<TaylorPass, TaylorPass> passes;
  std::atomic<bool> is_abandoned = false;
  std::array<std::exception_ptr, 2> failures;
  const auto attempt = [&](long k, TaylorPass& result, const Progress& report) {
    try {
      result = pass(accuracy + k * separation, report);
    } catch (...) {
      failures.at(k) = std::current_exception();
    }
  };
  // While it waits, this thread must not start other jobs under the time limit of this one.
  tbb::this_task_arena::isolate([&] {
    tbb::task_group group;
    group.run([&] {
      attempt(0, passes.first, [&](double) {
        if (is_abandoned) throw Abandoned();
      });
    });
    attempt(1, passes.second, progress);
    is_abandoned = failures[1] != nullptr;
    group.wait();
  });
  if (failures[0] || failures[1]) std::rethrow_exception(failures[1] ? failures[1] : failures[0]);
  return passes;
}

/// The problem's own `solution` in place of a pass. Its formulas may lose digits to cancellation,
/// which two precisions show as two passes do.
TaylorPass evaluated(const Problem& problem, const std::vector<Constant>& times, long bits) {
  TaylorPass pass{{}, -HUGE_VAL, 0};
  for (const Constant& x : problem.start())
    pass.log_scale = std::max(pass.log_scale, log_magnitude(x.approximate(bits)));
  for (const Constant& time : times) {
    for (const BigFloat& x :
         pass.states.emplace_back(detail::solution_at(problem, time.approximate(bits))))
      pass.log_scale = std::max(pass.log_scale, log_magnitude(x));
  }
  // Values that all vanish have no size of their own.
  if (pass.log_scale < static_cast<double>(separation - bits)) pass.log_scale = 0;
  return pass;
}

/// `times` lead away from the start.
ReferenceSolution solve_one_way(const Problem& problem, const std::vector<Constant>& times,
                                int digits, const Progress& progress) {
  const bool is_known = detail::has_solution(problem);
  if (is_known) detail::require_solution_until(problem, times.back());
  const auto taylor =
      is_known ? nullptr : std::make_shared<const detail::TaylorRecurrences>(problem);
  const long wanted = bits_for_digits(digits + 2) + 2;
  const long highest = 2 * wanted + bits_for_digits(1000);
  long accuracy = std::max(wanted, 48L) + 16;
  const auto pass = [&](long bits, const Progress& report) {
    return is_known ? evaluated(problem, times, bits)
                    : detail::taylor_pass(problem, taylor, times, bits, report);
  };
  auto [coarse, fine] = side_by_side(pass, accuracy, progress);
  accuracy += separation;
  for (long raise = separation;;) {
    TaylorPass judged = fine;
    const double missing = shortfall(coarse, judged, static_cast<double>(wanted));
    if (missing == 0) {
      ReferenceSolution solution{std::move(judged.states),
                                 static_cast<int>(static_cast<double>(accuracy) * std::log10(2.0)),
                                 fine.steps};
      bound_zeros(problem, times, coarse, fine, wanted, solution);
      return solution;
    }
    // The finer pass has `raise` bits more than the one judged, and may be good enough already.
    raise =
        std::isfinite(missing) ? std::max(separation, std::lround(missing) + 8 - raise) : accuracy;
    if (accuracy + raise > highest) break;
    accuracy += raise;
    coarse = std::exchange(fine, pass(accuracy, progress));
  }
  throw NumericalError(fmt::format(
      "the reference solution cannot reach {} digits: passes still differ at {} working digits, "
      "so the orbit is too sensitive over this time",
      digits, accuracy * 3 / 10));
}

}  // namespace

ReferenceSolution solve_reference(const Problem& problem, const std::vector<Constant>& times,
                                  int digits, const Progress& progress) {
  if (digits < 1 || digits > detail::limits::reference_digits) {
    throw InputError(fmt::format("the reference solver gives 1 to {} digits, not {}",
                                 detail::limits::reference_digits, digits));
  }
  std::vector<BigFloat> offsets;
  offsets.reserve(times.size());
  for (const Constant& time : times) {
    offsets.push_back((time - problem.t_start()).approximate(bits_for_digits(digits) + 64));
  }
  ReferenceSolution solution;
  solution.states.resize(times.size());
  solution.zero_within.resize(times.size());
  for (const bool backward : {false, true}) {
    std::vector<std::size_t> order;
    for (std::size_t i = 0; i < times.size(); ++i) {
      if ((offsets[i] < BigFloat()) == backward) order.push_back(i);
    }
    if (order.empty()) continue;
    std::ranges::sort(
        order, [&](std::size_t i, std::size_t j) { return abs(offsets[i]) < abs(offsets[j]); });
    std::vector<Constant> sorted;
    sorted.reserve(order.size());
    for (const std::size_t i : order) sorted.push_back(times[i]);
    ReferenceSolution part = solve_one_way(problem, sorted, digits, progress);
    for (std::size_t i = 0; i < order.size(); ++i) {
      solution.states[order[i]] = std::move(part.states[i]);
      solution.zero_within[order[i]] = std::move(part.zero_within[i]);
    }
    solution.working_digits = std::max(solution.working_digits, part.working_digits);
    solution.steps += part.steps;
  }
  return solution;
}

}  // namespace driftless
