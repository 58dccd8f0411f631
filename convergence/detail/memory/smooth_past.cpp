#include <algorithm>

#include <driftless/convergence/detail/memory/smooth_past.hpp>
#include <driftless/methods/detail/memory/history.hpp>
#include <driftless/numerics/detail/exact/exact_algebra.hpp>
#include <driftless/numerics/detail/linear/norms.hpp>

namespace driftless::detail {
namespace {

using Vector = std::vector<BigFloat>;

/// The increments of `count` steps from a past. Empty if one fails.
std::optional<std::vector<Vector>> increments_from(Orbit& own, const BigFloat& t,
                                                   std::span<const BigFloat> x, const BigFloat& h,
                                                   const History::Past& past,
                                                   const BigFloat& displacement, int count) {
  own.start(t, x, h);
  own.history()->set_past(past, displacement);
  std::vector<Vector> increments;
  for (int k = 0; k < count; ++k) {
    if (!own.advance(1)) return std::nullopt;
    increments.push_back(own.increment());
  }
  return increments;
}

/// The difference of this order that starts at each of the first `count` values.
Vector differences_of(Vector values, int order, std::size_t count) {
  for (int level = 0; level < order; ++level) {
    for (std::size_t k = 0; k + 1 < values.size(); ++k) values[k] -= values[k + 1];
    values.pop_back();
  }
  values.resize(count);
  return values;
}

class SmoothOrbit final : public Orbit {
 public:
  SmoothOrbit(std::unique_ptr<Orbit> own, int differences, long double accuracy)
      : own_(std::move(own)),
        depth_(own_->history()->depth()),
        differences_(differences),
        accuracy_(accuracy),
        bits_(own_->precision().bits) {}

  [[nodiscard]] Precision precision() const override { return own_->precision(); }

  void start(const BigFloat& t, std::span<const BigFloat> x, const BigFloat& h) override {
    x_.assign(x.begin(), x.end());
    steps_ = 0;
    resize_step(t, h);
  }
  void resize_step(const BigFloat& t, const BigFloat& h) override {
    t_ = BigFloat(t, bits_);
    h_ = h;
  }

  StepResult advance(long steps) override {
    for (long n = 0; n < steps; ++n, ++steps_) {
      if (!take_step()) return {StepStatus::no_convergence};
      for (std::size_t i = 0; i < x_.size(); ++i) x_[i] = BigFloat(x_[i], bits_) + increment_[i];
      t_ += h_;
    }
    return {};
  }

  [[nodiscard]] long steps_taken() const override { return steps_; }
  [[nodiscard]] BigFloat time() const override { return t_; }
  [[nodiscard]] Vector state() const override { return x_; }
  [[nodiscard]] Vector increment() const override { return increment_; }
  void invariant_errors(std::span<long double> errors) override { own_->invariant_errors(errors); }
  void invariant_scales(std::span<long double> scales) override { own_->invariant_scales(scales); }

 private:
  /// The differences are affine in the past. At h = 0 their matrix is the same for each variable.
  bool invert_matrix() {
    Matrix<BigFloat> matrix(depth_, depth_);
    for (std::size_t j = 0; j < depth_; ++j) {
      std::vector<Rational> unit(depth_);
      unit[j] = 1;
      const std::optional<Vector> response = response_at_rest(*own_, t_, x_, unit, 0, differences_);
      if (!response) return false;
      Vector run(depth_, BigFloat(0, bits_));
      run[depth_ - 1 - j] = BigFloat(1, bits_);
      run.insert(run.end(), response->begin(), response->end());
      const Vector column = differences_of(run, differences_, depth_);
      for (std::size_t i = 0; i < depth_; ++i) matrix(i, j) = column[i];
    }
    try {
      inverse_ = inverse(matrix);
    } catch (const InputError&) {
      return false;  // 1 is a double root of rho.
    }
    return true;
  }

  /// Returns the largest change.
  long double correct(History::Past& past, const std::vector<Vector>& later) const {
    long double change = 0;
    for (std::size_t i = 0; i < x_.size(); ++i) {
      Vector run;
      for (std::size_t j = depth_; j-- > 0;) run.push_back(past[j][i]);
      for (const Vector& increment : later) run.push_back(increment[i]);
      const Vector residuals = differences_of(std::move(run), differences_, depth_);
      for (std::size_t j = 0; j < depth_; ++j) {
        BigFloat step(0, bits_);
        for (std::size_t k = 0; k < depth_; ++k) step += inverse_(j, k) * residuals[k];
        past[j][i] -= step;
        change = std::max(change, abs(step).to_long_double());
      }
    }
    return change;
  }

  bool take_step() {
    // Each round gains a power of h.
    const int most_rounds = 4 * differences_;
    if (inverse_.rows() == 0 && !invert_matrix()) return false;
    History::Past past(depth_, Vector(x_.size(), BigFloat(0, bits_)));
    for (int round = 0; round < most_rounds; ++round) {
      const auto later = increments_from(*own_, t_, x_, h_, past, {}, differences_);
      if (!later) return false;
      increment_ = later->front();
      if (correct(past, *later) <= accuracy_ * largest(increment_)) return true;
    }
    return false;
  }

  std::unique_ptr<Orbit> own_;
  std::size_t depth_;
  int differences_;
  long double accuracy_;
  long bits_;
  Matrix<BigFloat> inverse_;
  BigFloat t_, h_;
  Vector x_, increment_;
  long steps_ = 0;
};

}  // namespace

std::unique_ptr<Orbit> smooth_orbit(std::unique_ptr<Orbit> own, int differences,
                                    long double accuracy) {
  return std::make_unique<SmoothOrbit>(std::move(own), differences, accuracy);
}

std::optional<Vector> response_at_rest(Orbit& own, const BigFloat& t, std::span<const BigFloat> x,
                                       const std::vector<Rational>& weights,
                                       const Rational& carried, int count) {
  // The change is far below h, since a scheme may divide a difference of states by h.
  const long bits = own.precision().bits;
  const BigFloat h = ldexp(BigFloat(1, bits), -bits / 4);
  const BigFloat epsilon = h * h;
  // No increment is 0, which a scheme may divide by.
  History::Past past(weights.size(), Vector(x.size(), h));
  const auto plain = increments_from(own, t, x, h, past, {}, count);
  for (std::size_t j = 0; j < weights.size(); ++j) past[j][0] += epsilon * weights[j];
  const auto changed = increments_from(own, t, x, h, past, epsilon * carried, count);
  if (!plain || !changed) return std::nullopt;
  Vector response;
  for (std::size_t k = 0; k < plain->size(); ++k)
    response.push_back(((*changed)[k][0] - (*plain)[k][0]) / epsilon);
  return response;
}

}  // namespace driftless::detail
