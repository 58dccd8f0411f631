// Marks that start a comment in one language, and mean something else in another.
#pragma once

#include <set>
#include <string_view>

namespace driftless::detail {

class Scanner;

/// Decides what such a mark is in one file. Where it cannot tell, it throws at the scanner's place.
class CommentRules {
 public:
  explicit CommentRules(std::string_view source);

  /// Whether the // at the scanner starts a comment, and does not divide as in Julia.
  [[nodiscard]] bool are_slashes_a_comment(const Scanner& scanner) const;
  /// Throws if the % at the scanner may take a remainder.
  static void check_percent_sign(const Scanner& scanner);
  /// The length of MATLAB's %{ %}, Julia's #= =# or C's #if 0 that opens at the scanner, or 0.
  [[nodiscard]] std::size_t block_length(const Scanner& scanner) const;

 private:
  [[nodiscard]] std::size_t julia_block_length(const Scanner& scanner) const;
  [[nodiscard]] std::size_t conditional_length(const Scanner& scanner) const;

  /// The words that stand before an equals sign.
  std::set<std::string_view> defined_;
  /// Where the last #endif and the last lone =# are, or 0. Without a later one, a line that looks
  /// like the start of a block is a comment of TOML.
  std::size_t last_endif_ = 0, last_julia_end_ = 0;
};

}  // namespace driftless::detail
