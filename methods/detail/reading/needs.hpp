#pragma once

#include <string>
#include <vector>

#include <driftless/files/detail/document.hpp>
#include <driftless/problems/detail/problem_class.hpp>

namespace driftless::detail {

class MethodReader;

/// The value of the key `needs`.
struct Needs {
  ProblemClass problems;
  /// Those of the family's own words that were given.
  std::vector<std::string> own_words;
};

/// A family may have words of its own, which are not about the problem.
Needs parse_needs(const std::vector<Entry>& words, const std::vector<std::string>& own_words = {});

/// Reads the option or key, and restricts the reader's method to that class. A family calls this
/// only if its theory depends on the class.
Needs read_needs(MethodReader& reader, const std::vector<std::string>& own_words = {});

/// The class as a TOML value.
std::string needs_text(ProblemClass problem_class);

}  // namespace driftless::detail
