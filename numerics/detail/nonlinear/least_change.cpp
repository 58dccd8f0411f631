#include <algorithm>
#include <cmath>
#include <optional>

#include <driftless/numerics/detail/linear/norms.hpp>
#include <driftless/numerics/detail/nonlinear/least_change.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/numerics/matrix.hpp>

// The method of Levenberg and Marquardt, with a damping in proportion to the residual. That keeps
// quadratic convergence where the solutions form a manifold (Fan and Yuan 2005).

namespace driftless::detail {
namespace {

using Vector = std::vector<BigFloat>;

/// The damping is the residual over this many times the largest move. So a direction that needs a
/// permitted move is taken almost in full, and one that needs far more is left alone.
constexpr double damping_margin = 3;
/// A step that promises to keep this fraction of the residual needs moves far beyond the limit.
constexpr long double hopeless = 0.9L;
/// An old Jacobian is kept while each step leaves no more than this fraction.
constexpr long double brisk = 0.02L;
/// At a double root, each Jacobian gains only a factor 4.
constexpr int most_jacobians = 60;
/// Once the residual is small enough, this many more Jacobians may go into reaching the aim.
constexpr int spare_jacobians = 4;

/// The residuals near one point, as a linear function.
class LinearModel {
 public:
  LinearModel(const ResidualFunction& residuals, const Vector& x, long bits, long solve_bits)
      : columns_(x.size()), gram_(x.size(), x.size()), solve_bits_(solve_bits) {
    // The unknowns are so scaled that the residuals are all but linear over a unit.
    const long log_step = -bits / 3;
    const Vector base = residuals(x, bits);
    parallel_work(x.size(), [&](std::size_t j) {
      Vector moved = x;
      moved[j] = BigFloat(x[j], std::max(bits, x[j].bits())) + ldexp(BigFloat(1, bits), log_step);
      columns_[j] = residuals(moved, bits);
      if (columns_[j].size() != base.size())
        throw InputError("its formulas change shape with the last digits of its numbers");
      for (std::size_t i = 0; i < base.size(); ++i) {
        // Short entries make the products quick, and the normal equations are still exact for them.
        columns_[j][i] = BigFloat(ldexp(columns_[j][i] - base[i], -log_step), bits / 3);
      }
    });
    parallel_work(x.size(), [&](std::size_t j) {
      for (std::size_t k = 0; k <= j; ++k) gram_(j, k) = dot(columns_[j], columns_[k]);
    });
  }

  /// The step that minimises |r + J step|^2 + damping^2 |step|^2.
  [[nodiscard]] Vector step(const Vector& r, long double damping) const {
    Vector side(columns_.size());
    for (std::size_t j = 0; j < side.size(); ++j) side[j] = -dot(columns_[j], r);
    return solve(factored(damping, euclidean_norm(r)), std::move(side));
  }

  /// The damping leaves alone the directions that the residuals hardly feel.
  [[nodiscard]] Attribution attribution(const Vector& r) const {
    constexpr long double relative_damping = 1e-6L;
    const std::size_t n = columns_.size();
    long double damping = 0;
    for (std::size_t j = 0; j < n; ++j)
      damping = std::max(damping, relative_damping * std::sqrt(gram_(j, j).to_long_double()));
    if (damping == 0) return {std::vector<long double>(n)};
    const Matrix<BigFloat> lower = factored(damping, 1);
    Vector side(n);
    for (std::size_t j = 0; j < n; ++j) side[j] = -dot(columns_[j], r);
    const Vector x = solve(lower, side);
    const long double norm = std::hypot(euclidean_norm(x), predicted(r, x) / damping);

    Attribution result{{}, norm, 0, 0, norm};
    for (std::size_t j = 0; j < n; ++j) {
      const long double own = result.change.emplace_back(x[j].to_long_double());
      for (std::size_t k = 0; k < n; ++k) side[k] = gram_(std::max(j, k), std::min(j, k));
      // This is entry (j, j) of the projection onto the directions that the residuals feel.
      const long double felt = solve(lower, side)[j].to_long_double();
      if (!(felt > 0)) continue;
      result.rank += felt;
      const long double rest = std::sqrt(std::max(norm * norm - own * own / felt, 0.0L));
      if (rest < result.norm_of_rest)
        std::tie(result.culprit, result.culprit_change, result.norm_of_rest) =
            std::tuple(j, own / felt, rest);
    }
    return result;
  }

  /// The norm of r + J step.
  [[nodiscard]] long double predicted(Vector r, const Vector& step) const {
    for (std::size_t j = 0; j < step.size(); ++j) {
      for (std::size_t i = 0; i < r.size(); ++i) r[i] += columns_[j][i] * step[j];
    }
    return euclidean_norm(r);
  }

 private:
  /// L and D of J^T J + damping^2 I = L D L^T, for residuals of this norm.
  [[nodiscard]] Matrix<BigFloat> factored(long double damping, long double residual) const {
    const std::size_t n = columns_.size();
    Matrix<BigFloat> lower = gram_;
    Vector scaled(n);
    for (std::size_t j = 0; j < n; ++j) {
      for (std::size_t k = 0; k < j; ++k) {
        scaled[k] = lower(j, k) - dot(lower.row(k).first(k), scaled);
        lower(j, k) = scaled[k] / lower(k, k);
      }
      const BigFloat own = BigFloat::exactly(std::max(damping, least_damping(j, residual)));
      lower(j, j) += own * own - dot(lower.row(j).first(j), scaled);
    }
    return lower;
  }

  [[nodiscard]] Vector solve(const Matrix<BigFloat>& lower, Vector x) const {
    const std::size_t n = x.size();
    for (std::size_t j = 0; j < n; ++j) x[j] -= dot(lower.row(j).first(j), x);
    for (std::size_t j = n; j-- > 0;) {
      x[j] /= lower(j, j);
      for (std::size_t k = j + 1; k < n; ++k) x[j] -= lower(k, j) * x[k];
    }
    return x;
  }

  /// A residual that only fine unknowns can remove would send far coarser ones along the manifold
  /// of solutions, whose curvature then leaves more than they remove. Any power of the residual
  /// between 1/2 and 3/4 prevents that, and still lets them reach a double root.
  [[nodiscard]] long double least_damping(std::size_t j, long double residual) const {
    // It happens below the fourth power of an unknown's unit, which is rarely above 1e-5.
    constexpr long double largest_at_risk = 1e-20L;
    if (residual > largest_at_risk) return 0;
    return std::sqrt(gram_(j, j).to_long_double()) * std::pow(residual, 2.0L / 3);
  }

  [[nodiscard]] BigFloat dot(std::span<const BigFloat> a, std::span<const BigFloat> b) const {
    BigFloat sum(0, solve_bits_);
    BigFloat product = sum;
    for (std::size_t i = 0; i < a.size(); ++i) {
      if (a[i].is_zero() || b[i].is_zero()) continue;
      mpfr_mul(product.get(), a[i].get(), b[i].get(), MPFR_RNDN);
      mpfr_add(sum.get(), sum.get(), product.get(), MPFR_RNDN);
      work_done += work_of_a_product(a[i].bits());
    }
    return sum;
  }

  std::vector<Vector> columns_;
  Matrix<BigFloat> gram_;
  long solve_bits_;
};

class Iteration {
 public:
  Iteration(const ResidualFunction& residuals, std::size_t unknowns, const LeastChangeGoal& goal)
      : residuals_(residuals),
        goal_(goal),
        bits_(bits_to_resolve(goal.aim)),
        now_(at(Vector(unknowns, BigFloat(0, bits_)))),
        within_(now_) {}

  LeastChange run() {
    using enum LeastChange::Outcome;
    int spare = spare_jacobians;
    bool stuck = false;
    for (int jacobians = 0; jacobians < most_jacobians && !stuck && has_work_left(); ++jacobians) {
      if (now_.norm <= goal_.aim || (now_.norm <= goal_.enough && spare-- == 0)) break;
      stuck = !use_new_jacobian() || is_astray();
    }
    LeastChange result{stuck ? out_of_reach : undecided, now_.x, largest(now_.r), within_.x,
                       largest(within_.r)};
    if (result.residual <= goal_.enough)
      result.outcome = largest(now_.x) <= goal_.largest_move || (came_near_ && !is_astray())
                           ? solved
                           : out_of_reach;
    return result;
  }

 private:
  struct Point {
    Vector x, r;
    long double norm;
  };

  [[nodiscard]] Point at(Vector x) const {
    Vector r = residuals_(x, bits_);
    const long double norm = euclidean_norm(r);
    return {std::move(x), std::move(r), norm};
  }

  [[nodiscard]] Point moved(const Point& from, const Vector& step, long times = 1) const {
    Vector x = from.x;
    for (std::size_t j = 0; j < x.size(); ++j) x[j] += BigFloat(step[j], bits_) * Rational(times);
    return at(std::move(x));
  }

  [[nodiscard]] long double damping(const Point& point) const {
    return point.norm / (damping_margin * goal_.largest_move);
  }

  /// Near a singular solution, a step leaves residuals of second order as large as those that it
  /// removes. A heavily damped step takes them away, and leaves the singular directions alone.
  [[nodiscard]] Point corrected(const LinearModel& model, Point point) const {
    constexpr long double heavy = 1e3L;
    if (point.norm <= goal_.aim) return point;
    Point better = moved(point, model.step(point.r, heavy * point.norm));
    return better.norm < point.norm ? std::move(better) : std::move(point);
  }

  /// Whether the model made at `origin` still gives the present residuals, so that a new one would
  /// say the same.
  [[nodiscard]] bool is_explained(const LinearModel& model, Point origin) const {
    for (std::size_t j = 0; j < origin.x.size(); ++j) origin.x[j] = now_.x[j] - origin.x[j];
    for (std::size_t i = 0; i < origin.r.size(); ++i) origin.r[i] -= now_.r[i];
    return model.predicted(origin.r, origin.x) < brisk * now_.norm;
  }

  /// Steps with one Jacobian for as long as that pays. False if it gives no progress.
  bool use_new_jacobian() {
    const long resolved = bits_to_resolve(std::min(now_.norm * now_.norm, goal_.enough));
    const LinearModel model(residuals_, now_.x, std::min(bits_, resolved) * 3 / 2, 2 * bits_);
    const Point origin = now_;
    bool is_fresh = true;
    for (long double factor = 1; now_.norm > goal_.aim && (is_fresh || has_work_left());) {
      WorkLimit::check();
      const Vector step = model.step(now_.r, factor * damping(now_));
      const long double promised = model.predicted(now_.r, step);
      if (promised > hopeless * now_.norm) return !is_fresh && !is_explained(model, origin);
      Point next = moved(now_, step);
      const bool is_linear = next.norm < std::max(brisk * now_.norm, (1 + brisk) * promised);
      if (!is_linear) {
        // Newton's method only halves the distance to a double root. Twice the step lands on it.
        next = corrected(model, std::move(next));
        if (is_fresh && next.norm < now_.norm) {
          Point far = corrected(model, moved(now_, step, 2));
          if (far.norm < next.norm) next = std::move(far);
        }
      }
      if (!(next.norm < now_.norm)) {
        if (!is_fresh) return true;
        factor *= 4;
        continue;
      }
      const bool is_brisk = next.norm < brisk * now_.norm;
      now_ = std::move(next);
      if (largest(now_.x) <= goal_.largest_move) within_ = now_;
      came_near_ =
          came_near_ || (largest(now_.x) <= goal_.largest_move && largest(now_.r) <= goal_.nearly);
      if (is_astray() || (!is_linear && !is_brisk)) return true;
      is_fresh = false;
    }
    return true;
  }

  [[nodiscard]] bool has_work_left() const { return work_done - start_ < goal_.most_work; }

  [[nodiscard]] bool is_astray() const {
    return largest(now_.x) > longest_detour * goal_.largest_move;
  }

  const ResidualFunction& residuals_;
  LeastChangeGoal goal_;
  long bits_;
  Point now_;
  Point within_;
  Work start_ = work_done;
  bool came_near_ = false;
};

}  // namespace

long bits_to_resolve(long double aim) {
  // Cancellation within a residual may take this many.
  constexpr long guard_bits = 96;
  return guard_bits - std::min(std::ilogb(aim), 0);
}

Attribution attribute(const ResidualFunction& residuals, std::size_t unknowns, long bits) {
  const Vector origin(unknowns, BigFloat(0, bits));
  return LinearModel(residuals, origin, bits * 3 / 2, 2 * bits)
      .attribution(residuals(origin, bits));
}

LeastChange least_change(const ResidualFunction& residuals, std::size_t unknowns,
                         const LeastChangeGoal& goal) {
  return Iteration(residuals, unknowns, goal).run();
}

}  // namespace driftless::detail
