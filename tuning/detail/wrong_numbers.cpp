#include <algorithm>
#include <map>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/tuning/detail/number_lines.hpp>

namespace driftless::detail {
namespace {

Edit in_place(const Spot& spot, std::function<void(Entry&, const std::string&)> apply) {
  return {fmt::format("{} is {}; with {{}}", spot.subject, spot.text),
          std::move(apply),
          spot,
          {{spot, ""}},
          true};
}

/// A number that was mistyped once and then copied, as into both halves of a palindrome.
void add_copied_numbers(const std::vector<NumberLine>& lines, std::vector<Edit>& edits) {
  // A number as short as -1/2 that stands more often than this is a plain one, and no copy.
  constexpr std::size_t most_copies = 4;
  constexpr std::size_t longest_plain_number = 4;
  std::map<std::string, std::vector<std::pair<const NumberLine*, std::size_t>>> copies;
  for (const NumberLine& line : lines) {
    for (std::size_t j = 0; j < line.typed; ++j) {
      if (!line.cells[j].spot.value.is_zero()) copies[line.cells[j].content].emplace_back(&line, j);
    }
  }
  for (const auto& [content, cells] : copies) {
    if (cells.size() < 2 || (cells.size() > most_copies && content.size() <= longest_plain_number))
      continue;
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
    if (formulas_.formulas.size() > 1) add_powers_of_h(term, spot, rest);
  }

  /// A term of an equation may have lost a factor h, or have one too many.
  void add_powers_of_h(const Formula& term, Spot spot, const std::string& factors) {
    if (factors.empty()) return;
    spot.text = text_of(term);
    for (const char sign : {'*', '/'}) {
      if (sign == '/' && !(factors + "*").starts_with("*h*") && !factors.starts_with("*h^"))
        continue;
      const std::string mended = spot.text + sign + 'h';
      edits_.push_back(
          {fmt::format("in {}, the term {} {} that,", formulas_.name, spot.text,
                       sign == '*' ? "lacks a factor h; with" : "has a factor h too many; without"),
           [path = formulas_.path, extent = term.extent, mended](Entry& document,
                                                                 const std::string&) {
             entry_at(document, path)
                 .content.replace(extent.begin, extent.end - extent.begin, mended);
           },
           std::nullopt,
           {{spot, mended}},
           false,
           2});
    }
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

}  // namespace

std::vector<Edit> wrong_number_edits(const MethodFile& file) {
  ConstantValues values(file);
  const std::vector<NumberLine> lines = lines_in(file, values);
  std::vector<Edit> edits;
  for (const NumberLine& line : lines) {
    for (std::size_t j = 0; j < line.cells.size(); ++j) {
      edits.push_back(in_place(line.cells[j].spot,
                               [path = line.path, j](Entry& document, const std::string& number) {
                                 write_cell(document, path, j, number);
                               }));
      if (line.path.size() > 1 && j >= line.row && line.cells[j].spot.value.is_zero())
        edits.back().rarity = implicit_rarity;
    }
  }
  add_copied_numbers(lines, edits);
  for (const FormulaEntry& formulas : formulas_in(file.document)) {
    if (std::ranges::any_of(lines, [&](const NumberLine& line) {
          return line.path.front() == formulas.path.front();
        }))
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

}  // namespace driftless::detail
