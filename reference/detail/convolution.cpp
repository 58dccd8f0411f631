#include <driftless/reference/detail/convolution.hpp>

namespace driftless::detail {

void Convolution::operator()(mpfr_ptr result, const BigFloat* u, const BigFloat* v,
                             std::size_t count, long weight, long increment) {
  mpfr_set_prec(term_.get(), mpfr_get_prec(result));
  mpfr_set_zero(result, 1);
  for (std::size_t j = 0; j < count; ++j, weight += increment) {
    if (u[j].is_zero() || (v - j)->is_zero()) continue;
    mpfr_mul(term_.get(), u[j].get(), (v - j)->get(), MPFR_RNDN);
    if (weight != 1) mpfr_mul_si(term_.get(), term_.get(), weight, MPFR_RNDN);
    mpfr_add(result, result, term_.get(), MPFR_RNDN);
  }
}

}  // namespace driftless::detail
