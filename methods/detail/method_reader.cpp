#include <fmt/core.h>

#include <driftless/methods/detail/catalogue.hpp>
#include <driftless/methods/detail/method_reader.hpp>
#include <driftless/numerics/detail/text.hpp>

namespace driftless {
namespace detail {
namespace {

MethodData read_document(const Entry& root, const std::string& name,
                         const Surroundings& surroundings, Specification* options,
                         Rounding& rounding, std::size_t depth) {
  if (root.find("family") == nullptr && root.find("start") != nullptr) {
    root.fail("this is a problem file, where a method is wanted");
  }
  check_format(root);
  MethodReader reader(options, &root, surroundings, rounding, depth);
  reader.method.name = root.text_or("name", name);
  reader.method.description = root.text_or("description", "");
  reader.method.source = root.serialised();
  root.locate([&] { read_family(reader); });
  reader.finish();
  return std::move(reader.method);
}

using Loader = std::function<MethodData(Rounding&)>;

Method load_with(const Loader& loader, std::vector<int> moves = {}) {
  Rounding rounding{std::move(moves), {}, {}};
  MethodData data = loader(rounding);
  data.digits_given = rounding.fewest_digits;
  data.rounded_count = rounding.seen.size();
  data.reload = [loader](std::vector<int> other) { return load_with(loader, std::move(other)); };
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
  scope_.read_decimals_with([&rounding](const Formula& decimal) { return rounding.read(decimal); });
  if (const Entry* parameters = key("parameters")) {
    std::vector<Entry> entries;
    for (const Entry& entry : parameters->table()) {
      entries.push_back(options != nullptr ? options->take(entry.key).value_or(entry) : entry);
    }
    scope_.define(entries);
  }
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
    if (auto option = options_->take(key_name)) return option;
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

std::vector<Constant> MethodReader::constants(const std::vector<Entry>& entries) {
  std::vector<Constant> values;
  values.reserve(entries.size());
  for (const Entry& entry : entries) values.push_back(constant(entry));
  return values;
}

Method MethodReader::underlying(const std::string& otherwise) {
  constexpr std::size_t deepest = 16;
  const Entry entry = setting("of").value_or(Entry::given(method.name, "of", otherwise));
  if (entry.text().empty()) entry.fail("name the underlying method");
  if (depth_ == deepest) {
    entry.fail(fmt::format("circular definition, or methods nested more than {} deep: '{}'",
                           deepest, entry.text()));
  }
  MethodData data =
      entry.locate([&] { return read_method(entry.text(), surroundings_, rounding_, depth_ + 1); });
  method.source += data.source;
  method.warnings.insert(method.warnings.end(), data.warnings.begin(), data.warnings.end());
  data.digits_given = rounding_.fewest_digits;
  return Method(std::make_shared<const MethodData>(std::move(data)));
}

void MethodReader::finish() {
  if (std::holds_alternative<RungeKutta>(method.family) ||
      std::holds_alternative<ContinuousStage>(method.family)) {
    if (const auto solver = setting("solver")) {
      method.solver = static_cast<StageSolver>(solver->choice({"auto", "eigenbasis", "full"}));
    }
  }
  if (file_ != nullptr) file_->allow_keys(asked_);
  if (options_ != nullptr) options_->finish();
}

MethodData read_method(std::string_view specification, const Surroundings& surroundings,
                       Rounding& rounding, std::size_t depth) {
  Specification options(specification, "method", catalogue_methods(), surroundings);
  const std::string name = options.default_name();
  MethodData data;
  if (const std::optional<Entry> root = options.document("methods/catalogue")) {
    data = read_document(*root, name, options.surroundings(), &options, rounding, depth);
  } else {
    MethodReader reader(&options, nullptr, surroundings, rounding, depth);
    reader.method.name = name;
    generate(name, reader);
    reader.finish();
    data = std::move(reader.method);
  }
  data.name += options.suffix();
  return data;
}

Method load_method(std::string_view specification, const Surroundings& surroundings) {
  return load_with([text = std::string(specification), surroundings](Rounding& rounding) {
    return read_method(text, surroundings, rounding, 0);
  });
}

}  // namespace detail

Method load_method(std::string_view specification) {
  return detail::load_method(specification, {});
}

Method parse_method(std::string_view text, const std::string& file) {
  return detail::load_with([source = std::string(text), file](detail::Rounding& rounding) {
    const std::filesystem::path path = file;
    return detail::read_document(detail::parse_document(source, file), path.stem().string(),
                                 {path.parent_path()}, nullptr, rounding, 0);
  });
}

}  // namespace driftless
