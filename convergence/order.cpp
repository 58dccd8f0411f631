#include <algorithm>

#include <fmt/format.h>

#include <driftless/convergence/detail/fitted/observed_series.hpp>
#include <driftless/convergence/detail/fitted/probe_variants.hpp>
#include <driftless/convergence/detail/long_run/global_error.hpp>
#include <driftless/convergence/detail/memory/memory_measurements.hpp>
#include <driftless/convergence/detail/one_step/one_step.hpp>
#include <driftless/convergence/order.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/series/detail/depth.hpp>

namespace driftless {
namespace {

using namespace detail;

std::vector<Problem> problems_for(const Scheme& scheme, const MeasureOptions& options) {
  return options.problem ? std::vector{*options.problem} : scheme.probes();
}

Convergence order_on(const Scheme& scheme, const Problem& problem, MeasureOptions options) {
  // With more digits than this, a global error would show nothing that one step does not.
  constexpr int few_digits = 50;
  Convergence local = measure_local_order(scheme, problem, options);
  options.precision = options.precision.value_or(scheme.precisions().back());
  if (local.order || options.precision->digits() > few_digits || scheme.facts().step.is_costly())
    return local;
  // The errors of some steps add up to one that stands clear of rounding.
  for (const int doublings : {2, 5}) {
    const Constant end =
        problem.t_start() + pow(Constant(2), site_step_exponent(problem) + doublings);
    try {
      Convergence global = fit_global_error(scheme, problem, end, {}, options, false);
      if (global.order) return global;
    } catch (const NumericalError&) {
      break;  // There is no reference solution that far.
    }
  }
  return local;
}

/// One step from the exact past does not see the starter. Nor does it see how carried stages go on
/// from their initial values, so then only the global error counts.
Measurement order_with_memory(const Scheme& scheme, const std::vector<Problem>& problems,
                              const MeasureOptions& options) {
  const MemoryFacts& memory = scheme.facts().memory;
  Measurement measurement;
  if (!memory.carries_stages) {
    measurement =
        measure_each(scheme, problems, options,
                     [&](const Scheme& restored, std::size_t k, const MeasureOptions& each) {
                       return measure_local_order(restored, problems[k], each);
                     });
  }
  const std::optional<int> local =
      measurement.problems.empty() ? std::nullopt : measurement.order();
  // The last probe is the one that depends on time, if any does.
  std::vector<Problem> ends{problems.back()};
  if (memory.carries_stages && problems.size() > 1) ends.push_back(problems.front());
  for (Convergence& global :
       measure_each(scheme, ends, options,
                    [&](const Scheme& restored, std::size_t k, const MeasureOptions& each) {
                      return order_of_short_runs(restored, ends[k], each);
                    })
           .problems) {
    if (global.order && local && global.order < local && memory.starter)
      global.note =
          fmt::format("the starter limits the global order; the local error has order {}", *local);
    // With an exact start, Dahlquist's theorem settles what these runs leave open.
    if (global.order || memory.starter || memory.carries_stages)
      measurement.problems.push_back(std::move(global));
  }
  return measurement;
}

/// The series resolves higher orders and smaller faults than a fit in double does.
void consult_series(const Scheme& scheme, const MeasureOptions& options, Measurement& measurement) {
  const std::optional<int> measured = measurement.order();
  ExactVerdict exact;
  try {
    exact =
        observe_series(scheme, measured ? *measured + orders_beyond : deepest_usual_series, options)
            .verdicts()
            .order;
  } catch (const NumericalError&) {
    return add_order_on_tree_problem(scheme, options, measurement);
  }
  if (!exact.order || !exact.failure || (measured && measured <= exact.order)) return;
  for (Convergence& each : measurement.problems) {
    if ((each.order && each.order <= exact.order) || each.is_anomalous) continue;
    each.order = exact.uncertain ? std::nullopt : exact.order;
    each.clearance.reset();
    each.constant = 0;
    each.note = fmt::format(
        "double cannot resolve this, but its series from the tree problem {} the condition on {}: "
        "needed {}, found {}",
        exact.uncertain ? "may fail" : "fails", exact.failure->trees.front(), exact.failure->needed,
        exact.failure->found);
  }
}

Measurement measure_changes(const Scheme& scheme, const std::vector<DefectOnProblem>& defects,
                            const MeasureOptions& options, bool includes_energy) {
  Measurement measurement = measure_defects(scheme, defects, options);
  const auto change_of_energy = [](const Problem& variant) {
    return variant.invariants().empty() ? std::nullopt : std::optional(invariant_defect({0}));
  };
  if (includes_energy) add_defect_on_variants(scheme, options, change_of_energy, measurement);
  return measurement;
}

}  // namespace

Measurement measure_order(const Scheme& scheme, const MeasureOptions& options) {
  Measurement measurement = measure_order_by_steps(scheme, options);
  if (!options.problem && is_black_box(scheme) && has_few_digits(scheme, options.precision))
    consult_series(scheme, options, measurement);
  return measurement;
}

Measurement detail::measure_order_by_steps(const Scheme& scheme, const MeasureOptions& options) {
  const std::vector<Problem> problems = problems_for(scheme, options);
  if (scheme.facts().memory.has_memory()) return order_with_memory(scheme, problems, options);
  Measurement measurement =
      measure_each(scheme, problems, options,
                   [&](const Scheme& restored, std::size_t k, const MeasureOptions& each) {
                     return order_on(restored, problems[k], each);
                   });
  add_order_on_variants(scheme, options, measurement);
  return measurement;
}

Convergence measure_global_order(const Scheme& scheme, const std::vector<Constant>& steps,
                                 const MeasureOptions& options) {
  if (!options.problem || !options.t_end)
    throw InputError("a global error needs a problem and an end time");
  const auto measure = [&, problem = *options.problem, end = *options.t_end](
                           const Scheme& restored, std::size_t, const MeasureOptions& each) {
    return fit_global_error(restored, problem, end, steps, each, true);
  };
  Convergence result = measure_each(scheme, {*options.problem}, options, measure).problems.front();
  result.t_end = options.t_end->to_double();
  return result;
}

Convergence measure_global_order(const Scheme& scheme, const Problem& problem,
                                 const Constant& t_end, const std::vector<Constant>& steps,
                                 Precision precision, const Progress& progress) {
  return measure_global_order(scheme, steps, {problem, precision, progress, t_end});
}

Measurement measure_symmetry(const Scheme& scheme, const MeasureOptions& options) {
  Measurement measurement =
      measure_defects(scheme, on_each(problems_for(scheme, options), symmetry_defect()), options);
  add_defect_on_variants(
      scheme, options, [](const Problem&) { return symmetry_defect(); }, measurement);
  return measurement;
}

Measurement measure_conservation(const Scheme& scheme, Conservation what,
                                 const MeasureOptions& options) {
  const std::vector<DefectOnProblem> defects = conservation_defects(scheme, what, options.problem);
  if (!defects.empty())
    return measure_changes(scheme, defects, options, what != Conservation::quadratic);
  const std::string kind = what == Conservation::quadratic ? "quadratic invariant" : "invariant";
  throw InputError(options.problem
                       ? options.problem->name() + " declares no " + kind
                       : scheme.name() + " has no problem with a " + kind + " to be measured on");
}

Measurement measure_conservation(const Scheme& scheme, const std::string& invariant,
                                 const MeasureOptions& options) {
  std::vector<Problem> problems = problems_for(scheme, options);
  if (!options.problem && invariant == "H") {
    problems.clear();
    for (const DefectOnProblem& task : conservation_defects(scheme, Conservation::energy, {}))
      problems.push_back(task.problem);
  }
  std::vector<DefectOnProblem> defects;
  for (const Problem& problem : problems) {
    const std::vector<std::string> names = problem.invariants();
    const auto place =
        static_cast<std::size_t>(std::ranges::find(names, invariant) - names.begin());
    if (place < names.size()) defects.push_back({problem, invariant_defect({place})});
  }
  if (defects.empty()) throw InputError("name a problem that declares the invariant " + invariant);
  return measure_changes(scheme, defects, options, invariant == "H");
}

}  // namespace driftless
