#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <driftless/files/error.hpp>

namespace driftless::detail {

/// An InputError that already names its file and line.
class LocatedError : public InputError {
 public:
  using InputError::InputError;
};

/// A value of a TOML file. Numbers are text, as typed, and tables keep the order of the file.
/// The accessors throw errors that name file, line and key.
struct Entry {
  enum class Kind : std::uint8_t { text, array, table };

  Kind kind = Kind::text;
  std::string key;
  std::string content;
  std::vector<Entry> children;
  std::shared_ptr<const std::string> file;
  /// 0 for a value that comes from the command line.
  std::size_t line = 0;
  std::size_t last_line = 0;

  /// A value that is not from a file; `origin` stands in messages for file and line.
  static Entry given(const std::string& origin, std::string key, std::string content);

  [[noreturn]] void fail(std::string_view cause) const;
  [[nodiscard]] std::string place() const;
  /// Its keys and values, without layout or comments: equal for entries that say the same.
  [[nodiscard]] std::string serialised() const;
  /// The keys of a table.
  [[nodiscard]] std::vector<std::string> keys() const;

  [[nodiscard]] const std::string& text() const;
  [[nodiscard]] bool boolean() const;
  [[nodiscard]] long integer(long lowest, long highest) const;
  /// The position of the text among `choices`, in any letter case.
  [[nodiscard]] std::size_t choice(const std::vector<std::string>& choices) const;
  [[nodiscard]] const std::vector<Entry>& array() const;
  /// An array of `size` values, where `reason` says why that many.
  [[nodiscard]] const std::vector<Entry>& array(std::size_t size, std::string_view reason) const;
  /// An array, or a single value as an array of one.
  [[nodiscard]] std::vector<Entry> list() const;
  [[nodiscard]] const std::vector<Entry>& table() const;

  [[nodiscard]] const Entry* find(std::string_view name) const;
  [[nodiscard]] const Entry& at(std::string_view name) const;
  [[nodiscard]] std::string text_or(std::string_view name, const std::string& otherwise) const;
  void allow_keys(const std::vector<std::string>& known) const;

  /// Adds a key to a table, or replaces it.
  void set(Entry member);
  void erase(std::string_view name);

  /// Runs `action`, and gives this place to any InputError that has none.
  template <class Action>
  decltype(auto) locate(Action action) const {
    try {
      return action();
    } catch (const LocatedError&) {
      throw;
    } catch (const InputError& error) {
      fail(error.what());
    }
  }
};

/// `bytes` in any encoding that decode_text knows; `file` is for messages.
Entry parse_document(std::string_view bytes, const std::string& file);

/// A table as the text of a file, which reads back as the same keys and values.
std::string toml_text(const Entry& root);

/// Refuses a file whose optional `format` key is from a later release.
void check_format(const Entry& root);

}  // namespace driftless::detail
