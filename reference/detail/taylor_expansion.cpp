#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include <driftless/files/detail/deadline.hpp>
#include <driftless/files/detail/memory.hpp>
#include <driftless/reference/detail/taylor_expansion.hpp>

namespace driftless::detail {
namespace {

using Kind = Recurrence::Kind;
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr mpfr_rnd_t nearest = MPFR_RNDN;

/// How many of the last coefficients stand for the tail; some may vanish by symmetry.
std::size_t tail_length(std::size_t order) { return std::clamp<std::size_t>(order / 4, 2, 6); }

/// Which series are factors of a convolution.
std::vector<bool> convolved_series(const TaylorRecurrences& taylor) {
  std::vector<bool> is_factor(taylor.recurrences.size());
  for (std::size_t index = 0; index < is_factor.size(); ++index) {
    const Recurrence& r = taylor.recurrences[index];
    if (r.kind == Kind::variable || r.kind == Kind::constant || r.kind == Kind::linear) continue;
    is_factor[r.u] = is_factor[r.v] = true;
    if (r.kind != Kind::multiply) is_factor[index] = true;
  }
  return is_factor;
}

/// Whether one term lies wholly below the last bit of the other.
bool is_one_lost(mpfr_srcptr a, mpfr_srcptr b) {
  return mpfr_regular_p(a) != 0 && mpfr_regular_p(b) != 0 &&
         std::abs(mpfr_get_exp(a) - mpfr_get_exp(b)) > mpfr_get_prec(a);
}

void move_by_last_bit(mpfr_ptr x, int direction) {
  if (direction != 0) (direction > 0 ? mpfr_nextabove : mpfr_nextbelow)(x);
}

}  // namespace

double log_magnitude(const BigFloat& x) {
  if (x.is_zero()) return -infinity;
  long exponent = 0;
  const double head = mpfr_get_d_2exp(&exponent, x.get(), MPFR_RNDZ);
  return static_cast<double>(exponent) + std::log2(std::abs(head));
}

TaylorExpansion::TaylorExpansion(std::shared_ptr<const TaylorRecurrences> taylor, std::size_t order,
                                 long bits, double taper)
    : taylor_(std::move(taylor)), order_(order), shows_lost_terms_(taper > 0), work_(0, bits) {
  // Each coefficient is kept twice, with a header and on average half the bits.
  require_memory(static_cast<double>(taylor_->recurrences.size() * (order + 1)) *
                     (170 + static_cast<double>(bits) / (taper > 0 ? 7 : 4)),
                 "the reference solution with that many digits");
  coefficients_.reserve(taylor_->recurrences.size() * (order + 1));
  for (const Recurrence& recurrence : taylor_->recurrences) {
    for (std::size_t k = 0; k <= order; ++k) {
      const long saved = std::lround(taper * static_cast<double>(k > 2 ? k - 2 : 0));
      const long limbs = (std::max(bits - saved, 1L) + mp_bits_per_limb - 1) / mp_bits_per_limb;
      const long whole_limbs = limbs * mp_bits_per_limb - 1;
      // Two passes may have as many limbs. If they rounded a function's value alike, they would
      // agree on the digits that cancellation has spoilt.
      const bool is_value = shows_lost_terms_ && k == 0 && recurrence.kind != Kind::variable;
      coefficients_.emplace_back(0, is_value ? std::min(bits, whole_limbs) : whole_limbs);
    }
    const Rational* r = recurrence.constant.rational();
    const bool small = r != nullptr && abs(r->get_num()) < 100'000 && r->get_den() < 100'000;
    constants_.push_back(recurrence.constant.approximate(bits + 64));
    terms_.emplace_back();
    for (const auto& [factor, index] : recurrence.terms) {
      const bool unit = factor.rational() != nullptr && abs(*factor.rational()) == 1;
      terms_.back().push_back(
          {factor.approximate(coefficients_.front().bits()), unit ? factor.sign() : 0, index});
    }
    fractions_.emplace_back();
    if (small) fractions_.back().emplace(r->get_num().get_si(), r->get_den().get_si());
  }
  // The weights of a power p/q reach (|p| + 2q) k, in a sum of k terms.
  long steepest = 1;
  for (std::size_t index = 0; index < fractions_.size(); ++index) {
    const auto& ratio = fractions_[index];
    if (ratio && taylor_->recurrences[index].kind != Kind::constant)
      steepest = std::max(steepest, std::abs(ratio->first) + 2 * ratio->second);
  }
  const std::vector<bool> is_factor = convolved_series(*taylor_);
  std::vector<long> room(coefficients_.size());
  for (std::size_t i = 0; i < room.size(); ++i)
    room[i] = is_factor[i / (order + 1)] ? coefficients_[i].bits() : 0;
  if (taper > 0) {
    // follow() sums the terms of the state at full precision, against the powers of the step.
    std::fill_n(room.begin(), slot(taylor_->field.size()), coefficients_.front().bits());
    room.resize(room.size() + order + 1, coefficients_.front().bits());
  }
  // Measurements expand without a taper, and so get the same bits on every processor.
  convolve_ = {
      room, taper > 0 && steepest * static_cast<long>(order * order) <= Convolution::most_weight};
  if (order == 0) return;
  mpfr_set_ui(series(taylor_->field.size())[1].get(), 1, nearest);
  publish(taylor_->field.size(), 1);
}

std::optional<TaylorExpansion::Tail> TaylorExpansion::tail_of(std::size_t index,
                                                              double log_asleep) const {
  const Recurrence& r = taylor_->recurrences[index];
  if (r.steep_power) {
    const auto [base, exponent] = *r.steep_power;
    const double log_edge = log_asleep / exponent;
    if (log_magnitude(coefficient(base, 0)) >= log_edge) return std::nullopt;
    return Tail{true, base,
                std::log2(-std::expm1(log_edge / 2 * std::numbers::ln2)) + log_edge / 2};
  }
  const BigFloat& u = coefficient(r.u, 0);
  if (r.kind == Kind::power) {
    // The reciprocal of a huge function, as in 1/cosh(u), stays tiny while that stays huge.
    const bool is_tiny = is_any_huge_ && constants_[index] < BigFloat() &&
                         constants_[index].to_double() * log_magnitude(u) < log_asleep;
    return is_tiny ? std::optional(Tail{true, r.u, infinity}) : std::nullopt;
  }
  const bool is_exponential =
      r.kind == Kind::chain &&
      (r.function == Function::exp || r.function == Function::sinh || r.function == Function::cosh);
  if (!is_exponential && r.kind != Kind::sech2) return std::nullopt;
  if (log_magnitude(u) <= std::log2(-log_asleep * std::numbers::ln2)) return std::nullopt;
  const bool is_tiny = r.kind == Kind::sech2 || (r.function == Function::exp && u < BigFloat());
  return Tail{is_tiny, r.u, log_magnitude(u) - 1};
}

bool TaylorExpansion::expand(const BigFloat& t, std::span<const BigFloat> x, bool lets_sleep) {
  const std::size_t n = x.size();
  double log_smallest = 0;
  for (std::size_t i = 0; i < n; ++i) {
    mpfr_set(series(i)->get(), x[i].get(), nearest);
    if (!x[i].is_zero()) log_smallest = std::min(log_smallest, log_magnitude(x[i]));
  }
  mpfr_set(series(n)->get(), t.get(), nearest);
  for (std::size_t index = 0; index <= n; ++index) {
    if (!series(index)->is_finite()) return false;
    publish(index, 0);
  }
  // A function falls asleep at the square of the size that it must stay below.
  const double log_asleep = 2 * (log_smallest + log_dormant_size(series(0)->bits()));
  tails_.assign(taylor_->recurrences.size(), std::nullopt);
  is_any_dormant_ = is_any_huge_ = false;

  for (std::size_t k = 0; k < order_; ++k) {
    for (std::size_t index = n + 1; index < taylor_->recurrences.size(); ++index) {
      Deadline::poll();
      std::optional<Tail>& tail = tails_[index];
      if (k == 0 && lets_sleep) tail = tail_of(index, log_asleep);
      if (tail) (tail->is_dormant ? is_any_dormant_ : is_any_huge_) = true;
      if (tail && tail->is_dormant) {
        put_to_sleep(index, k);
      } else {
        advance(index, k);
      }
      if (!series(index)[k].is_finite()) return false;
      publish(index, k);
    }
    for (std::size_t i = 0; i < n; ++i) {
      mpfr_div_ui(series(i)[k + 1].get(), series(taylor_->field[i])[k].get(), k + 1, nearest);
      publish(i, k + 1);
    }
  }
  return true;
}

void TaylorExpansion::put_to_sleep(std::size_t index, std::size_t k) {
  mpfr_set_zero(series(index)[k].get(), 1);
  const Recurrence& r = taylor_->recurrences[index];
  if (k > 0 || r.kind != Kind::sech2) return;
  // What tanh lacks of 1 or -1 is dormant with its derivative.
  mpfr_round(series(r.v)->get(), series(r.v)->get());
  publish(r.v, 0);
}

void TaylorExpansion::start(std::size_t index) {
  const Recurrence& r = taylor_->recurrences[index];
  mpfr_ptr w = series(index)->get();
  mpfr_srcptr u = series(r.u)->get();
  const auto& ratio = fractions_[index];
  mpfr_clear_inexflag();
  if (r.kind == Kind::constant) {
    mpfr_set(w, constants_[index].get(), nearest);
  } else if (r.kind == Kind::cube_root) {
    mpfr_cbrt(w, u, nearest);
  } else if (r.kind == Kind::sech2) {
    mpfr_sech(w, u, nearest);
    mpfr_sqr(w, w, nearest);
  } else if (r.kind != Kind::power) {
    evaluate(r.function, w, u);
  } else if (ratio && ratio->second == 2) {
    mpfr_sqrt(w, u, nearest);
    mpfr_pow_si(w, w, ratio->first, nearest);
  } else {
    mpfr_pow(w, u, constants_[index].get(), nearest);
  }
  // A rounded value that ends in so many zeros is the function's limit, as 1 is that of tanh.
  if (shows_lost_terms_ && mpfr_inexflag_p() != 0 && mpfr_regular_p(w) != 0 &&
      mpfr_min_prec(w) < mpfr_get_prec(w) / 2)
    move_by_last_bit(w, -mpfr_sgn(w));
}

void TaylorExpansion::advance_linear(std::size_t index, std::size_t k) {
  mpfr_ptr result = series(index)[k].get();
  mpfr_set_zero(result, 1);
  for (const Term& term : terms_[index]) {
    mpfr_srcptr value = series(term.series)[k].get();
    if (term.unit == 0) {
      mpfr_set_prec(work_.get(), mpfr_get_prec(result));
      mpfr_mul(work_.get(), value, term.coefficient.get(), nearest);
      value = work_.get();
    }
    const bool shows_loss = k == 0 && shows_lost_terms_ && is_one_lost(result, value);
    const int excess = (term.unit < 0 ? mpfr_sub : mpfr_add)(result, result, value, nearest);
    if (shows_loss) move_by_last_bit(result, -excess);
  }
}

/// From u w' = r w u':  k u_0 w_k = sum over j >= 1 of (r j - (k - j)) u_j w_(k-j).
void TaylorExpansion::advance_power(std::size_t index, std::size_t k) {
  const std::size_t w = slot(index);
  const std::size_t u = slot(taylor_->recurrences[index].u);
  mpfr_ptr result = coefficients_[w + k].get();
  const auto order = static_cast<long>(k);
  if (const auto& ratio = fractions_[index]) {
    const auto [p, q] = *ratio;
    convolve_(result, u + 1, w + k - 1, k, p + q - q * order, p + q);
    mpfr_div_si(result, result, q * order, nearest);
  } else {
    mpfr_set_prec(work_.get(), mpfr_get_prec(result));
    convolve_(work_.get(), u + 1, w + k - 1, k, 1, 1);
    convolve_(result, u + 1, w + k - 1, k, 1 - order, 1);
    mpfr_fma(result, work_.get(), constants_[index].get(), result, nearest);
    mpfr_div_si(result, result, order, nearest);
  }
  mpfr_div(result, result, coefficients_[u].get(), nearest);
}

void TaylorExpansion::advance(std::size_t index, std::size_t k) {
  const Recurrence& r = taylor_->recurrences[index];
  const std::size_t w = slot(index);
  const std::size_t u = slot(r.u);
  const std::size_t v = slot(r.v);
  mpfr_ptr result = coefficients_[w + k].get();
  if (r.kind == Kind::linear) {
    advance_linear(index, k);
  } else if (r.kind == Kind::multiply && u == v) {
    convolve_.square(result, u, k);
  } else if (r.kind == Kind::multiply) {
    convolve_(result, u, v + k, k + 1);
  } else if (k == 0) {
    start(index);
  } else if (r.kind == Kind::power || r.kind == Kind::cube_root) {
    advance_power(index, k);
  } else if (r.kind == Kind::chain) {
    convolve_(result, u + 1, v + k - 1, k, r.sign, r.sign);
    mpfr_div_ui(result, result, k, nearest);
  } else if (r.kind == Kind::inverse) {
    convolve_(result, w + 1, v + k - 1, k - 1, 1, 1);
    mpfr_div_ui(result, result, k, nearest);
    mpfr_sub(result, coefficients_[u + k].get(), result, nearest);
    mpfr_div(result, result, coefficients_[v].get(), nearest);
  } else if (r.kind == Kind::sech2) {
    convolve_.square(result, v, k);
    mpfr_neg(result, result, nearest);
  }
}

void TaylorExpansion::increment(const BigFloat& h, std::vector<BigFloat>& result) const {
  result.resize(taylor_->field.size());
  for (std::size_t i = 0; i < result.size(); ++i) {
    mpfr_ptr sum = result[i].get();
    mpfr_set_prec(sum, coefficient(i, 0).bits());
    mpfr_set_zero(sum, 1);
    for (std::size_t k = order_; k > 0; --k) {
      mpfr_add(sum, sum, coefficient(i, k).get(), nearest);
      mpfr_mul(sum, sum, h.get(), nearest);
    }
  }
}

void TaylorExpansion::follow(const BigFloat& h, std::vector<BigFloat>& increment,
                             std::vector<BigFloat>& slope) {
  // The powers of h are the last factors, in falling order.
  const std::size_t one = coefficients_.size() + order_;
  const long bits = coefficients_.front().bits();
  mpfr_set_prec(work_.get(), bits);
  mpfr_set_ui(work_.get(), 1, nearest);
  for (std::size_t k = 0; k <= order_; ++k) {
    convolve_.set(one - k, work_);
    mpfr_mul(work_.get(), work_.get(), h.get(), nearest);
  }
  increment.resize(taylor_->field.size());
  slope.resize(increment.size());
  for (std::size_t i = 0; i < increment.size(); ++i) {
    mpfr_set_prec(increment[i].get(), bits);
    mpfr_set_prec(slope[i].get(), bits);
    convolve_(increment[i].get(), slot(i) + 1, one - 1, order_);
    convolve_(slope[i].get(), slot(i) + 1, one, order_, 1, 1);
  }
}

double TaylorExpansion::log_step_of(std::size_t index, std::size_t first, std::size_t last,
                                    double accuracy) const {
  // Against the first two terms that do not vanish, so that a zero crossing does not stall it.
  const auto next_nonzero = [&](std::size_t j) {
    while (j <= last / 2 && coefficient(index, j).is_zero()) ++j;
    return j;
  };
  const std::size_t leading = next_nonzero(first);
  double step = infinity;
  for (std::size_t k = last + 1 - tail_length(last); k <= last && leading <= last / 2; ++k) {
    const double tail = log_magnitude(coefficient(index, k));
    double allowed = -infinity;
    for (const std::size_t j : {leading, next_nonzero(leading + 1)}) {
      if (j > last / 2) continue;
      allowed = std::max(allowed, (log_magnitude(coefficient(index, j)) - accuracy - tail) /
                                      static_cast<double>(k - j));
    }
    step = std::min(step, allowed);
  }
  return step;
}

double TaylorExpansion::log_step_within(const Tail& tail) const {
  // Term k of the argument gets the fraction 2^-k of the room, so that all of them fit.
  double step = infinity;
  for (std::size_t k = 1; k < order_; ++k) {
    const double term = log_magnitude(coefficient(tail.argument, k));
    step = std::min(step, (tail.log_room - term) / static_cast<double>(k) - 1);
  }
  return step;
}

double TaylorExpansion::log_solution_step(double accuracy) const {
  double step = infinity;
  for (std::size_t index = 0; index < taylor_->field.size(); ++index)
    step = std::min(step, log_step_of(index, 0, order_, accuracy));
  return step;
}

double TaylorExpansion::log_step(double accuracy) const {
  double step = log_solution_step(accuracy);
  for (std::size_t index = taylor_->field.size(); index < taylor_->recurrences.size(); ++index) {
    const Recurrence& r = taylor_->recurrences[index];
    if (const std::optional<Tail>& tail = tails_[index]) {
      step = std::min(step, log_step_within(*tail));
    } else if (r.kind == Kind::chain || r.kind == Kind::power || r.kind == Kind::inverse ||
               r.steep_power) {
      // A function that is negligible here may peak within the step, as a narrow pulse does.
      step = std::min(step, log_step_of(index, 1, order_ - 1, 0));
    }
  }
  return step;
}

double TaylorExpansion::log_truncation(double log_h) const {
  double largest = -infinity;
  for (std::size_t i = 0; i < taylor_->field.size(); ++i) {
    for (std::size_t k = order_ + 1 - tail_length(order_); k <= order_; ++k) {
      largest =
          std::max(largest, log_magnitude(coefficient(i, k)) + static_cast<double>(k) * log_h);
    }
  }
  return largest;
}

}  // namespace driftless::detail
