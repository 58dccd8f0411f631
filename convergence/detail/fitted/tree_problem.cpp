#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>

#include <fmt/format.h>

#include <driftless/convergence/detail/fitted/tree_problem.hpp>
#include <driftless/convergence/detail/one_step/noise.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/builder.hpp>

namespace driftless::detail {

namespace {

/// The trees are dealt out to problems of about this many variables, so that code with dense
/// matrices stays quick.
constexpr std::size_t block_size = 40;
/// A coefficient's noise is bounded by this many times the largest scatter in its order.
constexpr long double scatter_margin = 20;
/// Cancellation in large coefficients makes a series scatter up to this many times their error.
constexpr long double widest_scatter = 1e3L;
/// True errors are at least 1e-4 of their coefficients, so a noisier order could hide one.
constexpr long double most_noise = 3e-5L;

/// One of the ways in which the same problem is put. A B-series method sees no difference.
struct Scaling {
  long h_in_sixteenths;
  /// Large variables make an absolute tolerance tight.
  long size;
  bool is_reversed;
};
constexpr std::array scalings{Scaling{16, 1, false}, Scaling{13, 1, true},
                              Scaling{-15, 1000, false}, Scaling{19, 3, true}};

/// A set of trees that holds the children of each, laid out as variables.
class Block {
 public:
  Block(const Trees& trees, const std::set<TreeId>& members, const Scaling& scaling)
      : trees_(trees),
        scaling_(scaling),
        has_unit_mass_(trees.palette().front().most_children.has_value()) {
    const bool has_halves = trees.palette().size() > (trees.palette().back().is_time() ? 2U : 1U);
    std::array<std::vector<TreeId>, 2> halves;
    for (const TreeId t : members) {
      if (!is_time(t)) halves.at(trees[t].colour).push_back(t);
    }
    if (scaling.is_reversed) {
      for (std::vector<TreeId>& half : halves) std::ranges::reverse(half);
    }
    // Code that splits the state in halves needs an even number of variables.
    const std::size_t half =
        has_halves ? std::max(halves[0].size(), halves[1].size()) : (halves[0].size() + 1) / 2;
    half_ = has_unit_mass_ ? halves[1].size() + 1 : half;
    for (std::size_t i = 0; i < halves[1].size(); ++i) places_[halves[1][i]] = half_ + i;
    for (std::size_t i = 0; i < halves[0].size(); ++i) {
      const TreeId t = halves[0][i];
      // With unit masses, [u] is the position of the momentum u. The leaf is the last position, and
      // its momentum is constant.
      places_[t] = !has_unit_mass_
                       ? i
                       : (trees[t].degree == 0 ? half_ - 1 : places_.at(trees[t].parts.v) - half_);
    }
  }

  /// The coefficients of `wanted`; empty if the step fails.
  [[nodiscard]] std::optional<std::vector<BigFloat>> read(const Scheme& scheme, Precision precision,
                                                          const std::vector<TreeId>& wanted) const {
    const Problem trees = problem();
    const auto orbit = scheme.orbit(trees, precision);
    // A shorter step helps a solver, but only one that works to rounding level keeps the high trees
    // then.
    constexpr long shortening = 64;
    constexpr int most_retries = 3;
    Rational h = fraction(scaling_.h_in_sixteenths, 16);
    for (int retry = 0;; ++retry, h /= shortening) {
      orbit->start(trees, h);
      if (orbit->advance(1)) break;
      if (retry == most_retries || scheme.facts().step.rounds_the_state) return std::nullopt;
    }
    const std::vector<BigFloat> y = orbit->increment();
    std::vector<BigFloat> coefficients;
    for (const TreeId t : wanted) {
      Rational unit = scale(t);
      for (int k = 0; k < trees_[t].order; ++k) unit *= h;
      coefficients.push_back(BigFloat(y[places_.at(t)], precision.bits + 64) / unit);
    }
    return coefficients;
  }

  [[nodiscard]] Problem problem() const {
    std::vector<std::string> names(2 * half_);
    for (std::size_t i = 0; i < names.size(); ++i) names[i] = fmt::format("y{}", i + 1);
    std::vector<Expression> start(names.size());
    if (has_unit_mass_) start.back() = Constant(scale(0));
    const Constant t_start = fraction(scaling_.h_in_sixteenths % 7 + 8, 32);
    const auto field = [&](const Expression& time, const std::vector<Expression>& y) {
      std::vector<Expression> rates(y.size());
      for (const auto& [t, place] : places_) {
        Rational factor = scale(t);
        std::optional<Expression> product;
        for (const TreeId child : trees_.children(t)) {
          const Expression own = is_time(child) ? time - t_start : y[places_.at(child)];
          product = product ? *product * own : own;
          if (!is_time(child)) factor /= scale(child);
        }
        rates[place] = product ? Constant(factor) * *product : Expression(Constant(factor));
      }
      for (std::size_t i = 0; has_unit_mass_ && i < half_; ++i) rates[i] = y[half_ + i];
      return rates;
    };
    return ProblemBuilder("the tree problem", names).start(start, t_start).field(field).build();
  }

 private:
  [[nodiscard]] bool is_time(TreeId t) const {
    return trees_.palette()[trees_[t].colour].is_time();
  }

  /// It brings every variable to about one size, and makes the roundings differ between scalings.
  [[nodiscard]] Rational scale(TreeId t) const {
    if (has_unit_mass_ && trees_[t].colour == 0 && trees_[t].degree > 0)
      return scale(trees_[t].parts.v);
    const long scrambled = (static_cast<long>(t) * 37 + scaling_.h_in_sixteenths * 11 + 1000) % 64;
    // gamma(t) is at most 13!, so the product fits.
    return fraction((64 + scrambled) * trees_[t].gamma * scaling_.size, 64);
  }

  const Trees& trees_;
  Scaling scaling_;
  bool has_unit_mass_;
  std::size_t half_ = 0;
  std::map<TreeId, std::size_t> places_;
};

void add_with_subtrees(const Trees& trees, TreeId t, std::set<TreeId>& members) {
  if (!members.insert(t).second) return;
  for (const TreeId child : trees.children(t)) add_with_subtrees(trees, child, members);
}

bool has_time(const Trees& trees, TreeId t) {
  if (trees[t].degree == 0) return trees.palette()[trees[t].colour].is_time();
  return has_time(trees, trees[t].parts.u) || has_time(trees, trees[t].parts.v);
}

/// The means of some coefficients over the scalings, and how much they scatter.
struct Means {
  std::vector<BigFloat> values;
  /// Relative to the coefficient's size.
  long double scatter = 0;
  TreeId worst = 0;
};

long double size_of(const Trees& trees, TreeId t, const BigFloat& value) {
  return std::max(abs(value).to_long_double(), 1.0L / static_cast<long double>(trees[t].gamma));
}

/// Empty if a step fails.
std::optional<Means> read_means(const Scheme& scheme, Precision precision, const Trees& trees,
                                const std::vector<TreeId>& wanted, const Progress& heartbeat) {
  Means means;
  while (means.values.size() < wanted.size()) {
    if (heartbeat) heartbeat(0);
    std::set<TreeId> members;
    std::vector<TreeId> tops;
    for (std::size_t k = means.values.size(); k < wanted.size() && members.size() < block_size; ++k)
      add_with_subtrees(trees, tops.emplace_back(wanted[k]), members);
    std::vector<std::vector<BigFloat>> runs;
    for (const Scaling& scaling : scalings) {
      auto run = Block(trees, members, scaling).read(scheme, precision, tops);
      if (!run) return std::nullopt;
      runs.push_back(std::move(*run));
    }
    for (std::size_t k = 0; k < tops.size(); ++k) {
      BigFloat& mean = means.values.emplace_back();
      for (const auto& run : runs) mean += run[k] / Rational(scalings.size());
      for (const auto& run : runs) {
        const long double scatter =
            abs(run[k] - mean).to_long_double() / size_of(trees, tops[k], mean);
        if (scatter > means.scatter)
          std::tie(means.scatter, means.worst) = std::pair(scatter, tops[k]);
      }
    }
  }
  return means;
}

}  // namespace

std::vector<TreeId> without_time(const Trees& timed, const Trees& plain, int order) {
  std::vector<TreeId> images;
  images.reserve(timed.count(order));
  for (TreeId t = 0; t < timed.count(order); ++t) {
    const auto [u, v] = timed[t].parts;
    images.push_back(timed[t].degree > 0 ? plain.graft(images[u], images[v])
                                         : (has_time(timed, t) ? 0 : t));
  }
  return images;
}

std::vector<Problem> tree_problems(const Palette& palette, int order) {
  const auto trees = Trees::up_to(order, palette);
  std::set<TreeId> members;
  for (TreeId t = 0; t < trees->count(order) && members.size() < block_size; ++t) members.insert(t);
  std::vector<Problem> problems;
  problems.reserve(scalings.size());
  for (const Scaling& scaling : scalings)
    problems.push_back(Block(*trees, members, scaling).problem());
  return problems;
}

TreeCoefficients read_trees(const Scheme& scheme, Precision precision, const Palette& palette,
                            int order, const Progress& heartbeat, const BSeries* plain) {
  TreeCoefficients estimate{BSeries(order, palette), 0};
  const Trees& trees = *estimate.series.trees;
  const std::vector<TreeId> images =
      plain != nullptr ? without_time(trees, *plain->trees, order) : std::vector<TreeId>{};
  const long double stated = coefficient_error(scheme, precision) + solver_noise(scheme);
  // A wide scalar can leave a third of its digits to cancellation, and still tell what is no
  // B-series.
  const long double cancelled =
      precision == Precision{} ? 0 : std::pow(precision.epsilon(), 2.0L / 3);
  const long double allowed = std::max(widest_scatter * rounding_level(precision), cancelled) +
                              scatter_margin * solver_noise(scheme);
  for (int n = 1; n <= order; ++n) {
    std::vector<TreeId> wanted;
    for (const TreeId t : trees.of_order(n)) {
      if (plain == nullptr || (n > 1 && has_time(trees, t))) {
        wanted.push_back(t);
      } else {
        estimate.series[t] = has_time(trees, t) ? 1 : (*plain)[images[t]];
      }
    }
    const std::optional<Means> means = read_means(scheme, precision, trees, wanted, heartbeat);
    if (means && means->scatter > allowed) {
      throw NumericalError(fmt::format(
          "its coefficient of {} changes by a relative {} when the tree problem is "
          "rescaled or reordered, so it is no B-series, loses digits, or stops an iteration early",
          trees.name(means->worst), scientific(means->scatter, 1)));
    }
    const long double noise =
        std::max({estimate.noise, stated * n, means ? scatter_margin * means->scatter : 0});
    if (!means || noise > most_noise) {
      if (n <= 2)
        throw NumericalError(
            means ? "its `tolerance` or `digits` leave the coefficients too uncertain"
                  : "its steps fail on the tree problem");
      estimate.series = truncated(estimate.series, n - 1);
      break;
    }
    estimate.noise = noise;
    for (std::size_t k = 0; k < wanted.size(); ++k)
      estimate.series[wanted[k]] =
          Number::within(means->values[k], noise * size_of(trees, wanted[k], means->values[k]));
  }
  return estimate;
}

}  // namespace driftless::detail
