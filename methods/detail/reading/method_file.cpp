#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/reading/catalogue.hpp>
#include <driftless/methods/detail/reading/claims_file.hpp>
#include <driftless/methods/detail/reading/method_file.hpp>
#include <driftless/methods/detail/reading/needs.hpp>
#include <driftless/methods/detail/reading/relaxed_stages.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>

namespace driftless::detail {
namespace {

/// Empty if the text is no formula, which the file's reader did not mind since it never used it.
std::vector<Formula> sides_of(std::string_view text) try {
  // Only a text with equations has one on each line.
  const char* separators = text.find('=') != std::string_view::npos ? ":=\n" : "";
  std::vector<Formula> sides;
  for (std::size_t begin = 0; begin < text.size();) {
    const std::size_t end = std::min(text.find_first_of(separators, begin), text.size());
    if (!trimmed(text.substr(begin, end - begin)).empty())
      sides.push_back(parse_formula(text.substr(0, end), begin));
    begin = end + 1;
  }
  return sides;
} catch (const FormulaError&) {
  return {};
}

void collect_formulas(const Entry& entry, EntryPath& path, const std::string& name,
                      std::vector<FormulaEntry>& all) {
  if (entry.kind == Entry::Kind::text) all.push_back({path, name, sides_of(entry.content)});
  for (std::size_t k = 0; k < entry.children.size(); ++k) {
    const Entry& child = entry.children[k];
    if (path.empty() && holds_no_coefficient(child.key)) continue;
    path.push_back(k);
    collect_formulas(
        child, path,
        entry.kind == Entry::Kind::table ? child.key : fmt::format("{}[{}]", name, k + 1), all);
    path.pop_back();
  }
}

/// A specification whose files are named by absolute paths.
std::string from_anywhere(const std::string& specification, const std::filesystem::path& folder) {
  const std::size_t inner = specification.find("of=");
  if (inner != std::string::npos && inner > 0 &&
      std::string_view(":,").find(specification[inner - 1]) != std::string_view::npos)
    return from_anywhere(specification.substr(0, inner), folder) +
           "of=" + from_anywhere(specification.substr(inner + 3), folder);
  const std::string head = specification.substr(0, specification.find(':'));
  std::error_code ignored;
  if (head.find_first_of("./") == std::string::npos ||
      !std::filesystem::exists(folder / head, ignored))
    return specification;
  return std::filesystem::absolute(folder / head, ignored).lexically_normal().string() +
         specification.substr(head.size());
}

/// An irrational gets more digits than the widest scalar that is built in by default.
std::string constant_text(const Constant& value) {
  constexpr int digits = 110;
  if (const std::optional<Rational> exact = as_fraction(value)) return exact->get_str();
  const BigFloat number = value.approximate(bits_for_digits(digits) + 32);
  return number.text(digits);
}

Entry array_entry(const CoefficientArray& array, const std::string& origin) {
  Entry rows = Entry::given(origin, array.name, "");
  rows.kind = Entry::Kind::array;
  const Entry empty = rows;
  for (std::size_t i = 0; i < array.values.rows(); ++i) {
    Entry& row = rows.children.emplace_back(empty);
    for (const Constant& value : array.values.row(i))
      row.children.push_back(Entry::given(origin, array.name, constant_text(value)));
  }
  return array.is_matrix ? rows : rows.children.front();
}

/// A number that was typed as a decimal stays one, since it may be rounded.
std::string text_as_typed(const Constant& value, const Method& method) {
  const Rational* exact = value.rational();
  for (const TypedNumber& number : method.data().numbers) {
    const Literal& typed = number.literal;
    if (exact != nullptr && !typed.is_fraction() && typed.value == abs(*exact))
      return value.approximate(bits_for_digits(typed.significant_digits) + 32)
          .text(typed.significant_digits);
  }
  return constant_text(value);
}

/// The relaxation of the explicit method `of`, in the keys of the family stages.
void write_relaxation(const Method& of, Entry& root) {
  const auto given = [&](const std::string& key, const std::string& text) {
    return Entry::given(*root.file, key, text);
  };
  const auto group = [&](const std::string& key, Entry::Kind kind, std::vector<Entry> members) {
    Entry entry = given(key, "");
    entry.kind = kind;
    entry.children = std::move(members);
    root.set(std::move(entry));
  };
  const RelaxedStages relaxed = relaxed_stages(of);
  std::vector<Entry> stages;
  stages.reserve(relaxed.stages.size());
  for (const std::string& stage : relaxed.stages) stages.push_back(given("stages", stage));
  std::vector<Entry> parameters;
  parameters.reserve(relaxed.coefficients.size());
  for (const auto& [name, value] : relaxed.coefficients)
    parameters.push_back(given(name, text_as_typed(value, of)));
  root.set(given("family", "stages"));
  for (const char* key : {"digits", "needs"}) {
    if (const Entry* entry = of.data().file ? of.data().file->document.find(key) : nullptr)
      root.set(*entry);
  }
  group("stages", Entry::Kind::array, std::move(stages));
  group("constraints", Entry::Kind::array, {given("constraints", RelaxedStages::constraint)});
  group("unknowns", Entry::Kind::table, {given(RelaxedStages::unknown, "1")});
  group("parameters", Entry::Kind::table, std::move(parameters));
}

/// A generated method is written by its coefficients or its stages. One whose family has no files
/// is named, as a composition of one substep.
Entry document_of_generated(const Method& method) {
  const std::string& name = method.name();
  Entry root = Entry::given(name, "", "");
  root.kind = Entry::Kind::table;
  root.set(Entry::given(name, "description", name));
  const std::vector<CoefficientArray> arrays = method.coefficients();
  if (const std::optional<Method> base = method.underlying(); base && method.family() == "stages") {
    write_relaxation(*base, root);
  } else {
    root.set(Entry::given(name, "family", arrays.empty() ? "composition" : method.family()));
    if (const std::optional<Method> of = arrays.empty() ? method : method.underlying())
      root.set(Entry::given(name, "of", of->data().specification));
    if (arrays.empty()) root.set(array_entry({"weights", std::vector<Constant>{1}}, name));
  }
  for (const CoefficientArray& array : arrays) root.set(array_entry(array, name));
  if (const std::optional<Method>& starter = method.data().starter)
    root.set(Entry::given(name, "starter", starter->data().specification));
  if (const ProblemClass needs = method.data().needs; needs != ProblemClass{})
    root.set(parse_document("needs = " + needs_text(needs), name).at("needs"));
  return root;
}

}  // namespace

Entry& entry_at(Entry& document, const EntryPath& path) {
  Entry* entry = &document;
  for (const std::size_t k : path) entry = &entry->children.at(k);
  return *entry;
}

const Entry& entry_at(const Entry& document, const EntryPath& path) {
  const Entry* entry = &document;
  for (const std::size_t k : path) entry = &entry->children.at(k);
  return *entry;
}

std::vector<FormulaEntry> formulas_in(const Entry& document) {
  std::vector<FormulaEntry> all;
  EntryPath path;
  collect_formulas(document, path, "", all);
  return all;
}

std::string method_file_text(const Method& method, Entry document) {
  const MethodFile* file = method.data().file.get();
  if (const std::string claims = claims_text(method.claims());
      file == nullptr || claims != file->claims)
    document.set(parse_document("claims = { " + claims + " }", method.name()).at("claims"));
  for (Entry& entry : document.children) {
    if (entry.key == "of" || entry.key == "problem" || entry.key == "starter" ||
        (entry.key == "conserved_on" && entry.kind == Entry::Kind::text))
      entry.content =
          from_anywhere(entry.content, file != nullptr && entry.line > 0 ? file->folder : "");
  }
  return toml_text(document);
}

std::string file_that_names(const Method& method) {
  Entry root = parse_document("family = 'composition'\nweights = [1]", method.name());
  root.set(Entry::given(method.name(), "of", method.data().specification));
  return method_file_text(method, std::move(root));
}

std::string method_file_text(const Method& method) {
  const MethodFile* file = method.data().file.get();
  return method_file_text(method, file != nullptr ? file->document : document_of_generated(method));
}

}  // namespace driftless::detail
