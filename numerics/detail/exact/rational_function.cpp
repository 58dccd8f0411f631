#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/deadline.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/files/error.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>
#include <driftless/numerics/detail/exact/rational_function.hpp>

// FLINT declares its conversions only after GMP's header, and its macros would break later ones.
#include <flint/fmpq.h>
#include <flint/fmpq_mpoly.h>

namespace driftless::detail {
namespace {

/// One of FLINT's fractions.
class Fraction {
 public:
  Fraction() { fmpq_init(&value_); }
  explicit Fraction(const Rational& value) : Fraction() {
    fmpq_set_mpq(&value_, value.get_mpq_t());
  }
  Fraction(const Fraction&) = delete;
  Fraction& operator=(const Fraction&) = delete;
  ~Fraction() { fmpq_clear(&value_); }

  fmpq* get() { return &value_; }
  [[nodiscard]] Rational rational() const {
    Rational result;
    fmpq_get_mpq(result.get_mpq_t(), &value_);
    return result;
  }

 private:
  fmpq value_{};
};

class Ring {
 public:
  explicit Ring(std::vector<Rational> point) : samples(std::move(point)) {
    fmpq_mpoly_ctx_init(&context, std::ssize(samples), ORD_DEGLEX);
  }
  Ring(const Ring&) = delete;
  Ring& operator=(const Ring&) = delete;
  ~Ring() { fmpq_mpoly_ctx_clear(&context); }

  std::vector<Rational> samples;
  fmpq_mpoly_ctx_struct context{};
};

class Multivariate {
 public:
  explicit Multivariate(const fmpq_mpoly_ctx_struct* ring) : ring_(ring) {
    fmpq_mpoly_init(&value_, ring_);
  }
  Multivariate(const Multivariate& other) : Multivariate(other.ring_) {
    fmpq_mpoly_set(&value_, other.get(), ring_);
  }
  Multivariate(Multivariate&& other) noexcept : Multivariate(other.ring_) {
    fmpq_mpoly_swap(&value_, other.get(), ring_);
  }
  Multivariate& operator=(Multivariate other) noexcept {
    fmpq_mpoly_swap(&value_, other.get(), ring_);
    return *this;
  }
  ~Multivariate() { fmpq_mpoly_clear(&value_, ring_); }

  fmpq_mpoly_struct* get() { return &value_; }
  [[nodiscard]] const fmpq_mpoly_struct* get() const { return &value_; }
  [[nodiscard]] long size() const { return fmpq_mpoly_length(&value_, ring_); }
  [[nodiscard]] bool is_one() const { return fmpq_mpoly_is_one(&value_, ring_) != 0; }

  friend bool operator==(const Multivariate& a, const Multivariate& b) {
    return fmpq_mpoly_equal(a.get(), b.get(), a.ring_) != 0;
  }
  friend Multivariate operator+(const Multivariate& a, const Multivariate& b) {
    Multivariate sum(a.ring_);
    fmpq_mpoly_add(sum.get(), a.get(), b.get(), a.ring_);
    return sum;
  }
  friend Multivariate operator*(const Multivariate& a, const Multivariate& b) {
    Deadline::poll();
    if (a.size() * b.size() > limits::polynomial_products)
      throw InputError(fmt::format(
          "the polynomials grow too long: a product of {} by {} terms is past the limit", a.size(),
          b.size()));
    Multivariate product(a.ring_);
    fmpq_mpoly_mul(product.get(), a.get(), b.get(), a.ring_);
    return product;
  }

  /// Divides both by their greatest common divisor, and makes `below` monic.
  friend void cancel(Multivariate& above, Multivariate& below) {
    if (below.is_one()) return;
    const fmpq_mpoly_ctx_struct* ring = above.ring_;
    Multivariate divisor(ring);
    if (fmpq_mpoly_gcd(divisor.get(), above.get(), below.get(), ring) != 0 && !divisor.is_one()) {
      fmpq_mpoly_divides(above.get(), Multivariate(above).get(), divisor.get(), ring);
      fmpq_mpoly_divides(below.get(), Multivariate(below).get(), divisor.get(), ring);
    }
    Fraction leading;
    fmpq_mpoly_get_term_coeff_fmpq(leading.get(), below.get(), 0, ring);
    for (Multivariate* each : {&above, &below})
      fmpq_mpoly_scalar_div_fmpq(each->get(), each->get(), leading.get(), ring);
  }

  [[nodiscard]] std::vector<RationalFunction::Term> terms() const {
    std::vector<RationalFunction::Term> all;
    Fraction coefficient;
    for (long k = 0; k < size(); ++k) {
      fmpq_mpoly_get_term_coeff_fmpq(coefficient.get(), &value_, k, ring_);
      std::vector<unsigned long> exponents(static_cast<std::size_t>(fmpq_mpoly_ctx_nvars(ring_)));
      fmpq_mpoly_get_term_exp_ui(exponents.data(), &value_, k, ring_);
      all.push_back({coefficient.rational(), std::move(exponents)});
    }
    return all;
  }

  [[nodiscard]] Rational at(const std::vector<Rational>& point) const {
    Multivariate rest = *this;
    for (std::size_t k = 0; k < point.size(); ++k)
      fmpq_mpoly_evaluate_one_fmpq(rest.get(), rest.get(), static_cast<long>(k),
                                   Fraction(point[k]).get(), ring_);
    Fraction value;
    fmpq_mpoly_get_fmpq(value.get(), rest.get(), ring_);
    return value.rational();
  }

 private:
  const fmpq_mpoly_ctx_struct* ring_;
  fmpq_mpoly_struct value_{};
};

Multivariate number_in(const Ring& ring, const Rational& value) {
  Multivariate result(&ring.context);
  fmpq_mpoly_set_fmpq(result.get(), Fraction(value).get(), &ring.context);
  return result;
}

}  // namespace

struct RationalFunction::Value {
  std::shared_ptr<const Ring> ring;
  Multivariate above, below;
  long double noise;

  static RationalFunction of(const Value& a, const Value& b, Multivariate above,
                             Multivariate below) {
    cancel(above, below);
    return RationalFunction(std::make_shared<const Value>(
        Value{a.ring, std::move(above), std::move(below), std::max(a.noise, b.noise)}));
  }
};

std::vector<RationalFunction> RationalFunction::variables(const std::vector<Rational>& samples) {
  const auto ring = std::make_shared<const Ring>(samples);
  std::vector<RationalFunction> all;
  for (long k = 0; k < std::ssize(samples); ++k) {
    Multivariate variable(&ring->context);
    fmpq_mpoly_gen(variable.get(), k, &ring->context);
    all.push_back(RationalFunction(
        std::make_shared<const Value>(Value{ring, std::move(variable), number_in(*ring, 1), 0})));
  }
  return all;
}

RationalFunction RationalFunction::constant(const Rational& value, long double noise) const {
  const Ring& ring = *value_->ring;
  return RationalFunction(std::make_shared<const Value>(
      Value{value_->ring, number_in(ring, value), number_in(ring, 1), noise}));
}

std::optional<Rational> RationalFunction::as_constant() const {
  if (!value_->below.is_one() ||
      fmpq_mpoly_is_fmpq(value_->above.get(), &value_->ring->context) == 0)
    return std::nullopt;
  return size() == 0 ? Rational(0) : value_->above.terms().front().coefficient;
}

long double RationalFunction::noise() const { return value_->noise; }

Rational RationalFunction::at_sample() const {
  const Rational below = value_->below.at(value_->ring->samples);
  if (below == 0) throw InputError("division by zero");
  return value_->above.at(value_->ring->samples) / below;
}

std::vector<RationalFunction::Term> RationalFunction::numerator(long double doubt) const {
  std::vector<Term> terms = value_->above.terms();
  if (const long double least = std::max(doubt, noise()); least > 0)
    std::erase_if(terms, [&](const Term& term) {
      return decimal_logarithm(term.coefficient) <= std::log10(least);
    });
  return terms;
}

std::size_t RationalFunction::size() const {
  return static_cast<std::size_t>(value_->above.size());
}

RationalFunction operator+(const RationalFunction& a, const RationalFunction& b) {
  const RationalFunction::Value& p = *a.value_;
  const RationalFunction::Value& q = *b.value_;
  if (p.below == q.below) return RationalFunction::Value::of(p, q, p.above + q.above, p.below);
  Multivariate left = p.below;
  Multivariate right = q.below;
  cancel(left, right);
  return RationalFunction::Value::of(p, q, p.above * right + q.above * left, p.below * right);
}

RationalFunction operator-(const RationalFunction& a, const RationalFunction& b) {
  return a + b * b.constant(-1);
}

RationalFunction operator*(const RationalFunction& a, const RationalFunction& b) {
  const RationalFunction::Value& p = *a.value_;
  const RationalFunction::Value& q = *b.value_;
  return RationalFunction::Value::of(p, q, p.above * q.above, p.below * q.below);
}

RationalFunction operator/(const RationalFunction& a, const RationalFunction& b) {
  if (b.size() == 0) throw InputError("division by zero");
  const RationalFunction::Value& p = *a.value_;
  const RationalFunction::Value& q = *b.value_;
  return RationalFunction::Value::of(p, q, p.above * q.below, p.below * q.above);
}

RationalFunction RationalFunction::power(long exponent) const {
  if (exponent < 0) return constant(1) / power(-exponent);
  if (exponent <= 1) return exponent == 1 ? *this : constant(1);
  const RationalFunction half = power(exponent / 2);
  return exponent % 2 == 0 ? half * half : half * half * *this;
}

std::string coefficient_text(const Rational& value, std::optional<int> digits) {
  if (!digits || value == 0) return value.get_str();
  // A fraction with a third of the digits in its denominator does not agree to all by chance.
  const Rational near =
      simplest_fraction(value, std::pow(10.0L, decimal_logarithm(value) - *digits));
  if (3 * mpz_sizeinbase(near.get_den_mpz_t(), 10) <= static_cast<std::size_t>(*digits) + 2)
    return near.get_str();
  return BigFloat(value, bits_for_digits(*digits) + 32).text(*digits);
}

std::string polynomial_text(const std::vector<RationalFunction::Term>& terms,
                            const std::vector<std::string>& names, std::optional<int> digits) {
  std::string text;
  for (const auto& [coefficient, exponents] : terms) {
    std::string product = coefficient_text(abs(coefficient), digits);
    for (std::size_t k = 0; k < names.size(); ++k) {
      if (exponents[k] == 0) continue;
      product = product == "1" ? names[k] : fmt::format("{}*{}", product, names[k]);
      if (exponents[k] > 1) product += fmt::format("^{}", exponents[k]);
    }
    text += coefficient < 0 ? (text.empty() ? "-" : " - ") : (text.empty() ? "" : " + ");
    text += product;
  }
  return text.empty() ? "0" : text;
}

}  // namespace driftless::detail
