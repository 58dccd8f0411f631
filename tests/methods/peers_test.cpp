#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <driftless/conjugacy/series.hpp>
#include <driftless/files/detail/text.hpp>

#include "support.hpp"

// Published methods, against the states and verdicts of a separate computation.

namespace driftless::test {
namespace {

using nlohmann::json;

const json& peers() {
  static const json all = json::parse(read_text(source_path("tests/golden/peers.json")));
  return all;
}

std::vector<std::string> peer_names() {
  std::vector<std::string> names;
  for (const json& entry : peers()) names.push_back(entry["name"]);
  return names;
}

Method method_of(const json& entry) {
  std::string text;
  for (const auto& [key, value] : entry["file"].items()) {
    if (!value.is_object()) text += key + " = " + value.dump() + "\n";
    if (!value.is_object()) continue;
    for (const auto& [name, inner] : value.items())
      text += fmt::format("{}.{} = {}\n", key, name, inner.dump());
  }
  return parse_method(text);
}

/// The order that each row should have.
std::map<std::string, int> orders_of(const json& entry) {
  std::map<std::string, int> orders;
  const json& classes = entry["orders"];
  const std::string family = entry["file"]["family"];
  orders["order"] = classes[family == "nystrom"     ? "quadratic"
                            : family == "splitting" ? "separable"
                                                    : "general"];
  if (family == "partitioned") orders["order for separable problems"] = classes["separable"];
  if (classes.size() > 1) orders["order for quadratic kinetic energy"] = classes["quadratic"];
  if (entry.contains("embedded_order")) orders["embedded order"] = entry["embedded_order"];
  if (entry.contains("dense_order")) orders["dense order"] = entry["dense_order"];
  return orders;
}

class Peer : public testing::TestWithParam<std::string> {
 protected:
  const json& entry =
      *std::ranges::find_if(peers(), [](const json& each) { return each["name"] == GetParam(); });
};

TEST_P(Peer, MatchesItsStatesAndVerdicts) {
  Claims claims{.symmetric = entry["symmetric"].get<bool>()};
  if (entry.contains("symplectic") && !entry["symplectic"].is_null())
    claims.symplectic = entry["symplectic"].get<bool>();
  const Method method = method_of(entry).with_claims(claims);

  const Problem mixed = parse_problem(
      "variables = ['q1', 'q2', 'p1', 'p2']\nstart = ['2/5', 0, 0, 2]\n"
      "parts = [['p1/2', 'p2/2', 0, 0], ['p1/2', 'p2/2', '-q1/r^3', '-q2/r^3']]\n"
      "definitions = { r = 'sqrt(q1^2 + q2^2)' }");
  for (const auto& [key, problem] :
       {std::pair{"kepler", load_problem("kepler")}, {"kepler_mixed_split", mixed}}) {
    if (!entry.contains(key)) continue;
    for (const Precision precision : {Precision{}, digits(50)}) {
      EXPECT_LT(distance(state_after(method, problem, "1/10", 10, precision), values(entry[key])),
                std::max(1e-38L, 1000 * precision.epsilon()))
          << key;
    }
  }

  const std::map<std::string, Check> rows = rows_of(method);
  for (const auto& [property, order] : orders_of(entry)) {
    const Check& row = rows.at(property);
    // What keeps H by a constraint is no B-series.
    if (entry.contains("conserves")) {
      EXPECT_EQ(row.exact, "") << property;
    } else {
      EXPECT_EQ(detail::split(row.exact, ' ').front(), std::to_string(order)) << property;
    }
    EXPECT_THAT(row.measured, testing::StartsWith(std::to_string(order) + " (")) << property;
    EXPECT_EQ(row.level, order) << property;
  }
  if (entry.contains("conserves")) {
    EXPECT_EQ(rows.at("conserves energy").obtained, "yes");
  }
  if (entry["file"]["family"] == "stages" && entry.contains("series")) {
    const json& expected = entry["series"];
    const SeriesVerdicts found = analyse_series(method, expected["checked_to"].get<int>());
    EXPECT_FALSE(found.working_digits);
    for (const auto& [key, verdict] : {std::pair{"energy_order", found.energy},
                                       {"pseudo_symplectic_order", found.pseudo_symplectic},
                                       {"conjugate_symplectic_order", found.conjugate_symplectic}})
      EXPECT_EQ(verdict->order.value_or(-1),
                expected[key].is_null() ? -1 : expected[key].get<int>())
          << key;
  }
  for (const auto& [property, row] : rows) {
    const bool has_one_route = row.exact.empty() || row.measured.empty();
    EXPECT_EQ(row.status,
              row.expected.empty() && has_one_route ? Status::not_applicable : Status::pass)
        << property << ": " << row.exact << ", " << row.measured << "; " << row.note;
    EXPECT_EQ(row.note.find("blind to quadrature") != std::string::npos,
              property == "embedded order" && GetParam() == "fehlberg-8-7");
  }
}

INSTANTIATE_TEST_SUITE_P(Golden, Peer, testing::ValuesIn(peer_names()));

}  // namespace

}  // namespace driftless::test
