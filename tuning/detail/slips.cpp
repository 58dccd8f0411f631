#include <algorithm>
#include <map>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/problems/detail/formula/scope.hpp>
#include <driftless/tuning/detail/slips.hpp>

namespace driftless::detail {
namespace {

/// The value of each constant formula of a file.
class ConstantValues {
 public:
  explicit ConstantValues(const MethodFile& file) : scope_(graph_) {
    for (const auto& [name, value] : file.constants)
      scope_.bind(name, graph_.constant(value), file.document);
  }

  std::optional<Constant> of(const Formula& formula) try {
    return graph_.value(scope_.build(formula));
  } catch (const InputError&) {
    return std::nullopt;
  }

 private:
  Graph graph_;
  Scope scope_;
};

std::string shown_value(const Constant& value) {
  constexpr int digits = 20;
  constexpr std::size_t longest_fraction = 48;
  const Rational* exact = value.rational();
  if (exact != nullptr && exact->get_str().size() <= longest_fraction) return exact->get_str();
  return value.approximate(bits_for_digits(digits) + 16).text(digits);
}

/// An entry of a list or of a row.
struct Cell {
  Spot spot;
  /// Its formula.
  std::string content;
};

/// A list, or a row of a matrix. It ends with the zeros that the file may have left off.
struct Line {
  EntryPath path;
  std::vector<Cell> cells;
  std::size_t typed = 0;
  std::size_t row = 0;
};

Cell cell_of(const Entry& entry, const std::string& name, const Constant& value) {
  const std::string text(trimmed(entry.content));
  const bool is_decimal = text.find_first_not_of("0123456789.eE+-") == std::string::npos &&
                          text.find('.') != std::string::npos;
  const bool is_fraction = text.find_first_not_of("0123456789/-") == std::string::npos &&
                           std::ranges::count(text, '/') == 1;
  const bool is_plain = (is_decimal && parse_formula(text).unsigned_part().number) ||
                        (is_fraction && text.rfind('-') + 1 <= 1);
  return {{name, name, entry.place(), is_plain ? text : shown_value(value), value}, entry.content};
}

void write_line(Entry& document, const EntryPath& path, const std::vector<std::string>& contents) {
  Entry& line = entry_at(document, path);
  Entry cell = line;
  cell.kind = Entry::Kind::text;
  cell.children.clear();
  line.children.resize(contents.size(), cell);
  for (std::size_t j = 0; j < contents.size(); ++j) line.children[j].content = contents[j];
}

void write_cell(Entry& document, const EntryPath& path, std::size_t j, const std::string& content) {
  std::vector<std::string> contents;
  for (const Entry& cell : entry_at(document, path).children) contents.push_back(cell.content);
  contents.resize(std::max(contents.size(), j + 1), "0");
  contents[j] = content;
  write_line(document, path, contents);
}

/// Empty unless all its entries are constants.
std::optional<Line> line_at(const Entry& document, const EntryPath& path, const std::string& name,
                            std::size_t length, ConstantValues& values) {
  const Entry& entry = entry_at(document, path);
  Line line{path, {}, entry.children.size(), path.size() > 1 ? path.back() : 0};
  for (std::size_t j = 0; j < std::max(length, line.typed); ++j) {
    Entry cell = j < line.typed ? entry.children[j] : entry;
    if (j >= line.typed) cell.content = "0";
    if (j < line.typed &&
        (cell.kind != Entry::Kind::text || cell.content.find('=') != std::string::npos))
      return std::nullopt;
    const std::optional<Constant> value = values.of(parse_formula(cell.content));
    if (!value) return std::nullopt;
    line.cells.push_back(cell_of(cell, fmt::format("{}[{}]", name, j + 1), *value));
  }
  return line;
}

/// The lines of every array of constants.
std::vector<Line> lines_in(const MethodFile& file, ConstantValues& values) {
  std::vector<Line> lines;
  std::optional<std::size_t> last_key;
  for (const FormulaEntry& entry : formulas_in(file.document)) {
    const std::size_t key = entry.path.front();
    const Entry& array = file.document.children[key];
    if (array.kind != Entry::Kind::array || std::exchange(last_key, key) == key) continue;
    const auto add = [&](const EntryPath& path, const std::string& name, std::size_t length) {
      if (std::optional<Line> line = line_at(file.document, path, name, length, values))
        lines.push_back(std::move(*line));
    };
    if (array.children.front().kind != Entry::Kind::array) {
      add({key}, array.key, array.children.size() + 1);
      continue;
    }
    std::size_t longest = 0;
    bool is_triangle = true;
    for (std::size_t i = 0; i < array.children.size(); ++i) {
      longest = std::max(longest, array.children[i].children.size());
      is_triangle = is_triangle && array.children[i].children.size() <= i + 1;
    }
    for (std::size_t i = 0; i < array.children.size(); ++i)
      add({key, i}, fmt::format("{}[{}]", array.key, i + 1), is_triangle ? i + 1 : longest);
  }
  return lines;
}

Edit in_place(const Spot& spot, std::function<void(Entry&, const std::string&)> apply) {
  return {fmt::format("{} is {}; with {{}}", spot.subject, spot.text),
          std::move(apply),
          spot,
          {{spot, ""}},
          true};
}

/// A number that was mistyped once and then copied, as into both halves of a palindrome.
void add_copied_numbers(const std::vector<Line>& lines, std::vector<Edit>& edits) {
  // A number that stands more often than this is a plain one, such as 1/2, and no copy.
  constexpr std::size_t most_copies = 4;
  std::map<std::string, std::vector<std::pair<const Line*, std::size_t>>> copies;
  for (const Line& line : lines) {
    for (std::size_t j = 0; j < line.typed; ++j) {
      if (!line.cells[j].spot.value.is_zero()) copies[line.cells[j].content].emplace_back(&line, j);
    }
  }
  for (const auto& [content, cells] : copies) {
    if (cells.size() < 2 || cells.size() > most_copies) continue;
    Edit edit{"", {}, cells.front().first->cells[cells.front().second].spot, {}, true, 3};
    std::vector<std::string> names;
    std::vector<std::pair<EntryPath, std::size_t>> places;
    for (const auto& [line, j] : cells) {
      edit.changes.emplace_back(line->cells[j].spot, "");
      names.push_back(line->cells[j].spot.name);
      places.emplace_back(line->path, j);
    }
    edit.fault = fmt::format("{} are {}; with {{}}", joined(names, " and "),
                             edit.changes.front().first.text);
    edit.apply = [places](Entry& document, const std::string& number) {
      for (const auto& [path, j] : places) write_cell(document, path, j, number);
    };
    edits.push_back(std::move(edit));
  }
}

/// Seeks the coefficient of each term in the formulas of one entry.
class TermEdits {
 public:
  TermEdits(const Entry& entry, const FormulaEntry& formulas, std::vector<Edit>& edits)
      : entry_(entry), formulas_(formulas), edits_(edits) {}

  /// `formula` is a sum, or a single term.
  void add_terms(const Formula& formula) {
    if (formula.kind != Formula::Kind::sum || formula.is_negation())
      return add_term(formula, false);
    for (const Formula& term : formula.operands) add_term(term, term.inverted);
  }

 private:
  [[nodiscard]] std::string text_of(const Formula& part) const {
    std::vector<std::string> pieces =
        split(entry_.content.substr(part.extent.begin, part.extent.end - part.extent.begin), '\n');
    return joined(pieces, " ");
  }

  void add_inner_terms(const Formula& factor) {
    if (factor.kind == Formula::Kind::power || factor.is_negation())
      return add_inner_terms(factor.operands.front());
    if (factor.kind == Formula::Kind::sum || factor.kind == Formula::Kind::product)
      return add_terms(factor);
    for (const Formula& argument : factor.operands) add_terms(argument);
  }

  void add_term(const Formula& term, bool is_subtracted) {
    const bool is_product = term.kind == Formula::Kind::product;
    Constant coefficient = is_subtracted ? -1 : 1;
    std::string rest;
    std::vector<const Formula*> numbers;
    for (const Formula& factor : is_product ? std::span(term.operands) : std::span(&term, 1)) {
      const bool divides = is_product && factor.inverted;
      if (factor.is_negation()) coefficient = -coefficient;
      const Formula& size = factor.unsigned_part();
      if (size.number) {
        coefficient = divides ? coefficient / size.number->value : coefficient * size.number->value;
        numbers.push_back(&size);
      } else {
        rest += (divides ? "/" : "*") + text_of(size);
        add_inner_terms(size);
      }
    }
    // A name that stands alone as a point or as a left side has no coefficient to get wrong.
    if (term.kind == Formula::Kind::name &&
        (term.name == "x" || (!is_subtracted && is_alone(term))))
      return;

    Entry line = entry_;
    const auto lines_below = static_cast<std::size_t>(
        std::ranges::count(entry_.content.substr(term.extent.begin), '\n'));
    if (entry_.last_line >= entry_.line + lines_below) line.line = entry_.last_line - lines_below;
    const std::string what = rest.starts_with('*') ? rest.substr(1) : "1" + rest;
    Spot spot{formulas_.name + (rest.empty() ? "" : ": " + what),
              rest.empty() ? "a number in " + formulas_.name
                           : fmt::format("in {}, the coefficient of {}", formulas_.name, what),
              line.place(), shown_value(coefficient), coefficient};
    if (numbers.size() == 1 && numbers[0]->number->last_place != 0 && !numbers[0]->inverted)
      spot.text =
          (coefficient.sign() < 0 ? "-" : "") +
          entry_.content.substr(numbers[0]->offset, numbers[0]->digits_end - numbers[0]->offset);
    edits_.push_back(in_place(spot, [path = formulas_.path, extent = term.extent, is_subtracted,
                                     rest](Entry& document, const std::string& number) {
      entry_at(document, path)
          .content.replace(extent.begin, extent.end - extent.begin,
                           fmt::format("({}({}){})", is_subtracted ? "-" : "", number, rest));
    }));
    edits_.back().rarity = 1;
  }

  /// Whether no sign stands before or after the term.
  [[nodiscard]] bool is_alone(const Formula& term) const {
    const std::string_view text = entry_.content;
    return !trimmed(text.substr(0, term.extent.begin)).ends_with('+') &&
           trimmed(text.substr(term.extent.end)).find_first_of("+-") != 0;
  }

  const Entry& entry_;
  const FormulaEntry& formulas_;

  std::vector<Edit>& edits_;
};

/// Exchanges within a row or a column come first, since a large tableau has too many pairs to try.
void add_exchanges(const std::vector<Line>& lines, std::vector<Edit>& edits) {
  constexpr std::size_t most_pairs = 800;
  std::multimap<std::size_t, Edit> by_distance;
  for (auto first = lines.begin(); first != lines.end(); ++first) {
    for (auto second = first; second != lines.end() && second->path.front() == first->path.front();
         ++second) {
      for (std::size_t pair = 0; pair < first->cells.size() * second->cells.size(); ++pair) {
        const std::size_t j = pair / second->cells.size();
        const std::size_t k = pair % second->cells.size();
        const Cell& a = first->cells[j];
        const Cell& b = second->cells[k];
        if ((first == second && k <= j) || a.spot.text == b.spot.text) continue;
        const std::size_t down = second->row - first->row;
        const std::size_t across = std::max(j, k) - std::min(j, k);
        const bool is_mirrored = j == second->row && k == first->row;
        const bool is_left_off = j >= first->typed || k >= second->typed;
        const std::size_t distance =
            is_mirrored
                ? 1
                : down + across + (down > 0 && across > 0 ? 10 : 0) + (is_left_off ? 10 : 0);
        by_distance.emplace(
            distance, Edit{fmt::format("{} and {} are exchanged; the other way round", a.spot.name,
                                       b.spot.name),
                           [=, u = first->path, v = second->path, x = a.content, y = b.content](
                               Entry& document, const std::string&) {
                             write_cell(document, u, j, y);
                             write_cell(document, v, k, x);
                           },
                           std::nullopt,
                           {{a.spot, b.spot.text}, {b.spot, a.spot.text}},
                           false,
                           2});
      }
    }
  }
  std::size_t count = 0;
  for (auto& [distance, edit] : by_distance) {
    if (++count <= most_pairs) edits.push_back(std::move(edit));
  }
}

/// Puts the cells `from` into a line. An empty one is the number that is sought.
Edit rearranged(const Line& line, const std::vector<std::optional<std::size_t>>& from,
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
void add_shifts(const Line& line, std::vector<Edit>& edits) {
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

/// Exchanges each list of weights with its embedded one.
void add_exchanged_weights(const std::vector<Line>& lines, const Entry& document,
                           std::vector<Edit>& edits) {
  const auto key_of = [&](const Line& line) { return document.children[line.path.front()].key; };
  const auto whole = [&](const Line& line) {
    std::vector<std::string> texts(line.typed);
    for (std::size_t j = 0; j < line.typed; ++j) texts[j] = line.cells[j].spot.text;
    return Spot{key_of(line), "", entry_at(document, line.path).place(), "[" + joined(texts) + "]",
                0};
  };
  Edit edit{"", {}, std::nullopt, {}, false, 1};
  std::vector<std::string> names;
  std::vector<std::pair<Line, Line>> pairs;
  for (const Line& main : lines) {
    for (const Line& other : lines) {
      const std::string key = key_of(main);
      if (key_of(other) != key + "_embedded" && key_of(other) != key + "_hat" &&
          key_of(other) != key + "hat")
        continue;
      edit.changes.insert(edit.changes.end(),
                          {{whole(main), whole(other).text}, {whole(other), whole(main).text}});
      names.push_back(key + " and " + key_of(other));
      pairs.emplace_back(main, other);
    }
  }
  if (pairs.empty()) return;
  edit.fault = joined(names, ", and ") + " are exchanged; the other way round";
  edit.apply = [pairs](Entry& edited, const std::string&) {
    for (const auto& [main, other] : pairs)
      std::swap(entry_at(edited, main.path).children, entry_at(edited, other.path).children);
  };
  edits.push_back(std::move(edit));
}

}  // namespace

std::vector<Edit> wrong_number_edits(const MethodFile& file) {
  ConstantValues values(file);
  const std::vector<Line> lines = lines_in(file, values);
  std::vector<Edit> edits;
  for (const Line& line : lines) {
    for (std::size_t j = 0; j < line.cells.size(); ++j) {
      edits.push_back(in_place(line.cells[j].spot,
                               [path = line.path, j](Entry& document, const std::string& number) {
                                 write_cell(document, path, j, number);
                               }));
      // A stage that is typed as explicit is nearly always meant to be.
      if (line.path.size() > 1 && j >= line.row && line.cells[j].spot.value.is_zero())
        edits.back().rarity = 20;
    }
  }
  add_copied_numbers(lines, edits);
  for (const FormulaEntry& formulas : formulas_in(file.document)) {
    if (std::ranges::any_of(
            lines, [&](const Line& line) { return line.path.front() == formulas.path.front(); }))
      continue;
    const Entry& entry = entry_at(file.document, formulas.path);
    const std::optional<Constant> value =
        formulas.formulas.size() == 1 ? values.of(formulas.formulas.front()) : std::nullopt;
    if (value) {
      edits.push_back(in_place(cell_of(entry, formulas.name, *value).spot,
                               [path = formulas.path](Entry& document, const std::string& number) {
                                 entry_at(document, path).content = number;
                               }));
      continue;
    }
    for (const Formula& side : formulas.formulas) TermEdits(entry, formulas, edits).add_terms(side);
  }
  return edits;
}

std::vector<Edit> misplaced_number_edits(const MethodFile& file) {
  ConstantValues values(file);
  const std::vector<Line> lines = lines_in(file, values);
  std::vector<Edit> edits;
  add_exchanged_weights(lines, file.document, edits);
  add_exchanges(lines, edits);
  for (const Line& line : lines) add_shifts(line, edits);
  return edits;
}

}  // namespace driftless::detail
