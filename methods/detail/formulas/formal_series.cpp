#include <algorithm>

#include <driftless/methods/detail/formulas/formal_series.hpp>
#include <driftless/methods/detail/formulas/matrix_free.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless::detail {
namespace {

using Series = FormalSeries::Series;

using TermKind = Differentials::Term::Kind;
constexpr std::pair<int, TermId> unit{0, Differentials::state};

Arguments with(Arguments arguments, TermId term) {
  arguments.insert(std::ranges::upper_bound(arguments, term), term);
  return arguments;
}

Series times_scalar(const Series& scalar, const Series& v, int order) {
  Series result;
  for (const auto& [factor, c] : scalar) {
    for (const auto& [term, d] : v) {
      if (factor.first + term.first > order) break;
      result[{factor.first + term.first, term.second}].add_product(c, d);
    }
  }
  return result;
}

Series times_h(const Series& v, int order) {
  return times_scalar({{{1, Differentials::state}, 1}}, v, order);
}

}  // namespace

void add_series(Series& a, const Number& factor, const Series& b) {
  for (const auto& [term, coefficient] : b) {
    Number& sum = a[term];
    sum.add_product(factor, coefficient);
    if (sum.is_trivial()) a.erase(term);
  }
}

FormalSeries::FormalSeries(SchemeFormulas formulas, std::vector<Number> constants,
                           bool varying_structure, GradientClass gradients)
    : formulas_(std::move(formulas)),
      constants_(std::move(constants)),
      varying_(varying_structure),
      gradients_(gradients) {}

FormalSeries::Monomials FormalSeries::monomials(const Series& offset) {
  const int highest = order_ - 1;
  Monomials result{{{0, {}}, 1}};
  // Multiplies by the exponential series of one term after the other.
  for (const auto& [term, coefficient] : offset) {
    const auto [power, id] = term;
    if (power == 0) {
      offsets_.push_back(coefficient);
      continue;
    }
    std::vector<std::pair<std::pair<int, Arguments>, Number>> added;
    for (const auto& [monomial, weight] : result) {
      if (monomial.first + power > highest) break;
      auto next = monomial;
      Number value = weight;
      for (long k = 1; next.first + power <= highest; ++k) {
        next = {next.first + power, with(next.second, id)};
        value = value * coefficient / k;
        added.emplace_back(next, value);
      }
    }
    for (const auto& [monomial, value] : added) result[monomial] += value;
  }
  return result;
}

const FormalSeries::Monomials& FormalSeries::monomials_at(const Series& point) {
  if (!points_.contains(&point)) {
    Series offset = point;
    offset[unit] -= 1;
    points_[&point] = monomials(offset);
  }
  return points_[&point];
}

Series FormalSeries::contract(const Monomials& derivatives, const Series& v,
                              const std::function<Term(const Arguments&, TermId)>& make) {
  Series result;
  for (const auto& [monomial, c] : derivatives) {
    for (const auto& [term, d] : v) {
      if (monomial.first + term.first > order_) break;
      ++work_;
      result[{monomial.first + term.first, terms_.intern(make(monomial.second, term.second))}]
          .add_product(c, d);
    }
  }
  return result;
}

Series FormalSeries::times_structure(const Monomials& point, const Series& v) {
  static const Monomials constant{{{0, {}}, 1}};
  return contract(varying_ ? point : constant, v, [](const Arguments& along, TermId operand) {
    return Term{TermKind::structure, along, operand};
  });
}

Series FormalSeries::times_q(const Monomials& shift, const Monomials& along, const Series& v) {
  Series result;
  if (gradients_ == GradientClass::avf) return result;
  for (const auto& [moved, weight] : shift) {
    Monomials derivatives;
    for (const auto& [monomial, c] : along) {
      // Q(a, a) = 0 for a symmetric gradient (Eidnes, Lemma 1).
      if (gradients_ == GradientClass::symmetric && monomial.second.empty()) continue;
      derivatives[{monomial.first + moved.first, monomial.second}] = c * weight;
    }
    const Arguments& base = moved.second;
    add_series(result, 1, contract(derivatives, v, [&](const Arguments& arguments, TermId operand) {
                 return Term{TermKind::q, arguments, operand, base};
               }));
  }
  return result;
}

Series FormalSeries::field(const Monomials& point) {
  return times_structure(point, contract(point, {{unit, 1}}, [](const Arguments& along, TermId) {
                           return Term{TermKind::gradient, along};
                         }));
}

/// Eidnes, (14) with Lemma 2: the sum over k of D^k grad H v^k/(k+1)! - 2k D^(k-1) Q v^k/(k+1)!.
Series FormalSeries::discrete_gradient(const Series& increment) {
  Monomials of_gradient = monomials(increment);
  Monomials of_q = of_gradient;
  for (auto& [monomial, weight] : of_gradient) weight /= std::ssize(monomial.second) + 1;
  for (auto& [monomial, weight] : of_q) weight *= fraction(-2, std::ssize(monomial.second) + 2);
  Series result = contract(of_gradient, {{unit, 1}}, [](const Arguments& along, TermId) {
    return Term{TermKind::gradient, along};
  });
  add_series(result, 1, times_q(monomials({}), of_q, increment));
  return result;
}

/// Numbers and vectors as series. A number is held as a multiple of the term x.
struct FormalSeries::Algebra {
  using Scalar = Series;
  using Vector = Series;

  FormalSeries& owner;
  const Series& increment;
  /// The old and the new state change places, and h its sign.
  bool reversed;

  [[nodiscard]] Series constant(std::size_t operation) const {
    return {{unit, owner.constants_[operation]}};
  }
  [[nodiscard]] Series step_size() const {
    return {{{1, Differentials::state}, reversed ? -1 : 1}};
  }
  [[nodiscard]] Series old_state() const { return state(reversed); }
  [[nodiscard]] Series new_state() const { return state(!reversed); }

  [[nodiscard]] Series state(bool has_moved) const {
    Series point = has_moved ? increment : Series{};
    point[unit] = 1;
    return point;
  }

  static Series add_vectors(Series a, int sign, const Series& b) {
    add_series(a, sign, b);
    return a;
  }
  static Series add_scalars(const Series& a, int sign, const Series& b) {
    return add_vectors(a, sign, b);
  }
  [[nodiscard]] Series scale(const Series& a, const Series& v) const {
    return times_scalar(a, v, owner.order_);
  }
  [[nodiscard]] Series multiply_scalars(const Series& a, const Series& b) const {
    return scale(a, b);
  }

  Series field(const Series& point) { return owner.field(owner.monomials_at(point)); }

  Series times_structure(const Series& point, const Series& v) {
    return owner.times_structure(owner.varying_ ? owner.monomials_at(point) : Monomials{}, v);
  }

  Series times_hessian(const Series& point, const Series& v) {
    return owner.contract(owner.monomials_at(point), v, [](const Arguments& along, TermId operand) {
      return Term{TermKind::gradient, with(along, operand)};
    });
  }

  Series times_q(const Series& a, const Series& b, const Series& v) {
    if (owner.gradients_ == GradientClass::avf) return {};
    return owner.times_q(owner.monomials_at(a), owner.monomials(add_vectors(b, -1, a)), v);
  }

  bool is_worth_multiplying(const Series& v) {
    constexpr long most_work = 20'000'000;
    owner.work_ += std::ssize(v);
    if (owner.work_ > most_work) throw InputError("its series has too many terms");
    return !v.empty();
  }
};

Series FormalSeries::exact_increment(int order) {
  Series increment;
  for (order_ = 1; order_ <= order; ++order_) {
    increment = times_h(field(monomials(increment)), order_);
    for (auto& [term, coefficient] : increment) coefficient /= term.first;
  }
  return increment;
}

Series FormalSeries::image(const Series& increment, int order, bool reversed) {
  order_ = order;
  work_ = 0;
  points_.clear();
  offsets_.clear();
  Algebra algebra{*this, increment, reversed};
  return MatrixFree<Algebra>::apply(formulas_, algebra,
                                    times_h(discrete_gradient(increment), order));
}

std::vector<long> bicoloured_tree_counts(int order) {
  std::vector<long> counts(static_cast<std::size_t>(order));
  for (const auto& [term, coefficient] :
       FormalSeries({}, {}, true, GradientClass::avf).exact_increment(order)) {
    ++counts[static_cast<std::size_t>(term.first - 1)];
  }
  return counts;
}

}  // namespace driftless::detail
