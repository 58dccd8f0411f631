#include <algorithm>
#include <random>

#include <fmt/format.h>

#include <driftless/convergence/detail/fitted/defect_fit.hpp>
#include <driftless/convergence/detail/fitted/ridge_probe.hpp>
#include <driftless/numerics/error.hpp>
#include <driftless/problems/builder.hpp>

namespace driftless::detail {

namespace {

/// Time comes after these.
constexpr std::size_t dimension = 4;
constexpr std::size_t half = dimension / 2;

Rational start_value(std::size_t i) {
  return fraction(i % 2 == 0 ? 5 + static_cast<long>(i) : -3 - static_cast<long>(i), 16);
}

BSeries errors_of(BSeries series) {
  for (TreeId t = 0; t < series.coefficients.size(); ++t)
    series[t] -= fraction(1, (*series.trees)[t].gamma);
  return series;
}

/// The term of each power of h in the series, from the first on.
std::vector<std::vector<Number>> terms_of(const BSeries& series,
                                          const std::vector<std::vector<Rational>>& differentials) {
  std::vector<std::vector<Number>> terms(series.order, std::vector<Number>(dimension));
  for (TreeId t = 0; t < series.coefficients.size(); ++t) {
    for (std::size_t i = 0; i < dimension; ++i)
      terms[(*series.trees)[t].order - 1][i] += series[t] * differentials[t][i];
  }
  return terms;
}

int confirmed_order(const std::vector<std::vector<Number>>& errors, const FittedTerms& fit) {
  // An error that the steps did not have would have been a clear term, with room to spare.
  constexpr long double confirming = 30;
  for (std::size_t k = 1; k < fit.terms.size(); ++k) {
    const Number error = std::ranges::max(errors[k - 1], {}, &Number::size);
    if (!error.is_zero() && error.size() * std::pow(static_cast<long double>(fit.longest_step), k) <
                                confirming * fit.terms[k].noise)
      return static_cast<int>(k) - 1;
  }
  return static_cast<int>(errors.size());
}

/// What is left of a defect once the `terms` of a series, from that in h on, are subtracted.
Defect minus_terms(Defect defect, const std::vector<std::vector<Number>>& terms) {
  defect.at = [whole = defect.at, &terms](Orbit& orbit, const Problem& problem, const Site& site,
                                          const BigFloat& h) {
    std::optional<Defect::Value> value = whole(orbit, problem, site, h);
    BigFloat power(1, site.t.bits());
    for (std::size_t k = 0; value && k < terms.size(); ++k) {
      power *= h;
      for (std::size_t i = 0; i < dimension; ++i)
        value->components[i] -= terms[k][i].approximate(power.bits()) * power;
    }
    return value;
  };
  return defect;
}

/// Separating the powers of h amplifies noise. But if the local error at h and at -h is what the
/// series predicts, to a fraction of one of its terms, then the steps do have that term.
int directly_confirmed_order(const std::vector<std::vector<Number>>& errors,
                             const DefectSampler& steps, Precision precision) {
  // Without the term, one of the two signs would leave at least all of it.
  constexpr long double confirming = 4;
  DefectSampler rest = steps.with_defect(minus_terms(local_error(), errors));
  std::size_t confirmed = 0;
  const auto leading = std::ranges::find_if(
      errors, [](const auto& term) { return !std::ranges::all_of(term, &Number::is_zero); });
  // Longer steps are tried only while the leading term is open, since an iteration may fail there.
  for (int halvings = 3; halvings >= 0 && std::cmp_less_equal(confirmed, leading - errors.begin());
       --halvings) {
    const BigFloat h = ldexp(BigFloat(1, 64), -halvings);
    const auto forward = rest(h, precision);
    const auto backward = forward ? rest(-h, precision) : std::nullopt;
    if (!forward || !backward) break;
    const long double left = std::max(forward->size, backward->size) + forward->floor;
    for (; confirmed < errors.size(); ++confirmed) {
      const Number term = std::ranges::max(errors[confirmed], {}, &Number::size);
      if (!term.is_zero() &&
          std::scalbn(term.size(), -halvings * static_cast<int>(confirmed + 1)) < confirming * left)
        break;
    }
  }
  return static_cast<int>(confirmed);
}

}  // namespace

RidgeProbe::RidgeProbe(const Palette& palette) : ridges_(ridges_for(palette)), problem_(build()) {}

std::vector<RidgeProbe::Ridge> RidgeProbe::ridges_for(const Palette& palette) {
  constexpr std::size_t ridges_per_colour = 6;
  const std::size_t parts = palette.size() - (palette.back().is_time() ? 1 : 0);
  const auto colour_of = [&](std::size_t i) {
    return i == dimension ? parts : i * parts / dimension;
  };
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): verdicts must repeat
  const auto draw = [&](bool is_used, long denominator) {
    const auto number = static_cast<long>(random() % 32);
    return is_used ? fraction(2 * number - 31, denominator) : Rational(0);
  };
  std::vector<Ridge> ridges;
  for (std::size_t colour = 0; colour < parts; ++colour) {
    const bool is_linear = palette[colour].most_children.has_value();
    for (std::size_t k = 0; k < (is_linear ? half : ridges_per_colour); ++k) {
      Ridge ridge{colour, {}, {}, is_linear};
      for (std::size_t i = 0; i <= dimension; ++i) {
        const bool is_read = std::ranges::count(palette[colour].children, colour_of(i)) > 0;
        ridge.direction.push_back(is_linear ? Rational(i == k ? 1 : 0)
                                            : draw(colour_of(i) == colour, 64));
        ridge.form.push_back(is_linear ? Rational(i == half + k ? 1 : 0) : draw(is_read, 32));
      }
      ridges.push_back(std::move(ridge));
    }
  }
  return ridges;
}

Problem RidgeProbe::build() const {
  const auto field = [&](const Expression& t, const std::vector<Expression>& x) {
    std::vector<Expression> rates(dimension);
    for (const Ridge& ridge : ridges_) {
      Expression argument;
      for (std::size_t i = 0; i <= dimension; ++i) {
        const Expression& variable = i < dimension ? x[i] : t;
        argument += Constant(ridge.form[i]) *
                    (ridge.is_linear ? variable : variable - Constant(start_value(i)));
      }
      for (std::size_t i = 0; i < dimension; ++i)
        rates[i] += Constant(ridge.direction[i]) * (ridge.is_linear ? argument : exp(argument));
    }
    return rates;
  };
  std::vector<Expression> start;
  start.reserve(dimension);
  for (std::size_t i = 0; i < dimension; ++i) start.emplace_back(Constant(start_value(i)));
  return ProblemBuilder("a generic probe", {"x1", "x2", "x3", "x4"})
      .start(start, Constant(start_value(dimension)))
      .field(field)
      .build();
}

std::vector<std::vector<Rational>> RidgeProbe::differentials_for(const BSeries& series) const {
  const Trees& trees = *series.trees;
  std::vector<std::vector<Rational>> differentials;
  // For each tree and ridge: the product over the children u of form . F(u), and form . F(t).
  std::vector<std::vector<Rational>> products;
  std::vector<std::vector<Rational>> forms;
  for (TreeId t = 0; t < series.coefficients.size(); ++t) {
    const Trees::Tree& tree = trees[t];
    std::vector<Rational> differential(dimension + 1);
    if (trees.palette()[tree.colour].is_time()) differential.back() = 1;
    std::vector<Rational> product(ridges_.size(), 1);
    for (std::size_t k = 0; k < ridges_.size(); ++k) {
      if (ridges_[k].colour != tree.colour) continue;
      if (tree.degree > 0) product[k] = products[tree.parts.u][k] * forms[tree.parts.v][k];
      const Rational factor =
          ridges_[k].is_linear && tree.degree == 0 ? start_value(half + k) : product[k];
      for (std::size_t i = 0; i < dimension; ++i)
        differential[i] += factor * ridges_[k].direction[i];
    }
    // A tree of the highest order is a part of no other.
    if (tree.order < series.order) {
      products.push_back(std::move(product));
      std::vector<Rational>& along = forms.emplace_back(ridges_.size());
      for (std::size_t k = 0; k < ridges_.size(); ++k) {
        for (std::size_t i = 0; i <= dimension; ++i)
          along[k] += ridges_[k].form[i] * differential[i];
      }
    }
    for (Rational& component : differential) component /= tree.sigma;
    differentials.push_back(std::move(differential));
  }
  return differentials;
}

int RidgeProbe::require_prediction(const Scheme& scheme, Precision precision, const BSeries& series,
                                   const Progress& heartbeat) const {
  const std::vector<std::vector<Rational>> differentials = differentials_for(series);
  const std::vector<std::vector<Number>> terms = terms_of(series, differentials);
  const Defect rest = minus_terms(step_increment(), terms);
  Place place{
      BigFloat(start_value(dimension), 64), {}, has_few_digits(scheme, precision) ? -2 : -7, true};
  for (std::size_t i = 0; i < dimension; ++i) place.x.emplace_back(start_value(i), 64);
  DefectSampler sampler(scheme, problem_, rest, heartbeat, place);
  for (const int halvings : {0, 1, 3}) {
    FittedTerms fit = fit_terms(sampler, halvings, precision);
    if (fit.roughness) throw NumericalError(describe_roughness(*fit.roughness));
    if (fit.terms.empty()) continue;
    fit.terms.resize(std::min(fit.terms.size(), terms.size() + 1));
    for (std::size_t k = 1; k < fit.terms.size(); ++k) {
      const long double bound = std::ranges::max(terms[k - 1], {}, &Number::noise).noise();
      fit.terms[k].noise += bound * std::pow(static_cast<long double>(fit.longest_step), k);
    }
    const std::optional<int> power = fit.first_clear();
    if (!power) {
      const std::vector<std::vector<Number>> errors = terms_of(errors_of(series), differentials);
      const int fitted = confirmed_order(errors, fit);
      return solver_noise(scheme) > 0
                 ? std::max(fitted, directly_confirmed_order(errors, sampler, precision))
                 : fitted;
    }
    throw NumericalError(fmt::format(
        "its coefficients from the tree problem do not predict the term in h^{} of a step "
        "on a generic probe, so it is no B-series",
        *power));
  }
  throw NumericalError("its steps on a generic probe fail, so its series cannot be checked");
}

}  // namespace driftless::detail
