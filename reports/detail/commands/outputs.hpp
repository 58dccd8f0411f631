// What the commands that write no study find, each with its text and its JSON.
#pragma once

#include <driftless/convergence/error_growth.hpp>
#include <driftless/reports/detail/results/json.hpp>
#include <driftless/reports/results.hpp>
#include <driftless/series/detail/stability/extents.hpp>
#include <driftless/tuning/detail/parameters/tune.hpp>
#include <driftless/tuning/detail/polish.hpp>
#include <driftless/verdicts/detail/finding.hpp>

namespace driftless::detail {

struct SeriesResult {
  /// The series of the method, or of one of its companions.
  struct Part {
    std::optional<CompanionKind> companion;
    SeriesVerdicts verdicts;
    std::optional<reason::NearMiss> near_miss;
    std::string note = {};
  };

  std::string method;
  /// The class of problems that the method's own trees are for.
  ProblemClass problem_class;
  /// The method's own comes first.
  std::vector<Part> parts;
  /// Trees can refute symmetry, and never prove it. So this may rest on steps.
  std::optional<Finding> symmetry = std::nullopt;
  /// The kind of series whose coefficients were asked for, and those.
  std::string listed_kind = {};
  std::vector<TreeCoefficient> listed = {};
  std::optional<StabilityExtents> extents = std::nullopt;
  std::optional<Finding> effective_order = std::nullopt;
  /// This too may rest on steps.
  std::optional<Finding> stiff_order = std::nullopt;
  bool is_blind_to_linear_problems = false;

  bool has_memory = false;

  /// False if the rounding of the coefficients leaves a verdict open.
  [[nodiscard]] bool is_conclusive() const;
};

struct OrderResult {
  Finding finding;
  /// The residuals of the order conditions for the coefficients as typed: at the lowest order that
  /// has one, and the largest.
  std::optional<std::pair<long double, long double>> residuals = std::nullopt;
};

struct ConjugacyResult {
  struct GrowthRun {
    std::string problem;
    Constant h;
    ErrorGrowth growth;
  };

  Finding symplecticity;
  Finding conjugacy;
  std::optional<GrowthRun> error_growth = std::nullopt;

  bool has_memory = false;

  [[nodiscard]] bool is_conclusive() const;
};

struct DriftResult {
  Drift drift;
  Precision precision;
};

struct PolishResult {
  Polished polished;
  int digits;
};

struct TuneResult {
  std::vector<std::string> names;
  /// The order that was asked for.
  int order;
  std::size_t starts;
  Tuning tuning;
};

Json to_json(const SeriesResult& result);
Json to_json(const OrderResult& result);
Json to_json(const ConjugacyResult& result);
Json to_json(const DriftResult& result);
Json to_json(const PolishResult& result);
Json to_json(const TuneResult& result);

std::string to_text(const SeriesResult& result);
std::string to_text(const OrderResult& result);
std::string to_text(const ConjugacyResult& result);
std::string to_text(const DriftResult& result);
/// How far the numbers have moved, or else why there is no file.
std::string to_text(const PolishResult& result);
/// The optima, or else why there is none.
std::string to_text(const TuneResult& result);

Table to_table(const SeriesResult& result);
Table optima_table(const std::vector<std::string>& names, const Tuning& tuning, int digits);

}  // namespace driftless::detail
