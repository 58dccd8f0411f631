#include <algorithm>
#include <set>
#include <utility>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/reading/method_file.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>
#include <driftless/studies/detail/plan/definition.hpp>

namespace driftless::detail {
namespace {

std::string number_text(const Constant& value, int digits) {
  const std::optional<Rational> exact = as_fraction(value);
  if (exact && std::cmp_less_equal(exact->get_str().size(), 2 * digits + 4)) {
    // A decimal that was typed is shown as one, unless it is a short fraction too.
    constexpr long short_denominator = 1000;
    const bool is_decimal = exact->get_den() > short_denominator &&
                            Rational(*exact * power_of_ten(2L * digits)).get_den() == 1 &&
                            exact->get_den() % 10 == 0;
    if (!is_decimal) return exact->get_str();
  }
  const BigFloat number = value.approximate(bits_for_digits(digits) + 32);
  std::string text = number.text(digits);
  const std::size_t end = std::min(text.find('e'), text.size());
  if (!exact || parse_formula(text).unsigned_part().number->value != abs(*exact))
    return text.insert(end, "\u2026");
  const std::size_t last = text.find_last_not_of('0', end - 1);
  return text.find('.') == std::string::npos ? text : text.erase(last + 1, end - last - 1);
}

class Definition {
 public:
  Definition(const Method& method, int digits)
      : method_(method), arrays_(method.coefficients()), digits_(digits) {}

  std::vector<Table> tables() {
    std::vector<Table> all;
    for (const CoefficientArray& array : arrays_) {
      if (array.is_matrix) all.push_back(matrix_table(array));
    }
    if (Table lists = lists_table(); !lists.rows.empty()) all.push_back(std::move(lists));
    if (Table equations = equations_table(); !equations.rows.empty())
      all.push_back(std::move(equations));
    return all;
  }

 private:
  [[nodiscard]] std::vector<std::string> row_of(std::string label,
                                                std::span<const Constant> values) const {
    std::vector<std::string> row{std::move(label)};
    for (const Constant& value : values) row.push_back(number_text(value, digits_));
    return row;
  }

  /// A matrix A, A1 or Abar is shown as Butcher's tableau, with the lists that go with it.
  Table matrix_table(const CoefficientArray& matrix) {
    const bool is_tableau = matrix.name.starts_with('A');
    const std::string number =
        matrix.name == "A1" || matrix.name == "A2" ? matrix.name.substr(1) : "";
    const auto times = is_tableau
                           ? std::ranges::find(arrays_, "c" + number, &CoefficientArray::name)
                           : arrays_.end();
    Table table{is_tableau ? "tableau" : "matrix",
                "",
                std::vector<std::string>(matrix.values.columns() + 1),
                {}};
    table.columns[0] = times != arrays_.end() ? *shown_.insert(times->name).first : "";
    table.columns[1] = matrix.name;
    for (std::size_t i = 0; i < matrix.values.rows(); ++i) {
      std::vector<std::string>& row = table.rows.emplace_back(
          row_of(times != arrays_.end() ? number_text(times->values(0, i), digits_)
                                        : std::to_string(i + 1),
                 matrix.values.row(i)));
      for (std::size_t j = row.size() - 1; is_tableau && j > i && row[j] == "0"; --j)
        row[j].clear();
    }
    for (const CoefficientArray& list : arrays_) {
      if (is_tableau && list.name.starts_with("b" + number))
        table.rows.push_back(row_of(*shown_.insert(list.name).first, list.values.row(0)));
    }
    return table;
  }

  /// The other lists stand side by side.
  [[nodiscard]] Table lists_table() const {
    Table table{"lists", "", {"i"}, {}};
    for (const CoefficientArray& list : arrays_) {
      if (list.is_matrix || shown_.contains(list.name)) continue;
      table.rows.resize(std::max(table.rows.size(), list.values.columns()));
      for (std::size_t i = 0; i < table.rows.size(); ++i) {
        table.rows[i].resize(table.columns.size());
        table.rows[i].front() = std::to_string(i + 1);
        table.rows[i].push_back(i < list.values.columns() ? number_text(list.values(0, i), digits_)
                                                          : "");
      }
      table.columns.push_back(list.name);
    }
    return table;
  }

  /// `name` is that of the formula, or empty where the text is an equation or a word.
  static void add_lines(const std::string& label, const std::string& name, const Entry& entry,
                        Table& table) {
    for (std::size_t k = 0; k < entry.children.size(); ++k) {
      const Entry& child = entry.children[k];
      add_lines(label,
                entry.kind == Entry::Kind::table
                    ? child.key
                    : (name.empty() ? "" : fmt::format("{}{}", name, k + 1)),
                child, table);
    }
    if (entry.kind != Entry::Kind::text) return;
    std::vector<std::string> lines = split(entry.content, '\n');
    if (!name.empty()) lines = {name + " = " + std::string(trimmed(joined(lines, " ")))};
    for (const std::string& line : lines) {
      if (!line.empty()) table.rows.push_back({label, line});
    }
  }

  [[nodiscard]] Table equations_table() const {
    Table table{"equations", "", {"", method_.family()}, {}};
    for (const std::string& equation : method_.data().equations)
      table.rows.push_back({"step", equation});
    if (const std::optional<Method>& starter = method_.data().starter)
      table.rows.push_back({"starter", starter->name()});
    const MethodFile* file = method_.data().file.get();
    if (file == nullptr) return table;
    const Entry* variants = file->document.find("variants");
    const Entry* variant = file->document.find("variant");
    std::vector<Entry> keys = file->document.children;
    if (variants != nullptr) {
      const auto chosen = static_cast<std::size_t>(
          variant != nullptr ? variant->integer(1, std::ssize(variants->children)) : 1);
      for (const Entry& own : variants->children.at(chosen - 1).children) {
        if (own.key == "slope")
          std::erase_if(keys, [](const Entry& key) { return key.key == "slope"; });
        keys.push_back(own);
      }
    }
    for (const Entry& key : keys) {
      const auto is_one_of = [&](std::initializer_list<const char*> names) {
        return std::ranges::count(names, key.key) > 0;
      };
      if (is_one_of({"stages", "constraints", "definitions", "unknowns", "initial"}) ||
          (key.key == "parameters" && arrays_.empty()))
        add_lines(key.key, "", key, table);
      if (key.key == "conserved") add_lines(key.key, "psi", key, table);
      if (is_one_of({"skew", "slope"}))
        add_lines(key.key, key.key == "skew" ? "Sbar" : "F", key, table);
      if (is_one_of(
              {"gradient", "problem", "adjoint", "command", "needs", "conserved_on", "takes"})) {
        std::vector<std::string> words;
        for (const Entry& word : key.list()) words.push_back(word.content);
        table.rows.push_back({key.key, joined(words, key.key == "command" ? " " : ", ")});
      }
    }
    return table;
  }

  const Method& method_;
  std::vector<CoefficientArray> arrays_;
  int digits_;
  std::set<std::string> shown_;
};

}  // namespace

std::vector<Table> definition_of(const Method& method, int digits) {
  std::vector<Table> tables = Definition(method, digits).tables();
  if (const std::optional<Method> inner = method.underlying()) {
    const std::size_t first = tables.size();
    std::ranges::move(definition_of(*inner, digits), std::back_inserter(tables));
    if (tables.size() > first && tables[first].title.empty())
      tables[first].title = "of " + inner->name();
  }
  return tables;
}

Section section_on(const Method& method, const std::string& title, const std::string& text) {
  constexpr int digits = 12;
  return {title, text, "", method.family(), definition_of(method, digits)};
}

}  // namespace driftless::detail
