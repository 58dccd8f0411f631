#include <algorithm>
#include <cmath>
#include <exception>
#include <memory>
#include <numeric>

#include <nlopt.h>

#include <driftless/numerics/detail/arithmetic.hpp>
#include <driftless/numerics/detail/linear/norms.hpp>
#include <driftless/numerics/detail/nonlinear/constrained_minimum.hpp>
#include <driftless/numerics/matrix.hpp>

namespace driftless::detail {
namespace {

/// A search in double brings the residuals of a solution below this.
constexpr double nearly_feasible = 1e-6;

/// A search by NLopt's SLSQP, with the values and derivatives of the last point in double.
class Search {
 public:
  Search(const ConstrainedProblem& problem, std::vector<double> start)
      : x(std::move(start)), problem_(problem) {}

  /// Minimises log(floor + |r|^2 + error_weight |e|^2). The logarithm tames the far field, where
  /// the residuals are high powers.
  void minimise_penalty(double error_weight, double floor, double tolerance) {
    objective_ = {error_weight, 1, floor};
    kept_.clear();
    run(tolerance);
  }

  /// Gauss and Newton's method, for as long as it gains fast. From a good guess that finds the
  /// nearest root, which the first step of SLSQP may jump over.
  void follow_newton() {
    constexpr double least_gain = 3;
    // This fraction of the diagonal picks the shortest step where the constraints leave freedom.
    constexpr double damping = 1e-10;
    const std::size_t n = x.size();
    for (std::vector<double> next = x; move_to(next);) {
      const double size = max_norm(residuals_.values);
      Lu<double> normal(n);
      std::vector<double> step(n);
      for (std::size_t i = 0; i < residuals_.values.size(); ++i) {
        for (std::size_t j = 0; j < n; ++j) {
          step[j] -= residuals_.slopes(i, j) * residuals_.values[i];
          for (std::size_t k = 0; k < n; ++k)
            normal.matrix()(j, k) += residuals_.slopes(i, j) * residuals_.slopes(i, k);
        }
      }
      const double shift = damping * max_norm(normal.matrix().entries());
      for (std::size_t j = 0; j < n; ++j) normal.matrix()(j, j) += shift;
      if (size < nearly_feasible / 100 || !normal.factor()) return;
      normal.solve(step);
      const auto gains = [&](double share, double gain) {
        for (std::size_t j = 0; j < n; ++j) next[j] = x[j] + share * step[j];
        return move_to(next) && gain * max_norm(residuals_.values) <= size;
      };
      // A linear residual would be halved by half the step.
      if (!gains(1, least_gain) && !gains(0.5, 2)) return;
      x = next;
    }
  }

  /// Minimises |e| from a feasible point. SLSQP needs constraints that are independent.
  void minimise_error() {
    // Below this, an error vanishes as far as double can tell.
    constexpr double floor = 1e-24;
    objective_ = {1, 0, floor};
    keep_independent_constraints();
    if (kept_.size() < x.size()) run(1e-9);
  }

  bool is_feasible() {
    return move_to(x) && std::ranges::all_of(residuals_.values, [](double r) {
             return std::abs(r) < nearly_feasible;
           });
  }

  std::vector<double> x;

 private:
  static constexpr long bits = 127;
  static constexpr long log_step = -60;
  /// It stands for a point without a value, and is above the logarithm of any double.
  static constexpr double nowhere = 1e3;

  struct Linearised {
    std::vector<double> values;
    /// A row for each value.
    Matrix<double> slopes;

    void set(const std::vector<BigFloat>& own, std::size_t unknowns) {
      values.resize(own.size());
      std::ranges::transform(own, values.begin(), &BigFloat::to_double);
      slopes = {own.size(), unknowns};
    }
    bool set_column(std::size_t j, const std::vector<BigFloat>& own,
                    const std::vector<BigFloat>& moved) {
      for (std::size_t i = 0; i < own.size() && own.size() == moved.size(); ++i)
        slopes(i, j) = ldexp(moved[i] - own[i], -log_step).to_double();
      return own.size() == moved.size();
    }
  };

  /// False if the problem has no value there.
  bool move_to(std::span<const double> point) {
    if (std::ranges::equal(point, at_)) return has_value_;
    at_.assign(point.begin(), point.end());
    const std::vector<BigFloat> wide = widened(point, bits);
    const auto own = std::isfinite(largest(wide)) ? problem_(wide, bits) : std::nullopt;
    has_value_ = own && largest(own->errors) < 1e100L && largest(own->residuals) < 1e100L;
    if (!own || !has_value_) return false;
    errors_.set(own->errors, x.size());
    residuals_.set(own->residuals, x.size());
    for (std::size_t j = 0; j < x.size() && has_value_; ++j) {
      std::vector<BigFloat> moved = wide;
      moved[j] += ldexp(BigFloat(1, bits), log_step);
      const std::optional<ErrorsAndResiduals> other = problem_(moved, bits);
      has_value_ = other && errors_.set_column(j, own->errors, other->errors) &&
                   residuals_.set_column(j, own->residuals, other->residuals);
    }
    return has_value_;
  }

  /// By Gram and Schmidt's process on their gradients, the steepest first.
  void keep_independent_constraints() {
    // What is left of a dependent gradient is about as large as the residuals.
    constexpr double dependent = 100 * nearly_feasible;
    kept_.clear();
    if (!move_to(x)) return;
    Matrix<double> rest = residuals_.slopes;
    const auto dot = [&](std::size_t i, std::size_t k) {
      return std::inner_product(rest.row(i).begin(), rest.row(i).end(), rest.row(k).begin(), 0.0);
    };
    while (kept_.size() < std::min(x.size(), rest.rows())) {
      std::size_t pivot = 0;
      for (std::size_t i = 0; i < rest.rows(); ++i)
        pivot = dot(i, i) > dot(pivot, pivot) ? i : pivot;
      const double square = dot(pivot, pivot);
      if (square < dependent * dependent) break;
      kept_.push_back(pivot);
      for (std::size_t i = 0; i < rest.rows(); ++i) {
        const double share = i == pivot ? 0 : dot(i, pivot) / square;
        for (std::size_t j = 0; j < x.size(); ++j) rest(i, j) -= share * rest(pivot, j);
      }
      std::ranges::fill(rest.row(pivot), 0);
    }
  }

  /// An exception must not pass through NLopt's C code.
  bool safely_move_to(const double* point) {
    try {
      return move_to({point, x.size()});
    } catch (...) {
      failure_ = std::current_exception();
      nlopt_force_stop(optimiser_);
      return false;
    }
  }

  static double objective(unsigned n, const double* point, double* gradient, void* data) {
    auto& self = *static_cast<Search*>(data);
    const std::span<double> slope(gradient, gradient != nullptr ? n : 0);
    std::ranges::fill(slope, 0);
    if (!self.safely_move_to(point)) return nowhere;
    double sum = 0;
    for (const auto& [weight, part] : {std::pair{self.objective_.error_weight, &self.errors_},
                                       {self.objective_.residual_weight, &self.residuals_}}) {
      for (std::size_t i = 0; i < part->values.size(); ++i) {
        sum += weight * part->values[i] * part->values[i];
        for (std::size_t j = 0; j < slope.size(); ++j)
          slope[j] += 2 * weight * part->values[i] * part->slopes(i, j);
      }
    }
    for (double& each : slope) each /= sum + self.objective_.floor;
    return std::log1p(sum / self.objective_.floor);
  }

  static void constraints(unsigned m, double* values, unsigned n, const double* point,
                          double* gradients, void* data) {
    auto& self = *static_cast<Search*>(data);
    const bool has_value =
        self.safely_move_to(point) && std::ranges::max(self.kept_) < self.residuals_.values.size();
    for (std::size_t k = 0; k < m; ++k) {
      values[k] = has_value ? self.residuals_.values[self.kept_[k]] : nowhere;
      for (std::size_t j = 0; gradients != nullptr && j < n; ++j)
        gradients[k * n + j] = has_value ? self.residuals_.slopes(self.kept_[k], j) : 0;
    }
  }

  void run(double tolerance) {
    constexpr int evaluations_per_unknown = 100;
    const auto n = static_cast<unsigned>(x.size());
    const std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> owner(
        optimiser_ = nlopt_create(NLOPT_LD_SLSQP, n), nlopt_destroy);
    nlopt_set_min_objective(optimiser_, objective, this);
    const std::vector<double> slack(kept_.size(), nearly_feasible / 100);
    if (!kept_.empty())
      nlopt_add_equality_mconstraint(optimiser_, static_cast<unsigned>(kept_.size()), constraints,
                                     this, slack.data());
    nlopt_set_xtol_abs1(optimiser_, tolerance);
    nlopt_set_maxeval(optimiser_, evaluations_per_unknown * static_cast<int>(n + 1));
    double least = 0;
    // It leaves its best point in x however it ends, and the caller judges that.
    nlopt_optimize(optimiser_, x.data(), &least);
    if (failure_) std::rethrow_exception(failure_);
  }

  const ConstrainedProblem& problem_;
  struct {
    double error_weight, residual_weight, floor;
  } objective_{};
  /// The constraints that SLSQP is given.
  std::vector<std::size_t> kept_;
  std::vector<double> at_;
  bool has_value_ = false;
  Linearised errors_, residuals_;
  nlopt_opt optimiser_ = nullptr;
  std::exception_ptr failure_ = nullptr;
};

}  // namespace

std::optional<std::vector<double>> approach_minimum(const ConstrainedProblem& problem,
                                                    std::vector<double> start, Approach approach) {
  Search search(problem, std::move(start));
  if (approach == Approach::errors_first) {
    search.minimise_penalty(1, 1e-24, 1e-4);
  } else {
    search.follow_newton();
  }
  search.minimise_penalty(0, 1e-3, 1e-12);
  if (!search.is_feasible()) return std::nullopt;
  search.minimise_error();
  return search.is_feasible() ? std::optional(search.x) : std::nullopt;
}

}  // namespace driftless::detail
