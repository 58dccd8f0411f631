#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/reading/catalogue.hpp>
#include <driftless/methods/detail/reading/claims_file.hpp>
#include <driftless/methods/detail/reading/method_file.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>

namespace driftless {
namespace detail {
namespace {

/// Verdicts name the lines of a file, so a saved one must not outlive them.
std::string lines_of(const Entry& entry) {
  std::string lines = std::to_string(entry.line) + " ";
  for (const Entry& child : entry.children) lines += lines_of(child);
  return lines;
}

/// The coefficients of a series are polynomials in those of the method, and far longer than they.
void require_short(const Constant& value, const Entry& place) {
  constexpr std::size_t most_bits = 32'768;
  const Rational* exact = value.rational();
  if (exact != nullptr && std::max(mpz_sizeinbase(exact->get_num_mpz_t(), 2),
                                   mpz_sizeinbase(exact->get_den_mpz_t(), 2)) > most_bits) {
    place.fail(fmt::format(
        "an exact constant of a method is too large: the limit is {} bits above and below the bar",
        most_bits));
  }
}

MethodData read_document(const Entry& typed, const std::string& name,
                         const Surroundings& surroundings, Specification* options,
                         Rounding& rounding, std::size_t depth,
                         const std::map<std::string, Constant>& given = {}) {
  const Entry* edited = rounding.edited.get();
  const bool is_edited =
      edited != nullptr && edited->place() == typed.place() && edited->key == typed.key;
  const Entry& root = is_edited ? *edited : typed;
  // An edited document has the options written in.
  if (is_edited) options = nullptr;
  if (root.find("family") == nullptr && root.find("start") != nullptr) {
    root.fail("this is a problem file, where a method is wanted");
  }
  check_format(root);
  MethodReader reader(options, &root, surroundings, rounding, depth);
  reader.method.name = root.text_or("name", name);
  reader.method.description = root.text_or("description", "");
  if (!rounding.is_moved()) reader.method.source = root.serialised() + lines_of(root);
  for (const auto& [key, value] : given) {
    reader.scope().bind(key, reader.graph().constant(value), root);
    reader.method.source += value.approximate(1024).text();
  }
  root.locate([&] { read_family(reader); });
  reader.finish();
  if (!rounding.is_moved()) reader.keep_file(reader.document());
  return std::move(reader.method);
}

using Loader = std::function<MethodData(Rounding&)>;

Method load_with(const Loader& loader, std::optional<int> digits, std::vector<Rational> moves = {},
                 const std::shared_ptr<const Entry>& edited = nullptr,
                 const FreeValues& values = {}) {
  Rounding rounding(std::move(moves), digits);
  rounding.values = values;
  rounding.edited = edited;
  MethodData data = loader(rounding);
  if (digits) data.source += fmt::format("digits {}", *digits);
  data.numbers = rounding.numbers();
  data.reload = [=](std::vector<Rational> other) {
    return load_with(loader, digits, std::move(other), edited, values);
  };
  data.with_values = [=](const FreeValues& other, bool is_trial) {
    return load_with(loader, digits, std::vector<Rational>(is_trial ? 1 : 0), edited, other);
  };
  data.edit = [=](const Entry& document, bool is_trial) {
    // One move of size 0 makes it a trial.
    return load_with(loader, digits, std::vector<Rational>(is_trial ? 1 : 0),
                     std::make_shared<const Entry>(document));
  };
  data.trusting = [=](int count) { return load_with(loader, count, {}, edited, values); };
  data.restoration = std::make_shared<RestorationSlot>();
  return Method(std::make_shared<const MethodData>(std::move(data)));
}

}  // namespace

MethodReader::MethodReader(Specification* options, const Entry* file, Surroundings surroundings,
                           Rounding& rounding, std::size_t depth)
    : options_(options),
      file_(file),
      surroundings_(std::move(surroundings)),
      rounding_(rounding),
      depth_(depth),
      scope_(graph_),
      asked_{"format", "name", "description"} {
  // A file of the first release may have a parameter of this name, and then the option is for that.
  const Entry* parameters = key("parameters");
  const bool is_parameter = parameters != nullptr && parameters->find("digits") != nullptr;
  std::optional<Entry> digits;
  if (const Entry* in_file = key("digits")) digits = *in_file;
  if (file != nullptr && !is_parameter) digits = setting("digits");
  if (digits) trusted_digits_ = static_cast<int>(digits->integer(1, limits::trusted_digits));
  scope_.read_literals_with([this](const Literal& literal) {
    method.has_own_numbers = true;
    return rounding_.read(literal, trusted_digits_);
  });
  if (parameters != nullptr) read_parameters(*parameters);
}

const FreeValue* MethodReader::free_value(const std::string& name) const {
  const auto found = rounding_.values.find(name);
  return depth_ == 0 && found != rounding_.values.end() ? &found->second : nullptr;
}

void MethodReader::read_parameters(const Entry& table) {
  std::vector<Entry> entries;
  for (const Entry& typed : table.table()) {
    const std::optional<Entry> option =
        options_ != nullptr ? options_->take(typed.key) : std::nullopt;
    const FreeValue* value = free_value(typed.key);
    if (value != nullptr && value->exact) {
      scope_.bind(typed.key, graph_.constant(*value->exact), typed);
      continue;
    }
    Entry& entry = entries.emplace_back(option.value_or(typed));
    if (value != nullptr) entry.content = value->text;
    if (option || value != nullptr) taken_parameters_.push_back(entry);
  }
  scope_.define(entries);
  for (const Entry& entry : entries)
    require_short(method.parameters[entry.key] = graph_.value(scope_.names().at(entry.key)), entry);
}

Constant MethodReader::read_parameter(const std::string& name, Entry& entry) {
  const FreeValue* value = free_value(name);
  if (value != nullptr && value->exact) return *value->exact;
  if (value != nullptr) entry.content = value->text;
  return method.parameters[name] = constant(entry);
}

Constant MethodReader::real_option(const std::string& key_name, const Constant& otherwise) {
  if (!setting(key_name))
    taken_options_.push_back(Entry::given(method.name, key_name, otherwise.text()));
  return read_parameter(key_name, taken_options_.back());
}

std::vector<Constant> MethodReader::real_options(const Entry& list) {
  std::vector<Entry> entries = listed_values(list);
  const auto taken = std::ranges::find(taken_options_, list.key, &Entry::key);
  if (taken == taken_options_.end()) return constants(entries);
  std::vector<Constant> values;
  std::vector<std::string> texts;
  for (Entry& entry : entries) {
    values.push_back(read_parameter(fmt::format("{}{}", list.key, values.size() + 1), entry));
    texts.push_back(entry.content);
  }
  taken->content = joined(texts, ",");
  return values;
}

std::string MethodReader::options_text() const {
  std::vector<std::string> options;
  std::string last;
  for (const Entry& option : taken_options_)
    (option.key == "of" ? last : options.emplace_back()) = option.key + "=" + option.content;
  if (!last.empty()) options.push_back(last);
  return ":" + joined(options, ",");
}

const Entry* MethodReader::key(const std::string& name) {
  asked_.push_back(name);
  return file_ == nullptr ? nullptr : file_->find(name);
}

const Entry& MethodReader::required_key(const std::string& name) {
  if (key(name) == nullptr) {
    // A misspelt key is the likelier fault.
    for (const Entry& entry : file_->table()) {
      if (lower_case(entry.key) == lower_case(name))
        entry.fail(unknown_name("key", entry.key, {name}));
    }
  }
  return file_->at(name);
}

std::optional<Entry> MethodReader::setting(const std::string& key_name) {
  const Entry* in_file = key(key_name);
  if (options_ != nullptr) {
    if (auto option = options_->take(key_name)) return taken_options_.emplace_back(*option);
  }
  return in_file == nullptr ? std::nullopt : std::optional(*in_file);
}

std::size_t MethodReader::count(const std::string& key_name, std::size_t otherwise,
                                std::size_t least, std::size_t most) {
  const auto entry = setting(key_name);
  if (!entry) return otherwise;
  return static_cast<std::size_t>(
      entry->integer(static_cast<long>(least), static_cast<long>(most)));
}

Constant MethodReader::constant(const Entry& entry) {
  Constant value = scope_.read_constant(entry);
  require_short(value, entry);
  return value;
}

std::vector<Constant> MethodReader::constants(const std::vector<Entry>& entries) {
  std::vector<Constant> values;
  values.reserve(entries.size());
  for (const Entry& entry : entries) values.push_back(constant(entry));
  return values;
}

std::vector<std::string> MethodReader::names(const std::string& key_name) {
  std::vector<std::string> all;
  if (const std::optional<Entry> option = setting(key_name)) {
    for (const Entry& entry : listed_values(*option)) all.push_back(entry.text());
  }
  return all;
}

Method MethodReader::underlying(const std::string& otherwise) {
  const Entry entry = setting("of").value_or(Entry::given(method.name, "of", otherwise));
  if (entry.text().empty()) entry.fail("name the underlying method");
  Method of = one_step_method(
      entry, "a composition, an adjoint or a correction of its steps has no meaning");
  underlying_ = entry.text();
  return of;
}

Method MethodReader::one_step_method(const Entry& entry, const std::string& rule) {
  constexpr std::size_t deepest = 16;
  if (depth_ >= deepest) {
    entry.fail(fmt::format("circular definition, or methods nested more than {} deep: '{}'",
                           deepest, entry.text()));
  }
  MethodData data =
      entry.locate([&] { return read_method(entry.text(), surroundings_, rounding_, depth_ + 1); });
  if (data.family->facts().solver)
    entry.fail("a whole solver takes no single steps, so no method can be built on it");
  if (data.family->facts().memory.has_memory())
    entry.fail(fmt::format("{} has memory, and {}", data.name, rule));
  method.source += data.source;
  method.warnings.insert(method.warnings.end(), data.warnings.begin(), data.warnings.end());
  data.numbers = rounding_.numbers();
  return Method(std::make_shared<const MethodData>(std::move(data)));
}

Method MethodReader::adjoint_of_underlying() {
  return Method(std::make_shared<const MethodData>(
      read_method("adjoint:of=" + underlying_, surroundings_, rounding_, depth_)));
}

bool MethodReader::has_asked_for(const std::string& name) const {
  return std::ranges::count(asked_, name) > 0;
}

void MethodReader::keep_file(Entry document) {
  for (const Entry& option : taken_parameters_)
    std::ranges::find(document.children, "parameters", &Entry::key)->set(option);
  for (Entry option : taken_options_) {
    if (option.key != "of" && listed_values(option).size() > 1) {
      option.children = listed_values(option);
      option.kind = Entry::Kind::array;
    }
    document.set(std::move(option));
  }
  if (const std::optional<int> digits = rounding_.digits_for_all())
    document.set(Entry::given(method.name, "digits", std::to_string(*digits)));
  for (Entry& matrix : document.children) {
    if (std::ranges::count(lack_first_row_, matrix.key) == 0) continue;
    Entry empty = matrix;
    empty.children.clear();
    matrix.children.insert(matrix.children.begin(), std::move(empty));
  }
  MethodFile file{std::move(document),
                  surroundings_.folder,
                  {},
                  claims_text(method.claims),
                  options_ != nullptr && options_->is_in_catalogue() && file_->line > 0};
  for (const auto& [name, node] : scope_.names()) file.constants.emplace(name, graph_.value(node));
  method.file = std::make_shared<const MethodFile>(std::move(file));
}

void MethodReader::finish() {
  if (file_ != nullptr) file_->allow_keys(asked_);
  if (options_ != nullptr) options_->finish();
  // The formulas of a scheme leave their constants in the graph.
  for (NodeId node = 0; file_ != nullptr && node < graph_.size(); ++node) {
    if (graph_.is_constant(node)) require_short(graph_.value(node), *file_);
  }
}

MethodData read_method(std::string_view specification, const Surroundings& surroundings,
                       Rounding& rounding, std::size_t depth) {
  Specification options(specification, "method", catalogue_names(), surroundings);
  const std::string name = options.default_name();
  MethodData data;
  std::string own(specification);
  if (const std::optional<Entry> root = options.document("methods/catalogue")) {
    data = read_document(*root, name, options.surroundings(), &options, rounding, depth);
  } else if (const std::optional<Entry> plain =
                 file_of_generator(name, std::string(specification))) {
    data = read_document(*plain, name, surroundings, &options, rounding, depth);
  } else {
    MethodReader reader(&options, nullptr, surroundings, rounding, depth);
    reader.method.name = name;
    generate(name, reader);
    reader.finish();
    if (depth == 0 && !rounding.values.empty()) own = name + reader.options_text();
    data = std::move(reader.method);
  }
  data.name += options.suffix();
  data.specification = own;
  return data;
}

Method load_method(std::string_view specification, const Surroundings& surroundings,
                   std::optional<int> digits) {
  return load_with([text = std::string(specification), surroundings](
                       Rounding& rounding) { return read_method(text, surroundings, rounding, 0); },
                   digits);
}

}  // namespace detail

Method load_method(std::string_view specification) {
  return load_method(specification, LoadOptions{});
}

Method load_method(std::string_view specification, int digits) {
  return load_method(specification, LoadOptions{digits});
}

Method load_method(std::string_view specification, const LoadOptions& options) {
  if (options.digits && (*options.digits < 1 || *options.digits > detail::limits::trusted_digits)) {
    throw InputError(fmt::format("the digits given must be from 1 to {}, not {}",
                                 detail::limits::trusted_digits, *options.digits));
  }
  const detail::Surroundings surroundings;
  surroundings.documents->may_run_programs = options.run_programs;
  return detail::load_method(specification, surroundings, options.digits);
}

Method make_method(const MethodDescription& description) {
  using detail::Entry;
  const auto entry = [&](const std::string& key, const std::string& text,
                         Entry::Kind kind = Entry::Kind::text) {
    Entry result = Entry::given(description.name, key, text);
    result.kind = kind;
    return result;
  };
  // The family's own reader checks the arrays, as it does those of a file. Exact numbers get there
  // under names, and rounded ones as decimals.
  std::map<std::string, Constant> given;
  const auto number = [&](const std::string& key, const Constant& value) {
    const std::optional<int> digits = description.digits;
    if (digits)
      return entry(key, value.approximate(bits_for_digits(*digits) + 64).text(*digits + 2));
    const std::string name = fmt::format("number{}", given.size());
    given.emplace(name, value);
    return entry(key, name);
  };
  Entry root = entry("", "", Entry::Kind::table);
  root.children.push_back(entry("family", description.family));
  if (description.digits) {
    root.children.push_back(entry("digits", std::to_string(*description.digits)));
    static_cast<void>(root.children.back().integer(1, detail::limits::trusted_digits));
  }
  if (!description.of.empty()) root.children.push_back(entry("of", description.of));
  for (const auto& [key, values, is_matrix] : description.coefficients) {
    Entry rows = entry(key, "", Entry::Kind::array);
    for (std::size_t i = 0; i < values.rows(); ++i) {
      Entry& row = rows.children.emplace_back(entry(key, "", Entry::Kind::array));
      for (const Constant& value : values.row(i)) row.children.push_back(number(key, value));
    }
    root.children.push_back(is_matrix ? rows : rows.children.at(0));
  }
  const auto loader = [=, name = description.name,
                       surroundings = detail::Surroundings{}](detail::Rounding& rounding) {
    return detail::read_document(root, name, surroundings, nullptr, rounding, 0, given);
  };
  return detail::load_with(loader, std::nullopt).with_claims(description.claims);
}

Method parse_method(std::string_view text, const std::string& file) {
  const std::filesystem::path path = file;
  const auto loader = [root = detail::parse_document(text, file), name = path.stem().string(),
                       surroundings =
                           detail::Surroundings{path.parent_path()}](detail::Rounding& rounding) {
    return detail::read_document(root, name, surroundings, nullptr, rounding, 0);
  };
  return detail::load_with(loader, std::nullopt);
}

}  // namespace driftless
