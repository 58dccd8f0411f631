#pragma once

#include <string>
#include <vector>

#include <driftless/files/detail/document.hpp>
#include <driftless/methods/claims.hpp>

namespace driftless::detail {

/// Overwrites the claims that `table` gives. It may also hold `other_keys`.
void read_claims(const Entry& table, Claims& claims,
                 const std::vector<std::string>& other_keys = {});
/// The claims as the keys of a TOML table, with commas between.
std::string claims_text(const Claims& claims);
Conservation read_conservation(const Entry& entry);

}  // namespace driftless::detail
