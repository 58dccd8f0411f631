// The captions that a table or a figure gets unless its author writes one.
#pragma once

#include <string>
#include <vector>

#include <driftless/convergence/detail/observed/final_error.hpp>

namespace driftless::detail {

/// What a caption says of one computation. Whatever it does not have is empty.
struct RunFacts {
  std::optional<Problem> problem = std::nullopt;
  std::optional<Constant> h = std::nullopt;
  std::optional<Constant> t_end = std::nullopt;
  std::optional<Precision> precision = std::nullopt;
};

/// A short fraction, such a multiple of pi, or else six digits.
std::string short_text(const Constant& value);

/// A plain number as it was typed, and short_text() of a formula.
std::string as_typed(const std::string& text, const Constant& value);

/// "a", "a and b", "a, b and c"; or "a, b, ..., z" if there are many.
std::string listing(const std::vector<std::string>& items);

/// " on kepler, with h = 1/10, from t = 0 to 10, in double precision", for all of these.
std::string words_for(const std::vector<RunFacts>& runs);

/// "The error is the Euclidean norm of the difference from ...". `of` is empty for the state.
std::string error_definition(const std::vector<RunFacts>& runs, const std::string& of = "",
                             std::size_t components = 2, ErrorMeasure::Norm norm = {});
/// "the exact solution" or "a Taylor series reference solution"
std::string reference_name(const Problem& problem);

}  // namespace driftless::detail
