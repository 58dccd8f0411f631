#include <algorithm>
#include <cmath>
#include <limits>

#include <driftless/conjugacy/detail/number.hpp>

namespace driftless::detail {

namespace {

/// A third of the bits are left to cancellation.
long double arithmetic_noise(const BigFloat& x) { return std::scalbln(1.0L, -x.bits() * 2 / 3); }

}  // namespace

template <class Exact, class Mixed, class Rounded>
Number& Number::apply(const Number& other, Exact exact, Mixed mixed, Rounded rounded) {
  if (is_exact() && other.is_exact()) {
    exact(exact_.get_mpq_t(), exact_.get_mpq_t(), other.exact_.get_mpq_t());
    return *this;
  }
  if (is_exact()) {
    samples_.assign(other.samples_.size(), BigFloat(exact_, other.samples_.front().bits()));
    changes_add_ = other.changes_add_;
  }
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    mpfr_ptr own = samples_[i].get();
    if (other.is_exact()) {
      mixed(own, own, other.exact_.get_mpq_t(), MPFR_RNDN);
    } else {
      rounded(own, own, other.samples_[i].get(), MPFR_RNDN);
    }
  }
  return *this;
}

Number& Number::operator+=(const Number& other) {
  return other.is_trivial() ? *this : apply(other, &mpq_add, &mpfr_add_q, &mpfr_add);
}

Number& Number::operator-=(const Number& other) {
  return other.is_trivial() ? *this : apply(other, &mpq_sub, &mpfr_sub_q, &mpfr_sub);
}

Number& Number::operator*=(const Number& other) {
  if (other.is_trivial()) *this = other;
  return is_trivial() ? *this : apply(other, &mpq_mul, &mpfr_mul_q, &mpfr_mul);
}

Number& Number::operator/=(const Number& other) {
  return is_trivial() ? *this : apply(other, &mpq_div, &mpfr_div_q, &mpfr_div);
}

void Number::add_product(const Number& a, const Number& b) {
  if (a.is_trivial() || b.is_trivial()) return;
  thread_local Number product;
  product = a;
  *this += product *= b;
}

long double Number::significance() const {
  if (is_exact()) return sgn(exact_) == 0 ? 0 : std::numeric_limits<long double>::infinity();
  const BigFloat& own = samples_.front();
  long double tolerance = 0;
  for (const BigFloat& sample : samples_) {
    const long double change = abs(sample - own).to_long_double();
    tolerance = changes_add_ ? tolerance + change : std::max(tolerance, change);
  }
  return abs(own).to_long_double() / (tolerance + arithmetic_noise(own));
}

long double Number::residual() const {
  if (is_exact()) return std::abs(exact_.get_d());
  const long double size = abs(samples_.front()).to_long_double();
  return size > arithmetic_noise(samples_.front()) ? size : 0;
}

int Number::sign() const { return is_zero() ? 0 : sgn(value()); }

Rational Number::value() const {
  if (is_exact()) return exact_;
  Rational result;
  mpfr_get_q(result.get_mpq_t(), samples_.front().get());
  return result;
}

std::string Number::text() const {
  if (is_zero()) return "0";
  if (!is_exact()) return samples_.front().text(12);
  const std::string exact = exact_.get_str();
  return exact.size() <= 48 ? exact : BigFloat(exact_, 128).text(24);
}

}  // namespace driftless::detail
