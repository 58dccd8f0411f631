#include <boost/multiprecision/cpp_bin_float.hpp>

#include <driftless/methods/scheme_in.hpp>
#include <driftless/methods/scheme_of.hpp>
#include <driftless/problems/field.hpp>
#include <driftless/studies/gtest.hpp>

using namespace driftless;

namespace {

/// A scalar type that the library does not instantiate.
using Own = boost::multiprecision::number<boost::multiprecision::cpp_bin_float<70>,
                                          boost::multiprecision::et_off>;

template <class Real>
class Ralston {
 public:
  explicit Ralston(const Problem& problem) : f_(problem), k_(problem.dimension()), stage_(k_) {}

  StepResult step(const Real& t, std::span<const Real> x, const Real& h, std::span<Real> dx) {
    f_(t, x, k_);
    for (std::size_t i = 0; i < x.size(); ++i) stage_[i] = x[i] + 2 * h / 3 * k_[i];
    f_(t + 2 * h / 3, stage_, dx);
    for (std::size_t i = 0; i < x.size(); ++i) dx[i] = h * (k_[i] + 3 * dx[i]) / 4;
    return {};
  }

 private:
  Field<Real> f_;
  std::vector<Real> k_, stage_;
};

TEST(Ralston, HasOrderTwo) {
  const Scheme ralston = scheme_of<Ralston, Own>("ralston");
  EXPECT_THAT(ralston, HasOrder(2));
  EXPECT_THAT(ralston, testing::Not(Conserves("H")));
}

TEST(Collocation, KeepsKeplersEnergy) {
  const Scheme collocation = scheme_in<Own>(load_method("ep-collocation:s=2"));
  EXPECT_THAT(collocation, HasOrder(4));
  EXPECT_THAT(collocation, Conserves("H", load_problem("kepler")));
}

}  // namespace
