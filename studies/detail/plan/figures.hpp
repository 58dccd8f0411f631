#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <driftless/studies/detail/plan/plan.hpp>

namespace driftless::detail {

/// A figure with one curve, and so one job, for each scheme.
struct Figure {
  enum class Kind : std::uint8_t {
    convergence,  ///< the error at t_end against h
    evaluations,  ///< the same against evaluations
    time,         ///< the same against seconds
    error,        ///< the error against t
    drift,        ///< an invariant's error against t
    phase,        ///< one variable against another
    condition,    ///< the condition of the linearly implicit step against h
  };
  static const std::vector<std::string>& kind_names();

  Kind kind;
  Problem problem;
  Constant t_end;
  /// One for the runs over time.
  std::vector<Constant> steps;
  Precision precision;
  /// The plot without its curves.
  Plot frame = {};
  /// The name by which its jobs are listed.
  std::string task = {};
  std::string panel = {};
  std::size_t invariant = 0;
  std::pair<std::size_t, std::size_t> axes{0, 1};
  /// Guides for `convergence`.
  std::vector<int> slopes = {};
  bool log_time = false;
  /// In place of `steps`, for a solver that chooses its own; empty for the usual ones.
  std::vector<double> tolerances = {};
  /// For `drift`: the power of h through which the modified energy is drawn beside the invariant,
  /// the problem that has it as its last invariant, and why it ends sooner if it does.
  std::optional<int> modified = std::nullopt;
  std::optional<Problem> with_modified = std::nullopt;
  std::string modified_note = {};
};

/// The labels and the scales of the axes, which follow from the kind.
void set_axes(Plot& plot, const Figure& figure, const std::vector<Scheme>& schemes);
/// For one kind of figure, on each of some problems or with each of some step sizes.
std::string caption_for(const std::vector<Figure>& figures, const std::vector<Scheme>& schemes);

/// `label` names the curve.
void plan_curve(StudyPlan& plan, const Figure& figure, const Scheme& scheme,
                const std::string& label);

}  // namespace driftless::detail
