#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <driftless/files/detail/document.hpp>

namespace driftless::detail {

/// The documents that one method is made of. Each is read once, so that loading the method again
/// with moved coefficients cannot meet an edited file or an empty pipe.
class Documents {
 public:
  [[nodiscard]] bool has(const std::string& name) const;
  Entry get(const std::string& name, const std::function<Entry()>& read);

  /// Whether one of them has been read from this file.
  [[nodiscard]] bool holds_file(const std::filesystem::path& file) const;

  /// The user has allowed them to start programs.
  bool may_run_programs = false;

 private:
  mutable std::mutex mutex_;
  std::map<std::string, Entry> known_;
};

/// Where a name is looked for, besides the catalogue.
struct Surroundings {
  /// Relative paths start here.
  std::filesystem::path folder = {};
  /// A table of definitions by name, such as a study file's [methods]. They come first.
  std::shared_ptr<const Entry> own = nullptr;
  std::shared_ptr<Documents> documents = std::make_shared<Documents>();
  /// A study file's [problems], which its methods may name.
  std::shared_ptr<const Entry> own_problems = nullptr;

  /// Those of a problem that a method names.
  [[nodiscard]] Surroundings of_problems() const { return {folder, own_problems, documents}; }
};

/// A catalogue name or a file, with options: "name:key=value,key=value,of=the rest".
class Specification {
 public:
  /// `kind` is "method" or "problem".
  Specification(std::string_view text, std::string_view kind,
                const std::vector<std::string>& catalogue, const Surroundings& surroundings);

  /// The name, or the stem of the file.
  [[nodiscard]] std::string default_name() const {
    return name_.empty() ? file_.stem().string() : name_;
  }
  /// The definition; empty for a catalogue name that has no file in `catalogue_folder`.
  [[nodiscard]] std::optional<Entry> document(const std::string& catalogue_folder) const;
  /// Those of the names within the definition.
  [[nodiscard]] const Surroundings& surroundings() const { return surroundings_; }
  [[nodiscard]] bool is_in_catalogue() const { return own_ == nullptr && !name_.empty(); }
  /// The options as typed, with their colon.
  [[nodiscard]] const std::string& suffix() const { return suffix_; }

  /// The option `key`, if it was given.
  std::optional<Entry> take(const std::string& key);
  /// The options that no take() has asked for.
  [[nodiscard]] std::vector<std::string> keys_left() const;
  /// Throws if an option was given that no take() asked for.
  void finish() const;

 private:
  void parse_options(std::string_view options);

  std::string text_;
  std::string name_;
  std::filesystem::path file_;
  Surroundings surroundings_;
  const Entry* own_ = nullptr;
  std::string suffix_;
  std::vector<Entry> options_;
  std::vector<std::string> asked_;
};

/// The values of an option such as "weights=1/3,2/3", "[1/3,2/3]" or "1/3;2/3".
std::vector<Entry> listed_values(const Entry& option);

}  // namespace driftless::detail
