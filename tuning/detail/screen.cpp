#include <algorithm>
#include <cmath>

#include <driftless/convergence/detail/rounding/condition_fit.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/tuning/detail/screen.hpp>
#include <driftless/verdicts/series.hpp>

namespace driftless::detail {
namespace {

/// A number whose uncertainty is this many times the median one is a short one.
constexpr long short_number_gap = 1000;
/// The screen allows a hundred times the uncertainties, and so a thousand roundings.
constexpr long computing_noise = 10;
/// An error in one number changes no residual by more than this factor.
constexpr long double most_sensitivity = 1e6L;

long double largest_of(const std::vector<Residual>& residuals) {
  long double size = 0;
  for (const Residual& residual : residuals) size = std::max(size, residual.relative.size());
  return size;
}

BigFloat inner(const std::vector<BigFloat>& a, const std::vector<BigFloat>& b) {
  BigFloat sum;
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return sum;
}

long double size_of(const BigFloat& x) { return std::abs(x.to_long_double()); }

}  // namespace

/// One edit, as a function of its number.
class Screen::Trial {
 public:
  Trial(const Screen& screen, const Entry& document, const Edit& edit)
      : screen_(screen), document_(document), edit_(edit) {}

  std::vector<Lead> run() {
    const BigFloat typed =
        edit_.sought ? edit_.sought->value.approximate(screen_.bits_) : BigFloat(0, screen_.bits_);
    // The low orders are cheap, and nearly always fix the number or rule the edit out.
    for (std::size_t tier = 0; tier < screen_.tiers_.size(); ++tier) {
      std::optional<Point> base =
          edit_.is_in_place ? Point{typed, screen_.tiers_[tier].residuals} : at(typed, tier);
      if (!edit_.sought) {
        if (!base || base->size() > 1) return {};
        if (tier + 1 == screen_.tiers_.size()) return {{typed, 0, base->size()}};
        continue;
      }
      const std::optional<std::vector<BigFloat>> starts = starts_from(base, typed, tier);
      if (!starts) continue;
      std::vector<Lead> found;
      for (const BigFloat& start : *starts) {
        const std::optional<Lead> lead = follow(start, tier);
        const auto is_same = [&](const Lead& other) {
          return size_of(other.number - lead->number) <= other.uncertainty + lead->uncertainty;
        };
        if (lead && std::ranges::none_of(found, is_same)) found.push_back(*lead);
      }
      return found;
    }
    return {};
  }

 private:
  struct Point {
    BigFloat x;
    Vector r;
    [[nodiscard]] long double size() const {
      long double largest = 0;
      for (const BigFloat& each : r)
        largest = each.is_finite() ? std::max(largest, size_of(each)) : HUGE_VALL;
      return largest;
    }
  };

  /// Empty if the edited file is no method, or its steps fail.
  [[nodiscard]] std::optional<Point> at(const BigFloat& x, std::size_t tier) const try {
    WorkLimit::check();
    Entry document = document_;
    edit_.apply(document, x.text());
    return Point{x, screen_.scaled_residuals(screen_.method_.data().edit(document, true),
                                             screen_.tiers_[tier].depth)};
  } catch (const InputError&) {
    return std::nullopt;
  } catch (const NumericalError&) {
    return std::nullopt;
  }

  [[nodiscard]] BigFloat nudge() const {
    return ldexp(BigFloat(1, screen_.bits_), std::ilogb(screen_.resolution_) / 2);
  }

  [[nodiscard]] std::optional<Vector> slope_at(const Point& point, std::size_t tier) const {
    std::optional<Point> next = at(point.x + nudge(), tier);
    if (!next || next->r.size() != point.r.size()) return std::nullopt;
    for (std::size_t i = 0; i < point.r.size(); ++i)
      next->r[i] = (next->r[i] - point.r[i]) / nudge();
    return std::move(next->r);
  }

  /// The numbers from which to seek a root. Empty if the conditions of this tier hold for any.
  [[nodiscard]] std::optional<std::vector<BigFloat>> starts_from(std::optional<Point> base,
                                                                 const BigFloat& typed,
                                                                 std::size_t tier) const {
    // No number of a method is near these by design. A zero can drop terms, and so conditions.
    const BigFloat one(1, screen_.bits_);
    BigFloat far = typed.is_zero() ? one * fraction(61, 97) : typed * fraction(-89, 97);
    std::optional<Point> other = at(far, tier);
    // The steps of so different a scheme may fail, and a root may need a positive number.
    if (!other && !typed.is_zero()) other = at(far = typed * fraction(83, 97), tier);
    if (!other) return std::vector<BigFloat>{};
    if (!base || base->r.size() != other->r.size()) base = at(typed + nudge(), tier);
    const std::optional<Vector> slope =
        base && base->r.size() == other->r.size() ? slope_at(*base, tier) : std::nullopt;
    if (!slope) return std::vector<BigFloat>{};
    if (base->size() <= 1 && other->size() <= 1) return std::nullopt;

    // A residual that is linear in the number leaves only one value for it.
    Vector linear(slope->size());
    for (std::size_t i = 0; i < linear.size(); ++i) {
      const BigFloat change = other->r[i] - base->r[i];
      const long double bend = size_of(change - (*slope)[i] * (far - base->x));
      if (size_of(change) <= 1 && size_of((*slope)[i]) <= 1 && size_of(base->r[i]) > 1)
        return std::vector<BigFloat>{};
      if (size_of(change) > 1 && bend <= std::cbrt(screen_.resolution_) * size_of(change))
        linear[i] = change / (far - base->x);
    }
    const BigFloat weight = inner(linear, linear);
    if (weight.is_zero())
      return std::vector{base->x, far, typed.is_zero() ? -far : typed * fraction(9, 97),
                         one * fraction(131, 97), one * fraction(-137, 97)};
    const BigFloat move = -inner(linear, base->r) / weight;
    const long double uncertainty = 1 / std::sqrt(weight.to_long_double());
    if (edit_.is_in_place && (size_of(move) + uncertainty) * most_sensitivity < screen_.miss_)
      return std::vector<BigFloat>{};
    for (std::size_t i = 0; i < linear.size(); ++i) {
      if (!linear[i].is_zero() && size_of(base->r[i] + linear[i] * move) >
                                      std::sqrt(static_cast<long double>(linear.size())))
        return std::vector<BigFloat>{};
    }
    return std::vector{base->x + move};
  }

  /// Gauss and Newton's method. Empty unless it brings the residuals down to their noise.
  [[nodiscard]] std::optional<Lead> settle(const BigFloat& start, std::size_t tier) const {
    // At a double root, each step gains only a factor 4.
    constexpr int most_steps = 120;
    constexpr int most_halvings = 4;
    constexpr long double least_gain = 0.02L;
    std::optional<Point> point = at(start, tier);
    for (int step = 0; point && step < most_steps; ++step) {
      const std::optional<Vector> slope = slope_at(*point, tier);
      if (!slope) break;
      const BigFloat weight = inner(*slope, *slope);
      if (weight.is_zero()) break;
      const BigFloat square = inner(point->r, point->r);
      const BigFloat pull = inner(*slope, point->r);
      BigFloat move = -pull / weight;
      const long double uncertainty = 1 / std::sqrt(weight.to_long_double());
      // The residuals are all but linear over a move that is this small.
      if (point->size() <= 1 && size_of(move) < 1e-3L * uncertainty)
        return Lead{point->x + move, uncertainty, point->size()};
      if (size_of(pull * move) < least_gain * square.to_long_double())
        return point->size() <= 1 ? std::optional(Lead{point->x + move, uncertainty, point->size()})
                                  : std::nullopt;
      std::optional<Point> next;
      for (int halving = 0; halving < most_halvings && !next; ++halving, move = ldexp(move, -1)) {
        next = at(point->x + move, tier);
        if (next && !(inner(next->r, next->r) < square)) next.reset();
      }
      point = std::move(next);
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<Lead> follow(const BigFloat& start, std::size_t first) const {
    std::optional<Lead> lead = Lead{start};
    for (std::size_t tier = first; lead && tier < screen_.tiers_.size(); ++tier) {
      lead = settle(lead->number, tier);
      if (lead && edit_.is_in_place && edit_.sought &&
          (size_of(lead->number - edit_.sought->value.approximate(screen_.bits_)) +
           lead->uncertainty) *
                  most_sensitivity <
              screen_.miss_)
        return std::nullopt;
    }
    return lead;
  }

  const Screen& screen_;
  const Entry& document_;
  const Edit& edit_;
};

Screen::Screen(const Method& method, const Demand& demand, bool trusts_short_numbers)
    : method_(method),
      depth_(demand.claim == Level::every() ? depth_of_properties : demand.order()) {
  // No search reaches that far, and a claim may name any number.
  if (depth_ > 2 * limits::tree_order) return;
  const std::vector<TypedNumber>& numbers = method.data().numbers;
  const std::vector<Reading> readings = readings_of(numbers);
  std::vector<Rational> uncertainties(numbers.size());
  if (!readings.empty()) {
    Reading reading = readings.back();
    // A table that was computed in double has errors beside its typo.
    if (!trusts_short_numbers) reading.least = computing_noise * roundoff_of_largest(numbers);
    has_trusted_ = trusts_short_numbers && roundoff_of_largest(numbers) > 0;
    uncertainties = reading.uncertainties(numbers);
  }
  std::vector<Rational> sorted = uncertainties;
  std::erase(sorted, 0);
  std::ranges::sort(sorted);
  for (Rational& uncertainty : uncertainties) {
    if (!trusts_short_numbers || uncertainty == 0 ||
        uncertainty <= short_number_gap * sorted[(sorted.size() - 1) / 2])
      continue;
    uncertainty = 0;
    has_trusted_ = true;
  }
  std::erase_if(sorted, [&](const Rational& uncertainty) {
    return std::ranges::count(uncertainties, uncertainty) == 0;
  });

  constexpr long double usual_resolution = 1e-50L;
  const auto as_number = [](const Rational& uncertainty) {
    return BigFloat(uncertainty, 64).to_long_double();
  };
  resolution_ =
      sorted.empty() ? usual_resolution : std::min(usual_resolution, as_number(sorted.front()));
  bits_ = bits_to_resolve(resolution_);
  choose_conditions(demand,
                    sorted.empty() ? resolution_ : largest_move_factor * as_number(sorted.back()));
  if (!conditions_) return;
  measure_noise(uncertainties);

  const int deepest = std::min(depth_, limits::tree_order);
  for (int depth = is_by_steps_ ? deepest : 2; tiers_.empty() || tiers_.back().depth < deepest;
       depth += depth < 4 ? 1 : 2)
    tiers_.push_back(
        {std::min(depth, deepest), scaled_residuals(method, std::min(depth, deepest))});
  for (const BigFloat& residual : tiers_.back().residuals)
    fault_ = std::max(fault_, size_of(residual));
}

void Screen::choose_conditions(const Demand& demand, long double doubt) {
  using Origin = DemandConditions::Origin;
  conditions_.emplace(method_, demand, Origin::trees, doubt);
  miss_ = largest_of(residuals_of(method_, depth_));
  // The trees of a scheme that uses H are for constant S, and may not show the fault.
  if ((!facts_of(method_).trees_tell_all || !has_series(method_)) && miss_ <= doubt) {
    conditions_.emplace(method_, demand, Origin::steps, doubt);
    miss_ = largest_of(residuals_of(method_, depth_));
    resolution_ = std::max(resolution_, measured_resolution());
    is_by_steps_ = true;
  }
  if (miss_ <= resolution_) conditions_.reset();
  // Beyond this, the residuals grow like high powers of an error.
  miss_ = std::min(miss_, 1.0L);
}

std::vector<Residual> Screen::residuals_of(const Method& method, int depth) const {
  std::vector<Residual> residuals;
  if (conditions_) conditions_->add_residuals(method, depth, bits_, residuals);
  return residuals;
}

void Screen::measure_noise(const std::vector<Rational>& uncertainties) {
  noise_.assign(depth_ + 1, resolution_);
  if (std::ranges::count(uncertainties, 0) == std::ssize(uncertainties)) return;
  const std::vector<Residual> typed = residuals_of(method_, depth_);
  for (const ConditionSystem::Moves& moves : shaken_moves({}, uncertainties)) {
    const std::vector<Residual> shaken = residuals_of(method_.data().reload(moves), depth_);
    for (std::size_t i = 0; i < std::min(typed.size(), shaken.size()); ++i) {
      long double& tier = noise_[typed[i].order];
      tier = std::max(tier, removable_residual((shaken[i].relative - typed[i].relative).size()));
    }
  }
}

Screen::Vector Screen::scaled_residuals(const Method& method, int depth) const {
  Vector scaled;
  for (const Residual& residual : residuals_of(method, depth))
    scaled.push_back(
        ldexp(residual.relative.approximate(bits_), -std::ilogb(noise_[residual.order]) - 1));
  return scaled;
}

std::vector<Screen::Lead> Screen::leads(const Entry& document, const Edit& edit) const {
  std::vector<Lead> found = Trial(*this, document, edit).run();
  // Where the fault is itself near the noise, an edit must at least take most of it away.
  std::erase_if(found, [&](const Lead& lead) { return lead.residual > fault_ / 2; });
  return found;
}

}  // namespace driftless::detail
