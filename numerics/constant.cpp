#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <optional>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/numerics/constant.hpp>
#include <driftless/numerics/detail/exact/elementary.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>
#include <driftless/numerics/detail/exact/rational_function.hpp>
#include <driftless/numerics/error.hpp>

namespace driftless {

struct Constant::Value {
  std::optional<Rational> rational;
  Recipe recipe;
  std::size_t depth = 0;
  std::shared_ptr<const detail::RationalFunction> formula;
  // Recipes share operands; without a cache, evaluation is exponential in their depth.
  mutable std::mutex mutex;
  mutable std::map<long, BigFloat> estimates;
};

namespace {

constexpr long first_bits = 256;

[[noreturn]] void refuse_size() {
  throw InputError(fmt::format("an exact constant is too large: the limit is {} bits",
                               detail::limits::constant_bits));
}

std::size_t size_in_bits(const Rational& value) {
  return std::max(mpz_sizeinbase(value.get_num_mpz_t(), 2),
                  mpz_sizeinbase(value.get_den_mpz_t(), 2));
}

template <class Operation>
Constant combine(const Constant& a, const Constant& b, Operation operation) {
  return Constant([=](long bits) { return operation(a.estimate(bits), b.estimate(bits)); },
                  std::max(a.depth(), b.depth()) + 1);
}

/// `value` in the field of `model`. An irrational becomes a fraction that is very near.
detail::RationalFunction in_field_of(const detail::RationalFunction& model, const Constant& value) {
  constexpr long bits = 500;
  if (value.formula() != nullptr) return *value.formula();
  if (value.rational() != nullptr) return model.constant(*value.rational());
  return model.constant(detail::exact_fraction(value.approximate(bits)),
                        std::scalbln(1.0L, -bits * 2 / 3));
}

template <class Operation>
Constant arithmetic(const Constant& a, const Constant& b, Operation operation) {
  if (a.rational() != nullptr && b.rational() != nullptr) {
    return Rational(operation(*a.rational(), *b.rational()));
  }
  if (const detail::RationalFunction* model = a.formula() != nullptr ? a.formula() : b.formula())
    return Constant(operation(in_field_of(*model, a), in_field_of(*model, b)));
  return combine(a, b, operation);
}

std::optional<Rational> rational_power(const Rational& base, const Rational& exponent) {
  if (base == 1) return base;
  if (base == 0) return Rational(exponent == 0 ? 1 : 0);
  if (base == -1 && exponent.get_den() == 1) return Rational(exponent.get_num() % 2 == 0 ? 1 : -1);
  if (!exponent.get_den().fits_uint_p() || (base < 0 && exponent.get_den() != 1)) return {};
  const unsigned long degree = exponent.get_den().get_ui();
  Rational root;
  if (mpz_root(root.get_num_mpz_t(), base.get_num_mpz_t(), degree) == 0 ||
      mpz_root(root.get_den_mpz_t(), base.get_den_mpz_t(), degree) == 0) {
    return {};
  }
  const mpz_class count = abs(exponent.get_num());
  if (count * (size_in_bits(root) - 1) > detail::limits::constant_bits) refuse_size();
  mpz_pow_ui(root.get_num_mpz_t(), root.get_num_mpz_t(), count.get_ui());
  mpz_pow_ui(root.get_den_mpz_t(), root.get_den_mpz_t(), count.get_ui());
  return exponent < 0 ? Rational(1 / root) : root;
}

}  // namespace

Constant::Constant(const Rational& value) {
  if (size_in_bits(value) > detail::limits::constant_bits) refuse_size();
  auto stored = std::make_shared<Value>();
  stored->rational = value;
  value_ = std::move(stored);
}

Constant::Constant(Recipe recipe, std::size_t depth) {
  if (depth > detail::limits::constant_depth) {
    throw InputError(fmt::format("a constant is built from more than {} nested operations",
                                 detail::limits::constant_depth));
  }
  auto stored = std::make_shared<Value>();
  stored->recipe = std::move(recipe);
  stored->depth = depth;
  value_ = std::move(stored);

  const BigFloat first = estimate(first_bits);
  if (mpfr_nan_p(first.get()) != 0) throw InputError("the value is not a real number");
  if (first.is_zero()) return;
  if (!first.is_finite() || static_cast<std::size_t>(std::abs(mpfr_get_exp(first.get()))) >
                                detail::limits::constant_bits) {
    refuse_size();
  }
}

Constant::Constant(const detail::RationalFunction& formula) {
  auto stored = std::make_shared<Value>();
  if (formula.noise() == 0) stored->rational = formula.as_constant();
  if (!stored->rational)
    stored->formula = std::make_shared<const detail::RationalFunction>(formula);
  value_ = std::move(stored);
}

const detail::RationalFunction* Constant::formula() const { return value_->formula.get(); }

Constant Constant::pi() {
  static const Constant value(Recipe([](long bits) {
    BigFloat result(0, bits);
    mpfr_const_pi(result.get(), MPFR_RNDN);
    return result;
  }));
  return value;
}

const Rational* Constant::rational() const {
  return value_->rational ? &*value_->rational : nullptr;
}

std::size_t Constant::depth() const { return value_->depth; }

BigFloat Constant::estimate(long bits) const {
  if (const Rational* exact = rational()) return {*exact, bits};
  if (formula() != nullptr)
    throw InputError("a free parameter may enter only through + - * / and whole powers");
  {
    const std::scoped_lock lock(value_->mutex);
    const auto found = value_->estimates.find(bits);
    if (found != value_->estimates.end()) return found->second;
  }
  BigFloat result = value_->recipe(bits);
  const std::scoped_lock lock(value_->mutex);
  return value_->estimates.emplace(bits, std::move(result)).first->second;
}

BigFloat Constant::approximate(long bits) const {
  if (const Rational* exact = rational()) return {*exact, bits};
  if (const detail::RationalFunction* own = formula())
    return {own->numerator().empty() ? Rational(0) : own->at_sample(), bits};
  long working = first_bits;
  while (working < bits + 32) working *= 2;
  // Ziv's strategy. A value that shrinks with every doubling is rounding error about zero.
  BigFloat coarse = estimate(working);
  for (int doubling = 0; doubling < 3; ++doubling) {
    working *= 2;
    BigFloat fine = estimate(working);
    if (!fine.is_zero() && abs(fine - coarse) <= ldexp(abs(fine), -bits - 2)) return {fine, bits};
    std::swap(coarse, fine);
  }
  if (abs(coarse) <= ldexp(BigFloat(1, 2), -working / 4)) return {0, bits};
  throw InputError("a constant cannot be evaluated: its formula cancels too many digits");
}

double Constant::to_double() const { return approximate(53).to_double(); }

int Constant::sign() const {
  if (const Rational* exact = rational()) return sgn(*exact);
  const BigFloat value = approximate(53);
  return mpfr_sgn(value.get());
}

std::string Constant::text() const {
  if (const Rational* exact = rational(); exact != nullptr && size_in_bits(*exact) <= 64) {
    return exact->get_str();
  }
  return approximate(64).text(12);
}

Constant operator+(const Constant& a, const Constant& b) { return arithmetic(a, b, std::plus{}); }
Constant operator-(const Constant& a, const Constant& b) { return arithmetic(a, b, std::minus{}); }
Constant operator-(const Constant& a) { return Constant(0) - a; }

Constant operator*(const Constant& a, const Constant& b) {
  for (const Constant* factor : {&a, &b}) {
    if (factor->rational() != nullptr && *factor->rational() == 0) return 0;
  }
  return arithmetic(a, b, std::multiplies{});
}

Constant operator/(const Constant& a, const Constant& b) {
  if (b.is_zero()) throw InputError("division by zero");
  return arithmetic(a, b, std::divides{});
}

Constant pow(const Constant& base, const Constant& exponent) {
  if (base.is_zero()) {
    if (exponent.sign() < 0) throw InputError("division by zero");
    return exponent.is_zero() ? 1 : 0;
  }
  if (base.rational() != nullptr && exponent.rational() != nullptr) {
    if (const auto exact = rational_power(*base.rational(), *exponent.rational())) return *exact;
  }
  constexpr long highest_power = 1000;
  if (const Rational* whole = exponent.rational(); base.formula() != nullptr && whole != nullptr &&
                                                   whole->get_den() == 1 &&
                                                   abs(*whole) <= highest_power)
    return Constant(base.formula()->power(whole->get_num().get_si()));
  return combine(base, exponent, detail::power);
}

}  // namespace driftless
