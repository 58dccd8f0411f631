#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/reading/claims_file.hpp>

namespace driftless::detail {
namespace {

const std::vector<std::string>& conservation_names() {
  static const std::vector<std::string> names{"energy", "quadratic", "invariants"};
  return names;
}

}  // namespace

Conservation read_conservation(const Entry& entry) {
  return static_cast<Conservation>(entry.choice(conservation_names()));
}

void read_claims(const Entry& table, Claims& claims, const std::vector<std::string>& other_keys) {
  std::vector<std::string> keys{"order", "symmetric", "symplectic", "conserves",
                                "conjugate_symplectic_order"};
  keys.insert(keys.end(), other_keys.begin(), other_keys.end());
  table.allow_keys(keys);
  if (const Entry* order = table.find("order")) claims.order = order->integer(0, 1000);
  if (const Entry* value = table.find("symmetric")) claims.symmetric = value->boolean();
  if (const Entry* value = table.find("symplectic")) claims.symplectic = value->boolean();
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
  add("order", claims.order);
  add("symmetric", claims.symmetric);
  add("symplectic", claims.symplectic);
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
