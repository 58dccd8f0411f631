#pragma once

#include <functional>
#include <optional>
#include <ostream>
#include <string>

#include <gmock/gmock.h>

#include <driftless/conjugacy/conjugacy.hpp>
#include <driftless/convergence/order.hpp>

/// GoogleTest matchers for a Method or a Scheme: EXPECT_THAT(scheme, HasOrder(4)). Without a
/// problem they measure on the generic probes. A failure prints the table of errors. An
/// inconclusive measurement fails the test, also under Not().
namespace driftless {

namespace detail {

class SchemeMatcher {
 public:
  using is_gtest_matcher = void;

  struct Outcome {
    bool holds;
    bool conclusive;
    std::string evidence;
  };

  SchemeMatcher(std::string property, std::function<Outcome(const Scheme&)> test)
      : property_(std::move(property)), test_(std::move(test)) {}

  bool MatchAndExplain(const Scheme& scheme, std::ostream* explanation) const {
    const Outcome outcome = test_(scheme);
    if (explanation != nullptr) *explanation << outcome.evidence;
    if (!outcome.conclusive && explanation == nullptr) {
      ADD_FAILURE() << "whether " << scheme.name() << ' ' << property_ << " is inconclusive "
                    << outcome.evidence;
    }
    return outcome.holds;
  }

  void DescribeTo(std::ostream* text) const { *text << property_; }
  void DescribeNegationTo(std::ostream* text) const { *text << "not (" << property_ << ')'; }

  /// `order` is empty for a defect that is to vanish.
  static Outcome judge(const Measurement& measurement, std::optional<int> order = std::nullopt) {
    const Convergence& c = measurement.decisive();
    std::string verdict = c.order ? "order " + std::to_string(*c.order) : "inconclusive";
    if (c.vanishes) verdict = "no defect";
    return {order ? c.order == order : c.vanishes, c.conclusive() || (!order && c.is_nonzero),
            "on " + c.problem + ": " + verdict + (c.note.empty() ? "" : "; " + c.note) + '\n' +
                c.table()};
  }

 private:
  std::string property_;
  std::function<Outcome(const Scheme&)> test_;
};

}  // namespace detail

inline std::ostream& operator<<(std::ostream& text, const Scheme& scheme) {
  return text << scheme.name();
}
inline std::ostream& operator<<(std::ostream& text, const Method& method) {
  return text << method.name();
}

inline detail::SchemeMatcher HasOrder(int order, const std::optional<Problem>& problem = {}) {
  return {"has order " + std::to_string(order), [=](const Scheme& scheme) {
            return detail::SchemeMatcher::judge(measure_order(scheme, {problem}), order);
          }};
}

inline detail::SchemeMatcher Conserves(const std::string& invariant,
                                       const std::optional<Problem>& problem = {}) {
  return {"conserves " + invariant, [=](const Scheme& scheme) {
            return detail::SchemeMatcher::judge(measure_conservation(scheme, invariant, {problem}));
          }};
}

inline detail::SchemeMatcher IsSymmetric(const std::optional<Problem>& problem = {}) {
  return {"is symmetric", [=](const Scheme& scheme) {
            return detail::SchemeMatcher::judge(measure_symmetry(scheme, {problem}));
          }};
}

inline detail::SchemeMatcher IsSymplectic(const std::optional<Problem>& problem = {}) {
  return {"is symplectic", [=](const Scheme& scheme) {
            return detail::SchemeMatcher::judge(measure_symplecticity(scheme, {problem}));
          }};
}

inline detail::SchemeMatcher HasConjugateSymplecticOrder(int order) {
  return {"is conjugate-symplectic to order " + std::to_string(order), [=](const Scheme& scheme) {
            const SecularDrift drift = measure_secular_drift(scheme);
            return detail::SchemeMatcher::Outcome{drift.order == order, drift.conclusive(),
                                                  drift.note + '\n' + drift.table()};
          }};
}

}  // namespace driftless
