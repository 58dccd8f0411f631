#include <algorithm>

#include <fmt/format.h>

#include <driftless/files/detail/embedded.hpp>
#include <driftless/files/detail/encoding.hpp>
#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/specification.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless::detail {
namespace {

bool is_file(const std::filesystem::path& path, const Documents& documents) {
  if (documents.has(path.string())) return true;
  std::error_code ignored;
  return std::filesystem::exists(path, ignored) && !std::filesystem::is_directory(path, ignored);
}

}  // namespace

bool Documents::has(const std::string& name) const {
  const std::scoped_lock lock(mutex_);
  return known_.contains(name);
}

bool Documents::holds_file(const std::filesystem::path& file) const {
  const std::scoped_lock lock(mutex_);
  std::error_code ignored;
  return std::ranges::any_of(known_, [&](const auto& known) {
    return std::filesystem::equivalent(known.first, file, ignored);
  });
}

Entry Documents::get(const std::string& name, const std::function<Entry()>& read) {
  const std::scoped_lock lock(mutex_);
  auto found = known_.find(name);
  if (found == known_.end()) found = known_.emplace(name, read()).first;
  return found->second;
}

Specification::Specification(std::string_view text, std::string_view kind,
                             const std::vector<std::string>& catalogue,
                             const Surroundings& surroundings)
    : text_(text), surroundings_(surroundings) {
  const std::filesystem::path& folder = surroundings.folder;
  std::size_t end = std::min(text.find(':'), text.size());
  const std::string head(trimmed(text.substr(0, end)));
  if (surroundings_.own) own_ = surroundings_.own->find(head);
  if (own_ != nullptr) {
    name_ = head;
  } else if (std::ranges::find(catalogue, lower_case(head)) != catalogue.end()) {
    name_ = lower_case(head);
  } else {
    // A path may hold colons itself.
    end = text.size();
    while (end != std::string_view::npos && end > 0 &&
           !is_file(folder / text.substr(0, end), *surroundings.documents)) {
      end = text.rfind(':', end - 1);
    }
    if (end == std::string_view::npos || end == 0) {
      if (head.find_first_of("/.") != std::string::npos) {
        throw InputError(fmt::format("{}: no such {} file", (folder / head).string(), kind));
      }
      throw InputError(fmt::format("{} (`driftless list {}s` shows all)",
                                   unknown_name(kind, head, catalogue), kind));
    }
    file_ = folder / text.substr(0, end);
    surroundings_ = {file_.parent_path(), nullptr, surroundings.documents};
  }
  suffix_ = text.substr(end);
  if (!suffix_.empty()) parse_options(text.substr(end + 1));
}

std::optional<Entry> Specification::document(const std::string& catalogue_folder) const {
  if (own_ != nullptr) return *own_;
  Documents& documents = *surroundings_.documents;
  if (name_.empty()) {
    return documents.get(file_.string(), [&] {
      return parse_document(read_file(file_, limits::file_bytes), file_.string());
    });
  }
  const auto text = embedded_file(catalogue_folder, name_);
  if (!text) return std::nullopt;
  // No path starts with a null character.
  return documents.get('\0' + catalogue_folder + name_,
                       [&] { return parse_document(*text, name_); });
}

void Specification::parse_options(std::string_view options) {
  while (!trimmed(options).empty()) {
    std::string_view piece = options.substr(0, options.find(','));
    const std::size_t equals = piece.find('=');
    if (equals == std::string_view::npos) {
      if (options_.empty()) {
        throw InputError(fmt::format("{}: an option has the form key=value", text_));
      }
      options_.back().content += fmt::format(",{}", piece);
    } else {
      const std::string key(trimmed(piece.substr(0, equals)));
      if (lower_case(key) == "of") piece = options;
      if (std::ranges::find(options_, key, &Entry::key) != options_.end()) {
        throw InputError(fmt::format("{}: the option '{}' is given twice", text_, key));
      }
      options_.push_back(Entry::given(text_, key, std::string(trimmed(piece.substr(equals + 1)))));
    }
    options.remove_prefix(std::min(piece.size() + 1, options.size()));
  }
}

std::optional<Entry> Specification::take(const std::string& key) {
  asked_.push_back(key);
  auto found = std::ranges::find(options_, key, &Entry::key);
  if (found == options_.end()) return std::nullopt;
  Entry option = std::move(*found);
  options_.erase(found);
  return option;
}

std::vector<std::string> Specification::keys_left() const {
  std::vector<std::string> keys;
  keys.reserve(options_.size());
  for (const Entry& option : options_) keys.push_back(option.key);
  return keys;
}

void Specification::finish() const {
  if (options_.empty()) return;
  if (asked_.empty()) throw InputError(fmt::format("{}: takes no options", text_));
  throw InputError(
      fmt::format("{}: {}", text_, unknown_name("option", options_.front().key, asked_)));
}

std::vector<Entry> listed_values(const Entry& option) {
  if (option.kind == Entry::Kind::array) return option.array();
  std::string text(trimmed(option.text()));
  if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
  std::ranges::replace(text, ';', ',');
  std::vector<Entry> values;
  for (std::string& part : split(text, ',')) {
    values.push_back(option);
    values.back().content = std::move(part);
  }
  return values;
}

}  // namespace driftless::detail
