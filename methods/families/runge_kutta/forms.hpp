#pragma once

#include <driftless/methods/detail/core/collocation.hpp>

namespace driftless::detail {

class MethodReader;

/// The tableau of a file, which gives it in Butcher's form, in Williamson's form for two registers,
/// or in Shu and Osher's. The conversion is exact.
Tableau read_any_form(MethodReader& reader);

}  // namespace driftless::detail
