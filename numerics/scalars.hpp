#pragma once

#include <boost/multiprecision/mpfr.hpp>

#include <driftless/config.hpp>

#if DRIFTLESS_HAS_QUAD
#ifndef BOOST_MP_USE_FLOAT128
#define BOOST_MP_USE_FLOAT128
#endif
#include <boost/multiprecision/float128.hpp>
#endif

namespace driftless {

/// MPFR on the stack. The precision is part of the type because Boost 1.74 keeps the run-time
/// default in one variable for all threads. Expression templates would dangle under `auto`.
template <unsigned Digits>
using Mpfr = boost::multiprecision::number<
    boost::multiprecision::mpfr_float_backend<Digits, boost::multiprecision::allocate_stack>,
    boost::multiprecision::et_off>;

#if DRIFTLESS_HAS_QUAD
using Quad = boost::multiprecision::float128;
#endif

template <class... Reals>
struct ScalarList {};

using BuiltInScalars = ScalarList<DRIFTLESS_SCALARS>;

}  // namespace driftless
