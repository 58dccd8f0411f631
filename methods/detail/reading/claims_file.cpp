#include <array>
#include <stdexcept>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/reading/claims_file.hpp>

// This needs the type ClaimKey.
#include <algorithm>

#include <driftless/detail/claim_keys.hpp>
#include <driftless/files/detail/specification.hpp>

namespace driftless::detail {
namespace {

/// No method has a higher order, and levels take this number for "every order".
constexpr long highest_claim = 1000;

/// These claims have members of their own, for programs that set them in C++.
constexpr std::array integer_members{
    std::pair{"order", &Claims::order}, std::pair{"embedded_order", &Claims::embedded_order},
    std::pair{"dense_order", &Claims::dense_order}, std::pair{"stage_order", &Claims::stage_order},
    std::pair{"conjugate_symplectic_order", &Claims::conjugate_symplectic_order}};
constexpr std::array boolean_members{
    std::pair{"symmetric", &Claims::symmetric}, std::pair{"symplectic", &Claims::symplectic},
    std::pair{"a_stable", &Claims::a_stable},   std::pair{"l_stable", &Claims::l_stable},
    std::pair{"stiff", &Claims::stiff},         std::pair{"stays_inside", &Claims::stays_inside}};

void set_claim(Claims& claims, const ClaimKey& key, int value) {
  for (const auto& [name, member] : integer_members) {
    if (name == key.name) return static_cast<void>(claims.*member = value);
  }
  for (const auto& [name, member] : boolean_members) {
    if (name == key.name) return static_cast<void>(claims.*member = value != 0);
  }
  claims.further[std::string(key.name)] = value;
}

/// Takes ">=" off the front of a number. False if it has none.
bool take_lower_bound(Entry& entry) {
  const std::string_view text = trimmed(entry.text());
  for (const std::string_view sign : {">=", "\u2265"}) {
    if (!text.starts_with(sign)) continue;
    entry.content = std::string(trimmed(text.substr(sign.size())));
    return true;
  }
  if (text.starts_with('>') || text.starts_with('<'))
    entry.fail(R"(expected a whole number, or a lower bound such as ">=4")");
  return false;
}

std::vector<std::string> claim_names(bool with_trials) {
  std::vector<std::string> names{"conserves"};
  for (const ClaimKey& key : claim_keys) {
    if (with_trials || key.kind != ClaimKey::Kind::trial) names.emplace_back(key.name);
  }
  return names;
}

bool is_claimed(const Claims& claims, const std::string& name) {
  if (name == "conserves") return claims.conserves.has_value();
  const ClaimKey& key = claim_key(name);
  return key.kind == ClaimKey::Kind::trial || claimed_value(claims, key);
}

int read_claim(const Entry& entry, const ClaimKey& key) {
  if (key.kind == ClaimKey::Kind::boolean) return entry.boolean() ? 1 : 0;
  if (key.kind == ClaimKey::Kind::integer_or_every && lower_case(entry.text()) == "every")
    return Claims::every_order;
  return static_cast<int>(entry.integer(0, highest_claim));
}

std::string claim_text(const ClaimKey& key, int value) {
  if (key.kind == ClaimKey::Kind::boolean) return value != 0 ? "true" : "false";
  return value == Claims::every_order ? R"("every")" : std::to_string(value);
}

const std::vector<std::string>& conservation_names() {
  static const std::vector<std::string> names{"energy", "quadratic", "invariants"};
  return names;
}

}  // namespace

const ClaimKey& claim_key(std::string_view name) {
  const auto* found = std::ranges::find(claim_keys, name, &ClaimKey::name);
  if (found == claim_keys.end())
    throw std::logic_error(fmt::format("no property has the claim '{}'", name));
  return *found;
}

std::optional<int> claimed_value(const Claims& claims, const ClaimKey& key) {
  for (const auto& [name, member] : integer_members) {
    if (name == key.name) return claims.*member;
  }
  for (const auto& [name, member] : boolean_members) {
    if (name == key.name) return claims.*member;
  }
  const auto found = claims.further.find(std::string(key.name));
  return found == claims.further.end() ? std::nullopt : std::optional(found->second);
}

Conservation read_conservation(const Entry& entry) {
  return static_cast<Conservation>(entry.choice(conservation_names()));
}

void read_claims(const Entry& table, Claims& claims, const std::vector<std::string>& other_keys) {
  std::vector<std::string> names = claim_names(false);
  names.emplace_back("known_failures");
  names.insert(names.end(), other_keys.begin(), other_keys.end());
  table.allow_keys(names);

  for (const ClaimKey& key : claim_keys) {
    const std::string name(key.name);
    const Entry* found = table.find(name);
    if (found == nullptr) continue;
    Entry entry = *found;
    claims.lower_bounds.erase(name);
    if (key.kind != ClaimKey::Kind::boolean && take_lower_bound(entry))
      claims.lower_bounds.insert(name);
    set_claim(claims, key, read_claim(entry, key));
  }
  if (const Entry* what = table.find("conserves")) claims.conserves = read_conservation(*what);
  if (const Entry* known = table.find("known_failures")) read_known_failures(*known, claims);
}

void read_known_failures(const Entry& list, Claims& claims) {
  const std::vector<std::string> names = claim_names(true);
  claims.known_failures.clear();
  for (const Entry& entry : listed_values(list)) {
    const std::string& name = names[entry.choice(names)];
    if (!is_claimed(claims, name))
      entry.fail(fmt::format("`{}` is not claimed, and so cannot fail", name));
    claims.known_failures.insert(name);
  }
}

std::string claims_text(const Claims& claims) {
  std::vector<std::string> parts;
  for (const ClaimKey& key : claim_keys) {
    const std::optional<int> value = claimed_value(claims, key);
    if (!value) continue;
    const bool is_bound =
        claims.lower_bounds.contains(std::string(key.name)) && value != Claims::every_order;
    parts.push_back(is_bound ? fmt::format(R"({} = ">={}")", key.name, *value)
                             : fmt::format("{} = {}", key.name, claim_text(key, *value)));
  }
  if (claims.conserves)
    parts.push_back(fmt::format("conserves = \"{}\"",
                                conservation_names()[static_cast<std::size_t>(*claims.conserves)]));
  if (!claims.known_failures.empty())
    parts.push_back(fmt::format(
        R"(known_failures = ["{}"])",
        joined({claims.known_failures.begin(), claims.known_failures.end()}, R"(", ")")));
  return joined(parts);
}

}  // namespace driftless::detail
