#pragma once

#include <functional>
#include <optional>
#include <ostream>
#include <string>

#include <gmock/gmock.h>

#include <driftless/conjugacy/conjugacy.hpp>
#include <driftless/convergence/order.hpp>
#include <driftless/studies/detail/matching.hpp>

/// GoogleTest matchers for a Method or a Scheme: EXPECT_THAT(scheme, HasOrder(4)). Without a
/// problem they give the verdict of `verify`, and with one they measure on it. A failure prints the
/// table of errors. An inconclusive verdict fails the test, also under Not().
namespace driftless {

namespace detail {

class SchemeMatcher {
 public:
  using is_gtest_matcher = void;

  /// Without a question, it asks whether `verify` passes.
  explicit SchemeMatcher(std::string property) : property_(std::move(property)) {}
  SchemeMatcher(std::string property, Question question)
      : property_(std::move(property)), question_(std::move(question)) {}

  bool MatchAndExplain(const Scheme& scheme, std::ostream* explanation) const {
    const auto [status, evidence] =
        question_ ? answer(scheme, *question_) : answer_of_verify(scheme);
    if (explanation != nullptr) *explanation << evidence;
    if (status != Status::pass && status != Status::fail && explanation == nullptr) {
      ADD_FAILURE() << "whether " << scheme.name() << ' ' << property_
                    << " is inconclusive: " << evidence;
    }
    return status == Status::pass;
  }

  void DescribeTo(std::ostream* text) const { *text << property_; }
  void DescribeNegationTo(std::ostream* text) const { *text << "not (" << property_ << ')'; }

 private:
  std::string property_;
  std::optional<Question> question_;
};

}  // namespace detail

inline std::ostream& operator<<(std::ostream& text, const Scheme& scheme) {
  return text << scheme.name();
}
inline std::ostream& operator<<(std::ostream& text, const Method& method) {
  return text << method.name();
}

inline detail::SchemeMatcher HasOrder(int order, const std::optional<Problem>& problem = {}) {
  return {"has order " + std::to_string(order),
          {detail::Question::About::order, Level::exactly(order), problem}};
}

inline detail::SchemeMatcher Conserves(const std::string& invariant,
                                       const std::optional<Problem>& problem = {}) {
  return {"conserves " + invariant,
          {detail::Question::About::conservation, Level::every(), problem, invariant}};
}

inline detail::SchemeMatcher IsSymmetric(const std::optional<Problem>& problem = {}) {
  return {"is symmetric", {detail::Question::About::symmetry, Level::every(), problem}};
}

inline detail::SchemeMatcher IsSymplectic(const std::optional<Problem>& problem = {}) {
  return {"is symplectic", {detail::Question::About::symplecticity, Level::every(), problem}};
}

inline detail::SchemeMatcher HasConjugateSymplecticOrder(int order) {
  return {"is conjugate-symplectic to order " + std::to_string(order),
          {detail::Question::About::conjugacy, Level::exactly(std::min(order, Level::infinite))}};
}

inline detail::SchemeMatcher HasDenseOrder(int order) {
  return {"has dense order " + std::to_string(order),
          {detail::Question::About::dense_order, Level::exactly(order)}};
}

inline detail::SchemeMatcher HasEmbeddedOrder(int order) {
  return {"has embedded order " + std::to_string(order),
          {detail::Question::About::embedded_order, Level::exactly(order)}};
}

// These three are for a whole solver; see solver_from.

inline detail::SchemeMatcher IsStiff() {
  return {"solves stiff problems", {detail::Question::About::stiff, Level::every()}};
}

inline detail::SchemeMatcher StaysInside() {
  return {"stays inside the interval", {detail::Question::About::stays_inside, Level::every()}};
}

/// Every trial passes, and so does every claim that the solver was made with.
inline detail::SchemeMatcher PassesTrials() { return detail::SchemeMatcher("passes its trials"); }

}  // namespace driftless
