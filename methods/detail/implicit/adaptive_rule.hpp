#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/implicit/step_equations.hpp>

namespace driftless::detail {

/// The Gauss nodes that integrate p(x) f(u(x)) exactly, for u of degree s, p of degree s - 1 and f
/// of degree `degree`, if that is not more than an adaptive rule would take.
inline std::optional<std::size_t> exact_node_count(std::optional<std::size_t> degree,
                                                   std::size_t s) {
  if (!degree || *degree > 24) return std::nullopt;
  return (std::max<std::size_t>(*degree, 1) * s + s + 1) / 2;
}

/// A quadrature rule that is fixed, or that grows and shrinks so that the next coarser one, with
/// four fifths of its nodes, already agrees with it to rounding level.
template <class Real, class Rule>
class AdaptiveRule {
 public:
  using Size = Magnitude<Real>;

  /// `gain` bounds how much the rule's weights amplify rounding errors.
  AdaptiveRule(std::optional<std::size_t> fixed, std::size_t least,
               std::function<Rule(std::size_t)> make, Size gain = 1)
      : make_(std::move(make)), gain_(gain), level_(fixed ? 0 : 1) {
    counts_.push_back(fixed.value_or(least));
    while (!fixed && counts_.back() * 5 / 4 <= limits::quadrature_nodes) {
      counts_.push_back(std::max(counts_.back() + 2, counts_.back() * 5 / 4));
    }
    rules_.resize(counts_.size());
  }

  const Rule& current() { return rule(level_); }

  /// What the current rule gave in the last adapt(). Empty if that did not use it.
  [[nodiscard]] std::span<const Real> last_values() const {
    return fine_level_ == level_ ? fine_ : std::span<const Real>();
  }

  /// `integrate(rule, z, values)` fills as many values as z has, in blocks of increments of `x`.
  template <class Integrate>
  Adaptation adapt(std::span<const Real> x, std::span<const Real> z, Integrate integrate) {
    if (counts_.size() == 1) return Adaptation::kept;
    for (std::vector<Real>* values : {&fine_, &coarse_, &other_, &shaken_, &moved_})
      values->resize(z.size());
    integrate(rule(level_), z, std::span<Real>(fine_));
    integrate(rule(level_ - 1), z, std::span<Real>(coarse_));
    Gap gap = compare(x, fine_, coarse_);
    const std::size_t before = level_;
    fine_level_.reset();
    while (!gap.closed) {
      if (level_ + 1 == counts_.size() || !std::isfinite(gap.size)) {
        level_ = before;
        return Adaptation::failed;
      }
      if (const std::size_t foreseen = level_to_close(gap); foreseen > level_ + 2) {
        level_ = foreseen;
        integrate(rule(level_), z, std::span<Real>(fine_));
        integrate(rule(level_ - 1), z, std::span<Real>(coarse_));
        const Size earlier = std::exchange(gap, compare(x, fine_, coarse_)).size;
        if (gap.size > earlier / least_gain) gap.may_be_noise = is_noise(gap, x, z, integrate);
        continue;
      }
      integrate(rule(level_ + 1), z, std::span<Real>(other_));
      const Gap next = compare(x, other_, fine_);
      if (next.size > gap.size / least_gain && is_noise(gap, x, z, integrate)) break;
      std::swap(fine_, other_);
      gap = next;
      ++level_;
    }
    fine_level_ = level_;
    const Size last_size = std::exchange(size_, max_norm(fine_));
    if (level_ > before) return Adaptation::refined;
    // A coarser rule is tried now and then, and whenever the step has become much shorter.
    for (const bool due = ++calls_ % 4 == 0 || 3 * size_ < 2 * last_size; due && level_ > 1;
         --level_) {
      integrate(rule(level_ - 2), z, std::span<Real>(other_));
      const Gap lower = compare(x, coarse_, other_);
      if (!lower.closed && !(lower.size <= 2 * gap.size)) break;
      std::swap(coarse_, other_);
    }
    return Adaptation::kept;
  }

 private:
  /// More nodes shrink a gap by this factor, unless it is noise or the integrand is not smooth.
  static constexpr Size least_gain = 4;

  struct Gap {
    Size size = 0;
    bool closed = true;
    bool may_be_noise = false;
  };

  /// The digits of Gauss's rule grow in proportion to its nodes. They may grow faster, so this goes
  /// no further than three times the nodes.
  [[nodiscard]] std::size_t level_to_close(const Gap& gap) const {
    const Size error = gap.size / max_norm(fine_);
    if (gap.may_be_noise || !(error > 0 && error < Size(1e-3))) return level_;
    const Size growth = std::min<Size>(std::log(32 * epsilon<Real>()) / std::log(error), 3);
    std::size_t level = level_;
    // The last rules are reached one by one, so that a gap that is only noise can show itself.
    while (level + 3 < counts_.size() &&
           static_cast<Size>(counts_[level]) < growth * static_cast<Size>(counts_[level_ - 1]))
      ++level;
    return level;
  }

  /// A stiff field amplifies the rounding of its argument far beyond that of the state. So z is
  /// shaken by a few roundings, to see how far that moves the values in fine_.
  template <class Integrate>
  bool is_noise(const Gap& gap, std::span<const Real> x, std::span<const Real> z,
                Integrate& integrate) {
    if (gap.may_be_noise) return true;
    if (!(gap.size <= std::sqrt(epsilon<Real>()) * (max_norm(x) + max_norm(fine_)))) return false;
    for (std::size_t i = 0; i < z.size(); ++i) {
      const Size scale = magnitude(x[i % x.size()]) + magnitude(z[i]);
      shaken_[i] = z[i] + static_cast<Real>(shake<Real>(1, i) * scale);
    }
    integrate(rule(level_), std::span<const Real>(shaken_), std::span<Real>(moved_));
    return gap.size <= compare(x, fine_, moved_).size;
  }

  const Rule& rule(std::size_t level) {
    std::optional<Rule>& slot = rules_[level];
    return slot ? *slot : slot.emplace(make_(counts_[level]));
  }

  [[nodiscard]] Gap compare(std::span<const Real> x, const std::vector<Real>& a,
                            const std::vector<Real>& b) const {
    Gap gap;
    for (std::size_t i = 0; i < a.size(); ++i) {
      const Size difference = magnitude(Real(a[i] - b[i]));
      if (std::isnan(difference)) return {difference, false, false};
      gap.size = std::max(gap.size, difference);
      const Size scale = magnitude(x[i % x.size()]) + magnitude(a[i]);
      gap.closed = gap.closed && difference <= 32 * epsilon<Real>() * scale;
    }
    gap.may_be_noise = gap.size <= 1024 * gain_ * epsilon<Real>() * (max_norm(x) + max_norm(a));
    return gap;
  }

  std::function<Rule(std::size_t)> make_;
  Size gain_;
  std::vector<std::size_t> counts_;
  std::vector<std::optional<Rule>> rules_;
  std::size_t level_;
  std::optional<std::size_t> fine_level_;
  unsigned calls_ = 0;
  Size size_ = 0;
  std::vector<Real> fine_, coarse_, other_, shaken_, moved_;
};

}  // namespace driftless::detail
