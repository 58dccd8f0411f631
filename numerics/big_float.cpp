#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numbers>

#include <fmt/format.h>

#include <driftless/files/detail/deadline.hpp>
#include <driftless/numerics/big_float.hpp>

namespace driftless {
namespace {

/// Numbers that this thread has done with. A fit makes millions, so their memory is used again.
/// This has no destructor, since static numbers may outlive any.
struct Spares {
  static constexpr std::size_t most = 512;
  static constexpr long most_bits = 4096;

  std::array<__mpfr_struct, most> numbers;
  std::size_t count;
  /// 0 before the thread's first number, and after its end.
  std::size_t room;
};
constinit thread_local Spares spares{};

struct SparesOwner {
  SparesOwner() { spares.room = Spares::most; }
  SparesOwner(const SparesOwner&) = delete;
  SparesOwner& operator=(const SparesOwner&) = delete;
  ~SparesOwner() {
    spares.room = 0;
    while (spares.count > 0) mpfr_clear(&spares.numbers[--spares.count]);
  }
};

void start(mpfr_ptr number, long bits) {
  if (spares.count == 0) {
    thread_local const SparesOwner owner;
    mpfr_init2(number, bits);
    return;
  }
  *number = spares.numbers[--spares.count];
  mpfr_set_prec(number, bits);
}

void release(mpfr_ptr number) {
  if (spares.count < spares.room && mpfr_get_prec(number) <= Spares::most_bits) {
    spares.numbers[spares.count++] = *number;
  } else {
    mpfr_clear(number);
  }
}

}  // namespace

Rational fraction(long numerator, long denominator) {
  Rational result(numerator, denominator);
  result.canonicalize();
  return result;
}

BigFloat::BigFloat() {
  start(value_, MPFR_PREC_MIN);
  mpfr_set_zero(value_, 1);
}

BigFloat::BigFloat(const Rational& value, long bits) {
  start(value_, bits);
  mpfr_set_q(value_, value.get_mpq_t(), MPFR_RNDN);
}

BigFloat::BigFloat(const BigFloat& value, long bits) {
  start(value_, bits);
  mpfr_set(value_, value.value_, MPFR_RNDN);
}

BigFloat::BigFloat(const BigFloat& other) : BigFloat(other, other.bits()) {}

BigFloat::BigFloat(BigFloat&& other) noexcept : BigFloat() { mpfr_swap(value_, other.value_); }

BigFloat& BigFloat::operator=(const BigFloat& other) {
  if (this != &other) {
    mpfr_set_prec(value_, other.bits());
    mpfr_set(value_, other.value_, MPFR_RNDN);
  }
  return *this;
}

BigFloat& BigFloat::operator=(BigFloat&& other) noexcept {
  mpfr_swap(value_, other.value_);
  return *this;
}

BigFloat::~BigFloat() { release(value_); }

BigFloat BigFloat::exactly(long double value, long bits) {
  BigFloat result(0, std::max<long>(bits, std::numeric_limits<long double>::digits));
  mpfr_set_ld(result.value_, value, MPFR_RNDN);
  return result;
}

double BigFloat::to_double() const { return mpfr_get_d(value_, MPFR_RNDN); }

long double BigFloat::to_long_double() const { return mpfr_get_ld(value_, MPFR_RNDN); }

std::string BigFloat::text(int digits) const {
  if (is_zero()) return "0";
  if (mpfr_nan_p(value_) != 0) return "nan";
  std::string sign = mpfr_signbit(value_) != 0 ? "-" : "";
  if (!is_finite()) return sign + "inf";
  // mpfr_get_str, unlike mpfr_printf, ignores the locale.
  mpfr_exp_t exponent = 0;
  const std::unique_ptr<char, void (*)(char*)> raw(
      mpfr_get_str(nullptr, &exponent, 10, static_cast<std::size_t>(digits), value_, MPFR_RNDN),
      mpfr_free_str);
  std::string mantissa(raw.get() + sign.size());
  if (exponent > 0 && exponent <= std::min<long>(std::ssize(mantissa), 9)) {
    if (exponent < std::ssize(mantissa)) mantissa.insert(static_cast<std::size_t>(exponent), ".");
    return sign + mantissa;
  }
  if (exponent <= 0 && exponent > -3) {
    return sign + "0." + std::string(static_cast<std::size_t>(-exponent), '0') + mantissa;
  }
  if (mantissa.size() > 1) mantissa.insert(1, ".");
  return fmt::format("{}{}e{}", sign, mantissa, exponent - 1);
}

void BigFloat::widen_to(const BigFloat& other) {
  if (other.bits() > bits()) mpfr_prec_round(value_, other.bits(), MPFR_RNDN);
}

BigFloat& BigFloat::operator+=(const BigFloat& other) {
  widen_to(other);
  mpfr_add(value_, value_, other.value_, MPFR_RNDN);
  return *this;
}

BigFloat& BigFloat::operator-=(const BigFloat& other) {
  widen_to(other);
  mpfr_sub(value_, value_, other.value_, MPFR_RNDN);
  return *this;
}

BigFloat& BigFloat::operator*=(const BigFloat& other) {
  detail::Deadline::poll();
  widen_to(other);
  mpfr_mul(value_, value_, other.value_, MPFR_RNDN);
  return *this;
}

BigFloat& BigFloat::operator/=(const BigFloat& other) {
  detail::Deadline::poll();
  widen_to(other);
  mpfr_div(value_, value_, other.value_, MPFR_RNDN);
  return *this;
}

BigFloat operator-(BigFloat a) {
  mpfr_neg(a.value_, a.value_, MPFR_RNDN);
  return a;
}

BigFloat operator+(BigFloat a, const Rational& b) {
  mpfr_add_q(a.value_, a.value_, b.get_mpq_t(), MPFR_RNDN);
  return a;
}

BigFloat operator-(BigFloat a, const Rational& b) {
  mpfr_sub_q(a.value_, a.value_, b.get_mpq_t(), MPFR_RNDN);
  return a;
}

BigFloat operator*(BigFloat a, const Rational& b) {
  mpfr_mul_q(a.value_, a.value_, b.get_mpq_t(), MPFR_RNDN);
  return a;
}

BigFloat operator/(BigFloat a, const Rational& b) {
  mpfr_div_q(a.value_, a.value_, b.get_mpq_t(), MPFR_RNDN);
  return a;
}

BigFloat abs(BigFloat a) {
  mpfr_abs(a.value_, a.value_, MPFR_RNDN);
  return a;
}

BigFloat ldexp(BigFloat a, long exponent) {
  mpfr_mul_2si(a.value_, a.value_, exponent, MPFR_RNDN);
  return a;
}

bool operator==(const BigFloat& a, const BigFloat& b) {
  return mpfr_equal_p(a.value_, b.value_) != 0;
}

std::partial_ordering operator<=>(const BigFloat& a, const BigFloat& b) {
  if (mpfr_unordered_p(a.value_, b.value_) != 0) return std::partial_ordering::unordered;
  return mpfr_cmp(a.value_, b.value_) <=> 0;
}

long bits_for_digits(int digits) {
  return std::lround(std::ceil(digits * std::numbers::ln10 / std::numbers::ln2));
}

}  // namespace driftless
