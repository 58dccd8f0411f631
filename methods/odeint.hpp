#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <driftless/methods/solver_from.hpp>
#include <driftless/numerics/error.hpp>

// This header needs none of Odeint's: it knows the kinds of stepper by their member types.

namespace driftless {

namespace detail {

template <class S>
concept OdeintVerlet = requires { typename S::acceleration_type; };
template <class S>
concept OdeintSymplectic = requires { typename S::coor_deriv_type; };

template <class S>
concept OdeintMultistep = requires { S::steps; };

template <class S>
concept OdeintHalves = OdeintVerlet<S> || OdeintSymplectic<S>;

template <class S>
struct OdeintVector {
  using Type = typename S::state_type;
};

template <OdeintHalves S>
struct OdeintVector<S> {
  using Type = typename S::coor_type;
};

/// Why single steps cannot judge such a stepper, or null if they can.
template <class S>
constexpr const char* odeint_obstacle() {
  using Vector = typename OdeintVector<S>::Type;

  if (requires { typename S::matrix_type; })
    return "it takes a Jacobian in Odeint's own types; wrap it with scheme_from";
  if (!requires(const S& stepper) { stepper.order(); })
    return "it chooses its own step sizes; wrap it with solver_from, or pass the stepper that it "
           "is built on";
  if (!requires(Vector& state) { state.resize(std::size_t{1}); })
    return "its state has a fixed size, and the probes have many sizes; use std::vector<double>";
  if (!requires(S& stepper, const Vector& state) { stepper.adjust_size(state); })
    return "it has no adjust_size, so its buffers may keep the size of an earlier problem";
  return nullptr;
}

/// A stepper sizes its buffers at its first step only, and some keep a slope from the last.
template <class S, class Vector>
void odeint_prepare(S& stepper, const Vector& state) {
  stepper.adjust_size(state);
  if constexpr (requires { stepper.reset(); }) stepper.reset();
}

template <class State>
State odeint_state(std::span<const double> values) {
  State state(values.size());
  std::ranges::copy(values, state.begin());
  return state;
}

template <class Q, class P>
System::Vector concatenated(const Q& q, const P& p) {
  System::Vector x(q.begin(), q.end());
  x.insert(x.end(), p.begin(), p.end());
  return x;
}

/// For the steppers that keep positions and momenta apart.
template <class S>
System::Vector odeint_halves(S& stepper, const System& f, double t, std::span<const double> x,
                             double h) {
  const auto half = std::ssize(x) / 2;
  auto q = odeint_state<typename S::coor_type>(x.first(half));
  auto p = odeint_state<typename S::coor_type>(x.last(half));
  odeint_prepare(stepper, q);
  const auto rate = [&](double time, const auto& positions, const auto& momenta, auto first,
                        auto& result) {
    std::copy_n(f(time, concatenated(positions, momenta)).begin() + first, half, result.begin());
  };
  if constexpr (OdeintVerlet<S>) {
    const auto force = [&](const auto& at, const auto& v, auto& a, double time) {
      rate(time, at, v, half, a);
    };
    stepper.do_step(force, std::make_pair(std::ref(q), std::ref(p)), t, h);
  } else {
    const auto drift = [&](const auto& at, auto& dq) { rate(t, q, at, 0, dq); };
    const auto kick = [&](const auto& at, auto& dp) { rate(t, at, p, half, dp); };
    stepper.do_step(std::make_pair(drift, kick), q, p, t, h);
  }
  return concatenated(q, p);
}

template <class State>
System::Vector odeint_plain(const State& state) {
  return {state.begin(), state.end()};
}

inline auto odeint_field(const System& f) {
  return [&f](const auto& at, auto& rate, double time) {
    std::ranges::copy(f(time, odeint_plain(at)), rate.begin());
  };
}

template <class S>
System::Vector odeint_whole(S& stepper, const System& f, double t, std::span<const double> x,
                            double h) {
  auto y = odeint_state<typename S::state_type>(x);
  odeint_prepare(stepper, y);
  stepper.do_step(odeint_field(f), y, t, h);
  return odeint_plain(y);
}

/// A run of a multistep stepper, which takes its first steps with its own initialising stepper.
template <class S>
std::vector<System::Vector> odeint_run(const System& f, const std::vector<double>& times,
                                       const System::Vector& x, const SolveOptions& options) {
  S stepper;
  auto y = odeint_state<typename S::state_type>(x);
  const double h = options.step.value_or(0);
  std::vector<System::Vector> states;
  for (long n = 0; states.size() + 1 < times.size();) {
    for (; n < std::lround((times[states.size() + 1] - times[0]) / h); ++n)
      stepper.do_step(odeint_field(f), y, times[0] + static_cast<double>(n) * h, h);
    states.push_back(odeint_plain(y));
  }
  return states;
}

}  // namespace detail

/// An explicit stepper of Boost.Odeint, whose state is a vector that can be resized. Each step
/// takes a fresh copy of `stepper`. An Adams stepper becomes a whole solver with a fixed step.
/// Throws InputError, with the reason, for any other kind.
template <class Stepper>
Scheme scheme_from_odeint(const std::string& name, const Stepper& stepper,
                          const Claims& claims = {}, const CodeOptions& given = {}) {
  if constexpr (detail::odeint_obstacle<Stepper>() != nullptr) {
    throw InputError(name +
                     " cannot be verified step by step: " + detail::odeint_obstacle<Stepper>());
  } else if constexpr (detail::OdeintMultistep<Stepper>) {
    return solver_from(name, detail::odeint_run<Stepper>, claims, {"step"}, given);
  } else {
    // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): some steppers add to it
    CodeOptions options = given;
    if constexpr (detail::OdeintVerlet<Stepper>) options.needs.emplace_back("unit-mass");
    if constexpr (detail::OdeintSymplectic<Stepper>)
      options.needs.insert(options.needs.end(), {"separable", "autonomous"});
    if constexpr (std::same_as<typename Stepper::value_type, float>) options.arithmetic = "float";
    const auto step = [stepper](const System& f, double t, const System::Vector& x, double h) {
      Stepper fresh = stepper;
      if constexpr (detail::OdeintHalves<Stepper>) {
        return detail::odeint_halves(fresh, f, t, x, h);
      } else {
        return detail::odeint_whole(fresh, f, t, x, h);
      }
    };
    return scheme_from(name, step, claims, options);
  }
}

}  // namespace driftless
