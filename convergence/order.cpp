#include <algorithm>

#include <driftless/convergence/detail/ladder.hpp>
#include <driftless/convergence/order.hpp>
#include <driftless/methods/detail/families.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/detail/problem_tapes.hpp>

namespace driftless {
namespace {

std::vector<Problem> problems_for(const Scheme& scheme, const MeasureOptions& options) {
  return options.problem ? std::vector{*options.problem} : scheme.probes();
}

template <class Measure>
Measurement measure_each(const std::vector<Problem>& problems, const Progress& progress,
                         Measure measure) {
  Measurement result;
  const Progress heartbeat = [&](double) {
    if (progress)
      progress(static_cast<double>(result.problems.size()) / static_cast<double>(problems.size()));
  };
  for (const Problem& problem : problems) result.problems.push_back(measure(problem, heartbeat));
  return result;
}

std::vector<Problem> conservation_probes(const Scheme& scheme, Conservation what) {
  std::vector<Problem> probes = scheme.probes();
  std::erase_if(probes, [&](const Problem& probe) {
    if (probe.invariants().empty()) return true;
    return what == Conservation::quadratic && detail::energy_degree(probe).value_or(3) > 2;
  });
  const std::optional<Method>& method = scheme.method();
  const bool sees_field_only = !method || !detail::uses_invariants(*method);
  if (what == Conservation::energy && sees_field_only &&
      std::ranges::any_of(probes, &Problem::has_constant_structure)) {
    std::erase_if(probes, [](const Problem& probe) { return !probe.has_constant_structure(); });
  }
  return probes;
}

}  // namespace

Measurement measure_order(const Scheme& scheme, const MeasureOptions& options) {
  return measure_each(
      problems_for(scheme, options), options.progress,
      [&](const Problem& problem, const Progress& beat) {
        Convergence local = detail::measure_local_order(scheme, problem, options.precision, beat);
        const Precision precision = options.precision.value_or(scheme.precisions().back());
        if (local.order || local.digits_given || local.samples.empty() || precision.digits() > 50) {
          return local;
        }
        for (const int doublings : {2, 5}) {
          const Constant span = pow(Constant(2), detail::first_step_exponent(problem) + doublings);
          Convergence global =
              measure_global_order(scheme, problem, problem.t_start() + span, {}, precision, beat);
          if (global.order) return global;
        }
        return local;
      });
}

Measurement measure_symmetry(const Scheme& scheme, const MeasureOptions& options) {
  return measure_each(problems_for(scheme, options), options.progress,
                      [&](const Problem& problem, const Progress& beat) {
                        return detail::measure_defect(scheme, problem, detail::symmetry_defect(),
                                                      detail::Depth::presence, options.precision,
                                                      beat);
                      });
}

Measurement measure_conservation(const Scheme& scheme, Conservation what,
                                 const MeasureOptions& options) {
  const std::vector<Problem> problems =
      options.problem ? std::vector{*options.problem} : conservation_probes(scheme, what);
  if (problems.empty() || problems.front().invariants().empty()) {
    throw InputError(scheme.name() + " has no problem with such an invariant to be measured on");
  }
  return measure_each(problems, options.progress,
                      [&](const Problem& problem, const Progress& beat) {
                        const detail::Defect defect = detail::invariant_defect(
                            0, what == Conservation::invariants ? problem.invariants().size() : 1);
                        return detail::measure_defect(scheme, problem, defect, detail::Depth::full,
                                                      options.precision, beat);
                      });
}

Measurement measure_conservation(const Scheme& scheme, const std::string& invariant,
                                 const MeasureOptions& options) {
  std::vector<Problem> problems = options.problem || invariant != "H"
                                      ? problems_for(scheme, options)
                                      : conservation_probes(scheme, Conservation::energy);
  const auto place_in = [&](const Problem& problem) {
    const std::vector<std::string> names = problem.invariants();
    return static_cast<std::size_t>(std::ranges::find(names, invariant) - names.begin());
  };
  std::erase_if(problems, [&](const Problem& problem) {
    return place_in(problem) == problem.invariants().size();
  });
  if (problems.empty()) throw InputError("name a problem that declares the invariant " + invariant);
  return measure_each(
      problems, options.progress, [&](const Problem& problem, const Progress& beat) {
        return detail::measure_defect(scheme, problem,
                                      detail::invariant_defect(place_in(problem), 1),
                                      detail::Depth::full, options.precision, beat);
      });
}

}  // namespace driftless
