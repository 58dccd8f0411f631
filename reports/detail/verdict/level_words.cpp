#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/verdict/level_words.hpp>
#include <driftless/reports/detail/verdict/solver_words.hpp>

namespace driftless::detail {
namespace {

std::string polynomial(const std::vector<std::string>& coefficients) {
  std::string result = coefficients.front();
  for (std::size_t k = 1; k < coefficients.size(); ++k) {
    const std::string& c = coefficients[k];
    if (c == "0") continue;
    const std::string size = c.substr(c.starts_with('-') ? 1 : 0);
    result += fmt::format(" {} {}z{}", c.starts_with('-') ? '-' : '+',
                          size == "1" ? "" : size + " ", k > 1 ? fmt::format("^{}", k) : "");
  }
  return result;
}

std::string measurement_words(Scale scale, const Measurement& measurement) {
  const Convergence& decisive = measurement.decisive();
  std::string words = level_words(scale, level_of(decisive));
  if (decisive.order) return words + describe_evidence(decisive, 3);
  if (!decisive.vanishes) return words;
  long double worst = 0;
  for (const Convergence& each : measurement.problems) {
    for (const Sample& sample : each.samples) worst = std::max(worst, sample.error * sample.h);
  }
  return fmt::format("{} (defect {})", words, scientific(worst, 1));
}

}  // namespace

bool says_nothing(Scale scale, Level level) {
  return level == Level::unknown() || (scale == Scale::order && level == Level::not_every());
}

std::string level_words(Scale scale, Level level) {
  const bool is_order = scale == Scale::order;
  if (says_nothing(scale, level)) return "inconclusive";
  if (level == Level::every()) return is_order ? "every" : "yes";
  const int lowest = level.lowest();
  if (level.is_known()) return fmt::format("{}{}", is_order ? "" : "only to order ", lowest);
  if (!is_order && level.holds() == false)
    return lowest > 0 ? fmt::format("no, though to order {} at least", lowest) : "no";
  if (lowest == 0) return fmt::format("at most {}", level.highest());
  return fmt::format("at least {}{}", is_order ? "" : "to order ", lowest);
}

std::string answer_words(Scale scale, Level level) {
  return scale == Scale::yes_or_no && level.holds() == false ? "no" : level_words(scale, level);
}

std::string exact_words(const Finding& finding) {
  const Evidence& exact = finding.exact;
  if (exact.source == Source::none) return "";
  if (exact.has<reason::VariableOrder>()) return "variable";
  std::string words = level_words(finding.property->scale, exact.shown);
  if (exact.has<reason::DependsOnGradient>() && exact.shown.is_below(finding.measured_level()))
    words.insert(0, "at least ");
  if (exact.has<reason::OnlyEnergy>()) return words + " for H";
  if (exact.has<reason::NarrowerScope>()) words += " for " + describe(exact.scope);
  if (exact.has<reason::WiderScope>()) words += " in general";
  return words;
}

bool is_decided(const Evidence& conjugacy) {
  const auto* bound = find_reason<reason::LowerBoundOnConjugacy>(conjugacy.reasons);
  return bound != nullptr && bound->meets_upper_bound;
}

std::string measured_words(const Finding& finding) {
  if (!finding.measured) return "";
  const Evidence& measured = *finding.measured;
  if (measured.has<reason::TooSmallToMeasure>()) return "too small to measure";
  if (measured.has<reason::DefectBeyondTrees>() || measured.has<reason::SettledBySeries>())
    return "no defect seen";
  if (const auto* measurement = measured.as<Measurement>())
    return measurement_words(finding.property->scale, *measurement);
  if (measured.source == Source::search)
    return measured.has<reason::Counterexample>() ? "no (counterexample)" : "no rise found";
  if (const auto* trials = measured.as<TrialSummary>()) return describe(*trials);
  if (const auto* work = measured.as<SolverWork>()) return describe(*work);
  if (const auto* drift = measured.as<SecularDrift>()) {
    if (drift->order)
      return fmt::format("{} (slope {:.2f}{})", *drift->order, drift->slope.value_or(0),
                         is_decided(measured) ? ", decided" : "");
    return drift->none_detected ? "no drift detected" : "inconclusive";
  }
  if (const auto* run = measured.as<DriftRun>()) {
    const InvariantDrift& worst = run->drift.invariants[run->worst];
    return fmt::format("{}, {}", scientific(worst.max_error, 2), to_string(worst.growth));
  }
  return measured.source == Source::none ? ""
                                         : level_words(finding.property->scale, measured.shown);
}

std::string describe(ProblemClass problem_class) {
  if (problem_class.has(ProblemClass::constant_structure)) return "constant S";
  if (problem_class.has(ProblemClass::linear)) return "linear problems";
  if (problem_class.is_within(ProblemClass::separable())) return "separable problems";
  return joined(problem_class.words(), " and ") + " problems";
}

std::string describe(const ExactVerdict::Condition& failure) {
  return fmt::format("{}, on {}: needed {}, found {}", failure.what, joined(failure.trees, " and "),
                     failure.needed, failure.found);
}

std::string describe_evidence(const Convergence& convergence, int decimals) {
  if (convergence.clearance)
    return fmt::format(" (fit, {} times noise)", scientific(*convergence.clearance, 1));
  if (!convergence.slope) return "";
  const bool shows_as_zero = std::abs(*convergence.slope) < std::pow(10.0, -decimals) / 2;
  return fmt::format(" (slope {:.{}f})", shows_as_zero ? 0 : *convergence.slope, decimals);
}

std::string describe(const StageFacts& facts) {
  const auto up_to = [](const std::optional<int>& k) {
    return k ? std::to_string(*k) : "all checked";
  };
  return fmt::format("B({}), C({}), D({})", up_to(facts.b), up_to(facts.c), up_to(facts.d));
}

std::string describe(const StabilityFunction& r) {
  if (r.denominator.size() == 1) return polynomial(r.numerator);
  return fmt::format("({})/({})", polynomial(r.numerator), polynomial(r.denominator));
}

}  // namespace driftless::detail
