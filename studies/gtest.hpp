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

  SchemeMatcher(std::string property, Question question)
      : property_(std::move(property)), question_(std::move(question)) {}

  bool MatchAndExplain(const Scheme& scheme, std::ostream* explanation) const {
    const auto [status, evidence] = answer(scheme, question_);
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
  Question question_;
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

}  // namespace driftless
