#include <array>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/reading/claims_file.hpp>

namespace driftless::detail {
namespace {

constexpr std::array order_claims{
    std::pair{"order", &Claims::order}, std::pair{"embedded_order", &Claims::embedded_order},
    std::pair{"dense_order", &Claims::dense_order}, std::pair{"stage_order", &Claims::stage_order}};
constexpr std::array yes_or_no_claims{
    std::pair{"symmetric", &Claims::symmetric}, std::pair{"symplectic", &Claims::symplectic},
    std::pair{"a_stable", &Claims::a_stable}, std::pair{"l_stable", &Claims::l_stable}};

const std::vector<std::string>& conservation_names() {
  static const std::vector<std::string> names{"energy", "quadratic", "invariants"};
  return names;
}

}  // namespace

Conservation read_conservation(const Entry& entry) {
  return static_cast<Conservation>(entry.choice(conservation_names()));
}

void read_claims(const Entry& table, Claims& claims, const std::vector<std::string>& other_keys) {
  std::vector<std::string> keys{"conserves", "conjugate_symplectic_order"};
  for (const auto& [key, member] : order_claims) keys.emplace_back(key);
  for (const auto& [key, member] : yes_or_no_claims) keys.emplace_back(key);
  keys.insert(keys.end(), other_keys.begin(), other_keys.end());
  table.allow_keys(keys);
  for (const auto& [key, member] : order_claims) {
    if (const Entry* order = table.find(key)) claims.*member = order->integer(0, 1000);
  }
  for (const auto& [key, member] : yes_or_no_claims) {
    if (const Entry* value = table.find(key)) claims.*member = value->boolean();
  }
  if (const Entry* what = table.find("conserves")) {
    claims.conserves = read_conservation(*what);
  }
  if (const Entry* order = table.find("conjugate_symplectic_order")) {
    claims.conjugate_symplectic_order =
        lower_case(order->text()) == "every" ? Claims::every_order : order->integer(0, 1000);
  }
}

std::string claims_text(const Claims& claims) {
  std::vector<std::string> keys;
  const auto add = [&](const char* key, const auto& value) {
    if (value) keys.push_back(fmt::format("{} = {}", key, *value));
  };
  for (const auto& [key, member] : order_claims) add(key, claims.*member);
  for (const auto& [key, member] : yes_or_no_claims) add(key, claims.*member);
  if (claims.conserves) {
    keys.push_back(fmt::format("conserves = \"{}\"",
                               conservation_names()[static_cast<std::size_t>(*claims.conserves)]));
  }
  if (claims.conjugate_symplectic_order == Claims::every_order) {
    keys.emplace_back("conjugate_symplectic_order = \"every\"");
  } else {
    add("conjugate_symplectic_order", claims.conjugate_symplectic_order);
  }
  return joined(keys);
}

}  // namespace driftless::detail
