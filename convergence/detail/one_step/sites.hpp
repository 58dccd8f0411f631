#pragma once

#include <memory>
#include <optional>
#include <vector>

#include <driftless/numerics/precision.hpp>
#include <driftless/numerics/progress.hpp>
#include <driftless/problems/problem.hpp>
#include <driftless/reference/detail/taylor_expansion.hpp>

namespace driftless::detail {

/// A point from which single steps are taken.
struct Site {
  BigFloat t;
  std::vector<BigFloat> x;
  /// The exact flow about it, where a defect needs that.
  std::optional<TaylorExpansion> flow;
};

/// The start of a generic probe. For any other problem, two later points of its orbit, since a
/// start is often special. They are accurate beyond `precision`, have their flows, and are cached.
std::shared_ptr<const std::vector<Site>> sites_of(const Problem& problem, Precision precision);

/// log2 of a step that is well within the problem's time scale at its start.
int first_step_exponent(const Problem& problem);

/// A point further along an orbit, known to a few digits.
struct Place {
  BigFloat t;
  std::vector<BigFloat> x;
  /// log2 of a step that is well within the time scale there.
  int step_exponent = 0;
  /// It is an initial value itself, on a problem that is made not to be stiff.
  bool is_exact = false;
};

/// log2 of a step for the sites, or for `place`. It also resolves the fast modes that the orbit
/// leaves at rest: rounding excites them, and the series of the flow does not reach beyond them.
int site_step_exponent(const Problem& problem, const std::optional<Place>& place = {});

Site site_at(const Problem& problem, const Place& place, Precision precision, bool with_flow);
/// A point that may lie as near to the true orbit as `place` does.
Place displaced(Place place);

/// What a rough solution shows of a whole orbit.
struct Survey {
  /// First where the solution changes most abruptly. The others are spread over the time and over
  /// the action, in such an order that the first few are spread too.
  std::vector<Place> places;
  /// The largest range that a component covers.
  long double extent = 0;
};

/// Follows the orbit to `t_end`, or else to the problem's own end, as far as a bounded effort goes.
/// The result is cached.
std::shared_ptr<const Survey> survey_of(const Problem& problem,
                                        const std::optional<Constant>& t_end,
                                        const Progress& heartbeat);

}  // namespace driftless::detail
