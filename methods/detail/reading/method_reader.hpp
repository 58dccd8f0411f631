#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <driftless/files/detail/specification.hpp>
#include <driftless/methods/detail/core/erased_family.hpp>
#include <driftless/methods/detail/core/method_data.hpp>
#include <driftless/methods/detail/reading/claims_file.hpp>
#include <driftless/methods/detail/reading/needs.hpp>
#include <driftless/methods/detail/reading/rounding.hpp>
#include <driftless/problems/detail/formula/scope.hpp>

namespace driftless::detail {

/// The settings of one method, which come from options or from its file; an option wins.
class MethodReader {
 public:
  /// `file` is null for a method that the catalogue generates.
  MethodReader(Specification* options, const Entry* file, Surroundings surroundings,
               Rounding& rounding, std::size_t depth);
  MethodReader(const MethodReader&) = delete;
  MethodReader& operator=(const MethodReader&) = delete;
  ~MethodReader() = default;

  /// An option, or else a key of the file.
  std::optional<Entry> setting(const std::string& key);
  /// A key that only a file can give.
  const Entry* key(const std::string& name);
  const Entry& required_key(const std::string& name);
  std::size_t count(const std::string& key, std::size_t otherwise, std::size_t least,
                    std::size_t most);
  Constant constant(const Entry& entry);
  std::vector<Constant> constants(const std::vector<Entry>& entries);
  /// A setting that holds a real number, or a list of them, and counts among the parameters.
  Constant real_option(const std::string& key, const Constant& otherwise);
  std::vector<Constant> real_options(const Entry& list);
  /// The names that an option lists; none if it is not given.
  std::vector<std::string> names(const std::string& key);
  /// The method named by `of`, or else `otherwise`.
  Method underlying(const std::string& otherwise);
  /// The method that an entry names. `rule` says why it may have no memory.
  Method one_step_method(const Entry& entry, const std::string& rule);
  /// The adjoint of the method that underlying() has read.
  Method adjoint_of_underlying();
  template <MethodFamily F>
  void set(F family) {
    method.family = erased(std::move(family));
  }

  /// The method's file, which a generated method does not have.
  [[nodiscard]] const Entry& document() const { return *file_; }
  /// Goes on with a document that says the same under other keys. Repairs then edit that one.
  void rewrite(Entry document) { file_ = &rewritten_.emplace(std::move(document)); }

  [[nodiscard]] bool has_asked_for(const std::string& name) const;
  /// Tells that the matrix under this key has its empty first row left off.
  void note_missing_row(const std::string& key) { lack_first_row_.push_back(key); }
  /// Records `document` as the method's file, with the options written in.
  void keep_file(Entry document);
  /// The options that were taken, as a specification has them after the name.
  [[nodiscard]] std::string options_text() const;
  /// Throws if an option or key was never asked for.
  void finish();

  Scope& scope() { return scope_; }
  Graph& graph() { return graph_; }
  Rounding& rounding() { return rounding_; }
  /// What the key `digits` says.
  [[nodiscard]] std::optional<int> trusted_digits() const { return trusted_digits_; }
  [[nodiscard]] const Surroundings& surroundings() const { return surroundings_; }

  MethodData method;

 private:
  /// The value that `name` is given from outside, or null.
  [[nodiscard]] const FreeValue* free_value(const std::string& name) const;
  /// Gives `entry` the text of that value.
  Constant read_parameter(const std::string& name, Entry& entry);
  void read_parameters(const Entry& table);

  Specification* options_;
  const Entry* file_;
  std::optional<Entry> rewritten_;
  Surroundings surroundings_;
  Rounding& rounding_;
  std::size_t depth_;
  Graph graph_;
  Scope scope_;
  std::vector<std::string> asked_;
  std::optional<int> trusted_digits_;
  std::string underlying_;
  std::vector<Entry> taken_options_, taken_parameters_;
  std::vector<std::string> lack_first_row_;
};

/// Loads a method as a part of another, with which it shares `rounding`.
MethodData read_method(std::string_view specification, const Surroundings& surroundings,
                       Rounding& rounding, std::size_t depth);

Method load_method(std::string_view specification, const Surroundings& surroundings,
                   std::optional<int> digits = {});

}  // namespace driftless::detail
