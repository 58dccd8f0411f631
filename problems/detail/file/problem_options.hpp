// Options change the document of a problem before it is read, so that `show` can print the result.
#pragma once

#include <driftless/files/detail/specification.hpp>
#include <driftless/problems/detail/formula/names.hpp>

namespace driftless::detail {

/// Replaces the parameters that the options name.
void write_parameters(Specification& options, Entry& root);

/// Replaces the start of each variable, array or element that the options name, and returns whether
/// there was one. Throws if any other option is left.
bool write_start(Specification& options, const std::vector<Declaration>& declarations, Entry& root);

}  // namespace driftless::detail
