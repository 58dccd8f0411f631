#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include <driftless/files/detail/pasted/comments.hpp>

namespace driftless::detail {

/// A place in the text of a file, which knows the comments of the languages that people paste from.
class Scanner {
 public:
  Scanner(std::string_view source, const std::string& file)
      : source_(source),
        rest_(source),
        file_(file),
        rules_(std::make_shared<const CommentRules>(source)) {}

  [[nodiscard]] std::string_view rest() const { return rest_; }
  [[nodiscard]] std::string_view passed() const {
    return source_.substr(0, source_.size() - rest_.size());
  }
  [[nodiscard]] std::size_t line() const { return line_; }
  [[nodiscard]] bool at(std::string_view text) const { return rest_.starts_with(text); }
  [[nodiscard]] bool at_line_end() const { return rest_.empty() || at("\n"); }
  [[nodiscard]] bool at_string() const;
  /// '#' starts one anywhere, and the signs of other languages where they can mean nothing else.
  [[nodiscard]] bool at_comment() const;

  std::string_view advance(std::size_t count);
  bool take(std::string_view text);
  /// Skips the mark at the end of a line that says that it goes on, and the line break.
  bool take_continuation();
  /// Skips blanks and comments within the line.
  void skip_blanks();
  /// Skips line breaks too. Returns whether there was one.
  bool skip_space();
  /// A string with its quotes, which are made straight if they were typographic.
  std::string take_string();

  /// What is a comment depends on the array that it is in. Takes the bracket that closes that, or
  /// nothing outside one, and returns what was set before.
  std::string_view enter(std::string_view closer) { return std::exchange(closer_, closer); }
  [[nodiscard]] bool is_in_array() const { return !closer_.empty(); }
  /// In a statement that is known to be C, only its own comments are comments.
  void set_in_c(bool is_in_c) { is_in_c_ = is_in_c; }
  /// How many of the lines so far were continued as in Fortran.
  [[nodiscard]] std::size_t ampersands() const { return ampersands_; }

  /// Throws with the file, the line and its text. Line 0 is the present one.
  [[noreturn]] void fail(std::string_view cause, std::size_t line = 0) const;
  /// The same for what is well formed, but might be misread.
  [[noreturn]] void refuse(std::string_view cause, std::size_t line = 0) const;

 private:
  std::string_view source_, rest_;
  const std::string& file_;
  std::shared_ptr<const CommentRules> rules_;
  std::size_t line_ = 1;
  std::size_t ampersands_ = 0;
  std::string_view closer_;
  bool is_in_c_ = false;
};

}  // namespace driftless::detail
