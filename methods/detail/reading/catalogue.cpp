#include <algorithm>
#include <map>

#include <fmt/format.h>

#include <driftless/detail/families.hpp>
#include <driftless/files/detail/embedded.hpp>
#include <driftless/methods/detail/reading/catalogue.hpp>
#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>

namespace driftless::detail {
namespace {

constexpr const char* catalogue_folder = "methods/catalogue";

const std::vector<FamilyEntries>& families() {
  static const auto all = []<class... Fs>(FamilyList<Fs...>) {
    return std::vector<FamilyEntries>{Fs::entries()...};
  }(Families{});
  return all;
}

/// Null for a name that is a file.
const Generator* generator_named(const std::string& name) {
  for (const FamilyEntries& family : families()) {
    const auto found = std::ranges::find(family.generators, name, &Generator::name);
    if (found != family.generators.end()) return &*found;
  }
  return nullptr;
}

/// A family may derive its claims from those of the method that it is built on.
void inherit_lower_bounds(MethodData& method) {
  if (const std::optional<Method> of = method.family->facts().underlying)
    method.claims.lower_bounds = of->claims().lower_bounds;
}

}  // namespace

void generate(const std::string& name, MethodReader& reader) {
  const Generator& generator = *generator_named(name);
  reader.method.description = generator.description;
  generator.fill(reader);
  inherit_lower_bounds(reader.method);
  if (!reader.has_asked_for("needs")) read_needs(reader);
}

std::optional<Entry> file_of_generator(const std::string& name, const std::string& origin) {
  const Generator& generator = *generator_named(name);
  const auto family = std::ranges::find(families(), generator.fill, &FamilyEntries::read);
  if (family == families().end()) return std::nullopt;
  Entry root = Entry::given(origin, "", "");
  root.kind = Entry::Kind::table;
  root.set(Entry::given(origin, "description", generator.description));
  root.set(Entry::given(origin, "family", family->name));
  return root;
}

void read_family(MethodReader& reader) {
  std::vector<std::string> names;
  for (const FamilyEntries& family : families()) {
    if (family.read != nullptr) names.emplace_back(family.name);
  }
  const std::string name = names[reader.required_key("family").choice(names)];
  std::ranges::find(families(), name, &FamilyEntries::name)->read(reader);
  if (!reader.has_asked_for("needs")) read_needs(reader);
  // A family whose claims depend on its options has read them itself.
  if (!reader.has_asked_for("claims")) {
    inherit_lower_bounds(reader.method);
    if (const Entry* claims = reader.key("claims")) read_claims(*claims, reader.method.claims);
  }
  if (const Entry* known = reader.key("known_failures"))
    read_known_failures(*known, reader.method.claims);
}

bool holds_no_coefficient(const std::string& key) {
  constexpr std::array common{"format", "name",           "description", "family",
                              "claims", "known_failures", "needs",       "digits",
                              "of",     "starter",        "conserved_on"};
  return std::ranges::count(common, key) > 0 ||
         std::ranges::any_of(families(), [&](const FamilyEntries& family) {
           return std::ranges::count(family.setting_keys, key) > 0;
         });
}

const std::vector<std::string>& catalogue_names() {
  static const std::vector<std::string> all = [] {
    std::vector<std::string> names = embedded_names(catalogue_folder);
    for (const FamilyEntries& family : families()) {
      for (const Generator& generator : family.generators) names.emplace_back(generator.name);
    }
    std::ranges::sort(names);
    return names;
  }();
  return all;
}

std::vector<std::string> catalogue_instances() {
  std::vector<std::string> instances;
  for (const std::string& name : catalogue_names()) {
    const Generator* generator = generator_named(name);
    std::vector<std::string> options = generator != nullptr
                                           ? generator->instances
                                           : facts_of(driftless::load_method(name)).variants;
    if (generator == nullptr && options.empty()) options.emplace_back();
    for (const std::string& option : options)
      instances.push_back(option.empty() ? name : fmt::format("{}:{}", name, option));
  }
  return instances;
}

std::vector<std::pair<std::string, std::vector<std::string>>> catalogue_by_family() {
  std::multimap<std::string, std::string> files;
  for (const std::string& name : embedded_names(catalogue_folder))
    files.emplace(driftless::load_method(name).family(), name);
  std::vector<std::pair<std::string, std::vector<std::string>>> groups;
  for (const FamilyEntries& family : families()) {
    std::vector<std::string> names;
    names.reserve(family.generators.size() + files.count(family.name));
    for (const Generator& generator : family.generators) names.emplace_back(generator.name);
    for (auto [file, end] = files.equal_range(family.name); file != end; ++file)
      names.push_back(file->second);
    std::ranges::sort(names);
    groups.emplace_back(family.name, std::move(names));
  }
  return groups;
}

std::string catalogue_description(const std::string& name) {
  const Generator* generator = generator_named(name);
  return generator != nullptr ? generator->description : driftless::load_method(name).description();
}

}  // namespace driftless::detail
