#include <algorithm>
#include <map>
#include <utility>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/tuning/detail/number_lines.hpp>

namespace driftless::detail {
namespace {

/// The position of a cell in a line.
struct Position {
  const NumberLine& line;
  std::size_t column;

  [[nodiscard]] const Cell& cell() const { return line.cells[column]; }
  [[nodiscard]] bool is_left_off() const { return column >= line.typed; }
  [[nodiscard]] bool is_zero_of_explicit_tableau() const {
    return line.path.size() > 1 && column >= line.row && cell().spot.value.is_zero();
  }
};

/// How far a hand must slip to exchange two cells. Exchanged indices count as neighbours.
std::size_t slip_distance(const Position& first, const Position& second) {
  constexpr std::size_t unlikely = 10;
  if (first.column == second.line.row && second.column == first.line.row) return 1;
  const std::size_t down = second.line.row - first.line.row;
  const std::size_t across =
      std::max(first.column, second.column) - std::min(first.column, second.column);
  return down + across + (down > 0 && across > 0 ? unlikely : 0) +
         (first.is_left_off() || second.is_left_off() ? unlikely : 0);
}

Edit exchanged(const Position& first, const Position& second) {
  const Cell& a = first.cell();
  const Cell& b = second.cell();
  const bool makes_implicit =
      first.is_zero_of_explicit_tableau() || second.is_zero_of_explicit_tableau();
  return {fmt::format("{} and {} are exchanged; the other way round", a.spot.name, b.spot.name),
          [u = first.line.path, v = second.line.path, j = first.column, k = second.column,
           x = a.content, y = b.content](Entry& document, const std::string&) {
            write_cell(document, u, j, y);
            write_cell(document, v, k, x);
          },
          std::nullopt,
          {{a.spot, b.spot.text}, {b.spot, a.spot.text}},
          false,
          makes_implicit ? implicit_rarity : 2};
}

using PairsByDistance = std::multimap<std::size_t, std::pair<Position, Position>>;

void add_pairs_between(const NumberLine& upper, const NumberLine& lower,
                       PairsByDistance& by_distance) {
  for (std::size_t j = 0; j < upper.cells.size(); ++j) {
    for (std::size_t k = &upper == &lower ? j + 1 : 0; k < lower.cells.size(); ++k) {
      const Position first{upper, j};
      const Position second{lower, k};
      if (first.cell().spot.text != second.cell().spot.text)
        by_distance.emplace(slip_distance(first, second), std::pair(first, second));
    }
  }
}

/// Exchanges within a row or a column come first, since a large tableau has too many pairs to try.
void add_exchanges(const std::vector<NumberLine>& lines, std::vector<Edit>& edits) {
  constexpr std::size_t most_pairs = 800;
  PairsByDistance by_distance;
  for (auto upper = lines.begin(); upper != lines.end(); ++upper) {
    for (auto lower = upper; lower != lines.end() && lower->path.front() == upper->path.front();
         ++lower)
      add_pairs_between(*upper, *lower, by_distance);
  }
  std::size_t count = 0;
  for (const auto& [distance, pair] : by_distance) {
    if (++count > most_pairs) break;
    edits.push_back(exchanged(pair.first, pair.second));
  }
}

/// Puts the cells `from` into a line. An empty one is the number that is sought.
Edit rearranged(const NumberLine& line, const std::vector<std::optional<std::size_t>>& from,
                std::string fault) {
  Edit edit{std::move(fault), {}, std::nullopt, {}, false, 3};
  std::vector<std::string> contents;
  for (std::size_t j = 0; j < std::max(from.size(), line.typed); ++j) {
    Spot spot = line.cells[std::min(j, line.cells.size() - 1)].spot;
    if (j >= line.cells.size())
      spot = {fmt::format("{}[{}]", spot.name.substr(0, spot.name.rfind('[')), j + 1), "",
              spot.place, "0", 0};
    const std::optional<std::size_t> source = j < from.size() ? from[j] : std::nullopt;
    const std::string text = source ? line.cells[*source].spot.text : (j < from.size() ? "" : "0");
    if (j < from.size()) contents.push_back(source ? line.cells[*source].content : "");
    if (text.empty()) edit.sought = spot;
    if (text != spot.text) edit.changes.emplace_back(spot, text);
  }
  edit.apply = [path = line.path, contents](Entry& document, const std::string& number) {
    std::vector<std::string> filled = contents;
    std::ranges::replace(filled, std::string(), number);
    write_line(document, path, filled);
  };
  return edit;
}

/// An entry that is missing or spurious shifts the rest of its line. Where the length is fixed, the
/// line then has another last entry too.
void add_shifts(const NumberLine& line, std::vector<Edit>& edits) {
  std::vector<std::optional<std::size_t>> same(line.typed);
  for (std::size_t j = 0; j < line.typed; ++j) same[j] = j;
  for (std::size_t j = 0; j < line.typed; ++j) {
    const std::string& name = line.cells[j].spot.name;
    const auto at = static_cast<long>(j);
    auto longer = same;
    longer.emplace(longer.begin() + at);
    const std::string missing = fmt::format("an entry is missing before {}; with {{}} there", name);
    edits.push_back(rearranged(line, longer, missing));
    longer.pop_back();
    if (j + 1 < line.typed && (j == 0 || line.cells[line.typed - 1].spot.value.is_zero()))
      edits.push_back(rearranged(line, longer, missing + ", and without the last one,"));
    if (j > 0 && line.cells[j].content == line.cells[j - 1].content) continue;
    auto shorter = same;
    shorter.erase(shorter.begin() + at);
    const std::string spurious = fmt::format("{} is an entry too many; without it", name);
    edits.push_back(rearranged(line, shorter, spurious));
    shorter.emplace_back();
    if (j + 1 < line.typed)
      edits.push_back(rearranged(line, shorter, spurious + ", and with {} at the end,"));
  }
}

using LinePair = std::pair<NumberLine, NumberLine>;

Edit exchanged_weights(const std::vector<LinePair>& pairs, const Entry& document) {
  const auto whole = [&](const NumberLine& line) {
    std::vector<std::string> texts(line.typed);
    for (std::size_t j = 0; j < line.typed; ++j) texts[j] = line.cells[j].spot.text;
    return Spot{document.children[line.path.front()].key, "", entry_at(document, line.path).place(),
                "[" + joined(texts) + "]", 0};
  };
  Edit edit{"", {}, std::nullopt, {}, false, 1};
  std::vector<std::string> names;
  for (const auto& [main, other] : pairs) {
    edit.changes.insert(edit.changes.end(),
                        {{whole(main), whole(other).text}, {whole(other), whole(main).text}});
    names.push_back(whole(main).name + " and " + whole(other).name);
  }
  edit.fault = joined(names, ", and ") + " are exchanged; the other way round";
  edit.apply = [pairs](Entry& edited, const std::string&) {
    for (const auto& [main, other] : pairs)
      std::swap(entry_at(edited, main.path).children, entry_at(edited, other.path).children);
  };
  return edit;
}

/// Exchanges all lists of weights with their embedded ones, and each list alone.
void add_exchanged_weights(const std::vector<NumberLine>& lines, const Entry& document,
                           std::vector<Edit>& edits) {
  const auto key_of = [&](const NumberLine& line) {
    return document.children[line.path.front()].key;
  };
  std::vector<LinePair> pairs;
  for (const NumberLine& main : lines) {
    const std::string key = key_of(main);
    for (const NumberLine& other : lines) {
      if (key_of(other) == key + "_embedded" || key_of(other) == key + "_hat" ||
          key_of(other) == key + "hat")
        pairs.emplace_back(main, other);
    }
  }
  if (pairs.size() > 1) edits.push_back(exchanged_weights(pairs, document));
  for (const LinePair& pair : pairs) edits.push_back(exchanged_weights({pair}, document));
}

}  // namespace

std::vector<Edit> misplaced_number_edits(const MethodFile& file) {
  ConstantValues values(file);
  const std::vector<NumberLine> lines = lines_in(file, values);
  std::vector<Edit> edits;
  add_exchanged_weights(lines, file.document, edits);
  add_exchanges(lines, edits);
  for (const NumberLine& line : lines) add_shifts(line, edits);
  return edits;
}

}  // namespace driftless::detail
