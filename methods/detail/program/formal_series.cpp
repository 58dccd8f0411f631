#include <algorithm>

#include <driftless/methods/detail/program/formal_series.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless::detail {
namespace {

using Series = VSeries::Series;
using Kind = SkewProgram::Kind;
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

VSeries::VSeries(SkewProgram program, std::vector<Number> constants, bool varying_structure,
                 GradientClass gradients)
    : program_(std::move(program)),
      constants_(std::move(constants)),
      varying_(varying_structure),
      gradients_(gradients) {}

VSeries::Monomials VSeries::monomials(const Series& offset) {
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

const VSeries::Monomials& VSeries::monomials_at(std::size_t operation) {
  if (!points_.contains(operation)) {
    Series offset = values_[operation];
    offset[unit] -= 1;
    points_[operation] = monomials(offset);
  }
  return points_[operation];
}

Series VSeries::contract(const Monomials& derivatives, const Series& v,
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

Series VSeries::times_structure(const Monomials& point, const Series& v) {
  static const Monomials constant{{{0, {}}, 1}};
  return contract(varying_ ? point : constant, v, [](const Arguments& along, TermId operand) {
    return Term{TermKind::structure, along, operand};
  });
}

Series VSeries::times_q(const Monomials& shift, const Monomials& along, const Series& v) {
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

Series VSeries::field(const Monomials& point) {
  return times_structure(point, contract(point, {{unit, 1}}, [](const Arguments& along, TermId) {
                           return Term{TermKind::gradient, along};
                         }));
}

/// Eidnes, (14) with Lemma 2: the sum over k of D^k grad H v^k/(k+1)! - 2k D^(k-1) Q v^k/(k+1)!.
Series VSeries::discrete_gradient(const Series& increment) {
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

Series VSeries::apply(std::size_t operation, const Series& v) {
  constexpr long most_work = 20'000'000;
  if (v.empty()) return v;
  work_ += std::ssize(v);
  if (work_ > most_work) throw InputError("its series has too many terms");
  const SkewProgram::Operation& o = program_.operations[operation];
  switch (o.kind) {
    case Kind::add:
    case Kind::subtract: {
      Series sum = apply(o.a, v);
      add_series(sum, o.kind == Kind::add ? 1 : -1, apply(o.b, v));
      return sum;
    }
    case Kind::scale:
      return apply(o.b, times_scalar(values_[o.a], v, order_));
    case Kind::product:
      return apply(o.a, apply(o.b, v));
    case Kind::structure:
      return times_structure(varying_ ? monomials_at(o.a) : Monomials{}, v);
    case Kind::hessian:
      return contract(monomials_at(o.a), v, [](const Arguments& along, TermId operand) {
        return Term{TermKind::gradient, with(along, operand)};
      });
    case Kind::q: {
      if (gradients_ == GradientClass::avf) return {};
      Series difference = values_[o.b];
      add_series(difference, -1, values_[o.a]);
      return times_q(monomials_at(o.a), monomials(difference), v);
    }
    default:
      return v;
  }
}

Series VSeries::evaluate(const SkewProgram::Operation& operation, std::size_t index) {
  switch (operation.kind) {
    case Kind::constant:
      return {{unit, constants_[index]}};
    case Kind::scale:
      return times_scalar(values_[operation.a], values_[operation.b], order_ - 1);
    case Kind::product:
      return apply(operation.a, values_[operation.b]);
    case Kind::field:
      return field(monomials_at(operation.a));
    default: {
      Series sum = values_[operation.a];
      add_series(sum, operation.kind == Kind::add ? 1 : -1, values_[operation.b]);
      return sum;
    }
  }
}

Series VSeries::exact_increment(int order) {
  Series increment;
  for (order_ = 1; order_ <= order; ++order_) {
    increment = times_h(field(monomials(increment)), order_);
    for (auto& [term, coefficient] : increment) coefficient /= term.first;
  }
  return increment;
}

Series VSeries::image(const Series& increment, int order, bool reversed) {
  order_ = order;
  work_ = 0;
  values_.clear();
  points_.clear();
  offsets_.clear();
  for (const SkewProgram::Operation& operation : program_.operations) {
    Series value;
    if (operation.kind == Kind::h) {
      value[{1, Differentials::state}] = reversed ? -1 : 1;
    } else if (operation.kind == Kind::x || operation.kind == Kind::y) {
      if ((operation.kind == Kind::y) != reversed) value = increment;
      value[unit] = 1;
    } else if (operation.type != SkewProgram::Type::matrix) {
      value = evaluate(operation, values_.size());
    }
    values_.push_back(std::move(value));
  }
  return apply(program_.operations.size() - 1, times_h(discrete_gradient(increment), order));
}

}  // namespace driftless::detail
