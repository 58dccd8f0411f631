#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <stdexcept>

#include <driftless/files/detail/deadline.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>
#include <driftless/numerics/detail/work.hpp>
#include <driftless/series/detail/number.hpp>

namespace driftless::detail {

Number::Number(Rational value) {
  if (sgn(value) != 0) value_ = std::move(value);
}

Number::Number(const RationalFunction& formula) {
  const std::optional<Rational> constant =
      formula.noise() == 0 ? formula.as_constant() : std::nullopt;
  if (!constant) value_ = formula;
  if (constant && *constant != 0) value_ = *constant;
}

RationalFunction Number::in_field_of(const RationalFunction& model) const {
  return formula() != nullptr ? *formula() : model.constant(value(), noise());
}

template <class Operation>
bool Number::apply_to_formulas(const Number& other, Operation operation) {
  const RationalFunction* model = formula() != nullptr ? formula() : other.formula();
  if (model != nullptr) *this = Number(operation(in_field_of(*model), other.in_field_of(*model)));
  return model != nullptr;
}

template <class Exact, class Mixed, class Rounded>
Number& Number::apply(const Number& other, Exact exact, Mixed mixed, Rounded rounded) {
  Deadline::poll();
  const auto* right = std::get_if<Inexact>(&other.value_);
  if (right != nullptr && is_exact()) value_ = Inexact{approximate(right->value.bits()), 0};

  if (auto* left = std::get_if<Inexact>(&value_)) {
    mpfr_ptr own = left->value.get();
    work_done += work_of_a_product(left->value.bits());
    if (right == nullptr) {
      mixed(own, own, std::get<Rational>(other.value_).get_mpq_t(), MPFR_RNDN);
    } else {
      rounded(own, own, right->value.get(), MPFR_RNDN);
      left->noise = std::max(left->noise, right->noise);
    }
    return *this;
  }
  // Each operation on fractions takes a greatest common divisor.
  constexpr Work work_of_fractions = 4;
  work_done += work_of_fractions;
  if (is_trivial()) value_.emplace<Rational>();
  mpq_ptr own = std::get<Rational>(value_).get_mpq_t();
  exact(own, own, std::get<Rational>(other.value_).get_mpq_t());
  if (mpq_sgn(own) == 0) value_ = {};
  return *this;
}

Number Number::within(BigFloat value, long double bound) {
  return Number(std::move(value), bound).bounded_by(bound);
}

Number& Number::bounded_by(long double bound) {
  if (auto* own = std::get_if<Inexact>(&value_)) {
    own->noise = bound;
    own->is_measured = true;
  }
  return *this;
}

bool Number::is_measured() const {
  const auto* own = std::get_if<Inexact>(&value_);
  return own != nullptr && own->is_measured;
}

long double Number::noise() const {
  const auto* own = std::get_if<Inexact>(&value_);
  return own != nullptr ? own->noise : 0;
}

Number& Number::operator+=(const Number& other) {
  if (is_trivial()) return *this = other;
  if (other.is_trivial() || apply_to_formulas(other, std::plus{})) return *this;
  const long double bound = is_measured() || other.is_measured() ? noise() + other.noise() : 0;
  apply(other, &mpq_add, &mpfr_add_q, &mpfr_add);
  return bound > 0 ? bounded_by(bound) : *this;
}

Number& Number::operator-=(const Number& other) {
  if (other.is_trivial() || apply_to_formulas(other, std::minus{})) return *this;
  const long double bound = is_measured() || other.is_measured() ? noise() + other.noise() : 0;
  apply(other, &mpq_sub, &mpfr_sub_q, &mpfr_sub);
  return bound > 0 ? bounded_by(bound) : *this;
}

Number& Number::operator*=(const Number& other) {
  if (other.is_trivial()) value_ = {};
  if (is_trivial() || apply_to_formulas(other, std::multiplies{})) return *this;
  const long double bound = is_measured() || other.is_measured()
                                ? size() * other.noise() + noise() * (other.size() + other.noise())
                                : 0;
  apply(other, &mpq_mul, &mpfr_mul_q, &mpfr_mul);
  return bound > 0 ? bounded_by(bound) : *this;
}

Number& Number::operator/=(const Number& other) {
  if (other.is_trivial()) throw std::logic_error("a coefficient of a series is divided by zero");
  if (is_trivial() || apply_to_formulas(other, std::divides{})) return *this;
  const long double bound = is_measured() || other.is_measured()
                                ? (noise() + size() / other.size() * other.noise()) / other.size()
                                : 0;
  apply(other, &mpq_div, &mpfr_div_q, &mpfr_div);
  return bound > 0 ? bounded_by(bound) : *this;
}

void Number::add_product(const Number& a, const Number& b) {
  if (a.is_trivial() || b.is_trivial()) return;
  Deadline::poll();
  const auto* left = std::get_if<Inexact>(&a.value_);
  const auto* right = std::get_if<Inexact>(&b.value_);
  if (left == nullptr || right == nullptr || left->is_measured || right->is_measured) {
    // There is a scratch value of each kind, so that each keeps its memory.
    thread_local std::array<Number, 2> products;
    Number& product = products.at(left == right ? 0 : 1);
    product = right == nullptr ? a : b;
    *this += product *= right == nullptr ? b : a;
    return;
  }
  const long bits = left->value.bits();
  if (formula() != nullptr) {
    *this += a * b;
    return;
  }
  work_done += work_of_a_product(bits);
  if (is_exact()) value_ = Inexact{approximate(bits), 0};
  auto& sum = std::get<Inexact>(value_);
  sum.noise = std::max({sum.noise, left->noise, right->noise});
  mpfr_fma(sum.value.get(), left->value.get(), right->value.get(), sum.value.get(), MPFR_RNDN);
}

long double Number::significance() const {
  if (const auto* own = std::get_if<Inexact>(&value_)) return size() / own->noise;
  const bool vanishes = is_trivial() || (formula() != nullptr && formula()->noise() > 0 &&
                                         formula()->numerator().empty());
  return vanishes ? 0 : std::numeric_limits<long double>::infinity();
}

long double Number::size() const {
  if (const auto* own = std::get_if<Inexact>(&value_)) return std::abs(own->value.to_long_double());
  return std::abs(approximate(64).to_long_double());
}

int Number::sign() const { return is_zero() ? 0 : sgn(value()); }

Rational Number::value() const {
  if (const auto* exact = std::get_if<Rational>(&value_)) return *exact;
  if (formula() != nullptr) return formula()->at_sample();
  const auto* own = std::get_if<Inexact>(&value_);
  return own != nullptr ? exact_fraction(own->value) : Rational(0);
}

BigFloat Number::approximate(long bits) const {
  if (is_trivial()) return {0, bits};
  const auto* own = std::get_if<Inexact>(&value_);
  return own != nullptr ? BigFloat(own->value, bits) : BigFloat(value(), bits);
}

std::string Number::text(int digits) const {
  constexpr std::size_t longest_fraction = 48;
  if (is_zero()) return "0";
  if (is_exact()) {
    std::string exact = value().get_str();
    if (exact.size() <= longest_fraction) return exact;
    digits = std::max<int>(digits, longest_fraction / 2);
  }
  return approximate(bits_for_digits(digits) + 32).text(digits);
}

// A third of the bits are left to cancellation.
Arithmetic::Arithmetic(long bits) : bits_(bits), noise_(std::scalbln(1.0L, -bits * 2 / 3)) {}

Arithmetic Arithmetic::on_trial(long bits) {
  Arithmetic arithmetic(bits);
  arithmetic.keeps_rationals_ = false;
  arithmetic.on_trial_ = true;
  return arithmetic;
}

Arithmetic Arithmetic::with_free_parameters(long bits) {
  Arithmetic arithmetic = on_trial(bits);
  arithmetic.keeps_rationals_ = true;
  return arithmetic;
}

Number Arithmetic::operator()(const Constant& value) {
  if (value.formula() != nullptr) return Number(*value.formula());
  const Rational* exact = value.rational();
  if (exact != nullptr && (keeps_rationals_ || sgn(*exact) == 0)) return *exact;
  exact_ = false;
  return {value.approximate(bits_), noise_};
}

std::vector<Number> Arithmetic::operator()(const std::vector<Constant>& values) {
  std::vector<Number> numbers;
  numbers.reserve(values.size());
  for (const Constant& value : values) numbers.push_back((*this)(value));
  return numbers;
}

}  // namespace driftless::detail
