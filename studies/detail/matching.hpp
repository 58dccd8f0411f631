#pragma once

#include <optional>
#include <string>

#include <driftless/methods/scheme.hpp>
#include <driftless/verdicts/level.hpp>

namespace driftless::detail {

/// What a GoogleTest matcher asks of the judge.
struct Question {
  enum class About : std::uint8_t {
    order,
    symmetry,
    conservation,
    symplecticity,
    conjugacy,
    dense_order,
    embedded_order,
    stiff,
    stays_inside
  };

  About about;
  Level claim;
  std::optional<Problem> problem = std::nullopt;
  std::optional<std::string> invariant = std::nullopt;
};

struct Answer {
  Status status;
  /// The verdict in words, and the table of its measurement.
  std::string evidence;
};

Answer answer(const Scheme& scheme, const Question& question);

/// Whether `verify` passes. The evidence is its table.
Answer answer_of_verify(const Scheme& scheme);

}  // namespace driftless::detail
