#include <driftless/files/detail/text.hpp>
#include <driftless/verdicts/level.hpp>

#include "support.hpp"

namespace driftless::test {
namespace {

using detail::status_of;

std::optional<Level> level_named(const std::string& name) {
  if (name == "none" || name == "not run") return std::nullopt;
  if (name == "every") return Level::every();
  if (name == "not every") return Level::not_every();
  if (name == "unknown") return Level::unknown();
  if (name.starts_with("at least ")) return Level::at_least(std::stoi(name.substr(9)));
  return Level::exactly(std::stoi(name));
}

std::vector<std::string> cells_of(const std::string& line) {
  std::vector<std::string> cells;
  for (const std::string& cell : detail::split(line.substr(1, line.size() - 2), '|'))
    cells.emplace_back(detail::trimmed(cell));
  return cells;
}

TEST(VerdictRule, IsTheTableOfTheManual) {
  const std::map<std::string, Status> statuses{{"pass", Status::pass},
                                               {"fail", Status::fail},
                                               {"?", Status::inconclusive},
                                               {"-", Status::not_applicable}};
  std::vector<std::string> head;
  int compared = 0;
  for (const std::string& line : detail::split(read_text(source_path("docs/verdicts.md")), '\n')) {
    if (line.starts_with("| Claimed | Exact |")) {
      head = cells_of(line);
    } else if (!line.starts_with("|")) {
      head.clear();
    } else if (!head.empty() && !line.starts_with("|--")) {
      const std::vector<std::string> row = cells_of(line);
      for (std::size_t k = 2; k < row.size(); ++k, ++compared) {
        EXPECT_EQ(status_of(level_named(row[0]), *level_named(row[1]), level_named(head[k])),
                  statuses.at(row[k]))
            << line << ", measured " << head[k];
      }
    }
  }
  EXPECT_EQ(compared, 4 * 7 * 7);
}

/// A level as the set of the true orders that it admits, with 4 standing for every order.
TEST(VerdictRule, PassesOnlyWhatEveryPossibleTruthBearsOut) {
  std::vector<Level> levels{Level::every()};
  for (int order = 0; order < 3; ++order) {
    levels.insert(levels.end(), {Level::exactly(order), Level::at_least(order),
                                 Level::not_every(order), Level::exactly(order).or_less()});
  }
  const std::array truths{Level::exactly(0), Level::exactly(1), Level::exactly(2),
                          Level::exactly(3), Level::every()};
  for (const Level claimed : levels) {
    for (const Level exact : levels) {
      for (const Level measured : levels) {
        int possible = 0;
        int borne_out = 0;
        for (const Level truth : truths) {
          if (!truth.implies(exact) || !truth.implies(measured)) continue;
          ++possible;
          borne_out += truth.implies(claimed) ? 1 : 0;
        }
        const Status status = status_of(claimed, exact, measured);
        EXPECT_EQ(status == Status::pass, possible > 0 && borne_out == possible);
        EXPECT_TRUE(possible == 0 || (status == Status::fail) == (borne_out == 0));
        EXPECT_NE(status, Status::not_applicable);
      }
    }
  }
}

}  // namespace

}  // namespace driftless::test
