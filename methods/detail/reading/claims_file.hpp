#pragma once

#include <string>
#include <vector>

#include <driftless/files/detail/document.hpp>
#include <driftless/methods/claims.hpp>

namespace driftless::detail {

/// A key of the table `claims`, from verdicts/properties/list.cmake.
struct ClaimKey {
  /// Every whole solver is held to a `trial`, so only `known_failures` can name one.
  enum class Kind : std::uint8_t { integer, integer_or_every, boolean, trial };

  std::string_view name;
  Kind kind;
};

/// Throws std::logic_error for a key that is not in the list.
const ClaimKey& claim_key(std::string_view name);

/// True is 1, and false is 0.
std::optional<int> claimed_value(const Claims& claims, const ClaimKey& key);

/// Overwrites the claims that `table` gives. It may also hold `other_keys`.
void read_claims(const Entry& table, Claims& claims,
                 const std::vector<std::string>& other_keys = {});
/// Each must be the key of a claim that is made.
void read_known_failures(const Entry& list, Claims& claims);

/// The claims as the keys of a TOML table, with commas between.
std::string claims_text(const Claims& claims);
Conservation read_conservation(const Entry& entry);

}  // namespace driftless::detail
