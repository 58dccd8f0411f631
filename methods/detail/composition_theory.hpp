#pragma once

#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/series/detail/theory.hpp>

namespace driftless::detail {

/// Null unless the method that is repeated has a B-series.
std::unique_ptr<Theory> composition_theory(const Composition& composition, Arithmetic& arithmetic);

}  // namespace driftless::detail
