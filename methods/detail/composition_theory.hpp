#pragma once

#include <driftless/methods/detail/families.hpp>
#include <driftless/series/detail/theory.hpp>

namespace driftless::detail {

/// Null unless the method that is repeated has a B-series.
std::unique_ptr<Theory> composition_theory(const Composition& composition, Arithmetic& arithmetic);

}  // namespace driftless::detail
