#pragma once

#include <memory>

#include <driftless/methods/method.hpp>
#include <driftless/methods/orbit.hpp>

namespace driftless::detail {

/// An orbit in built-in scalar number `Index`. By number, so that callers need no Boost header.
template <std::size_t Index>
std::unique_ptr<Orbit> built_in_orbit(const Method& method, const Problem& problem);

}  // namespace driftless::detail
