// What `modified` and `conditions` find, as text, LaTeX and JSON.
#pragma once

#include <driftless/reports/detail/results/json.hpp>
#include <driftless/tuning/detail/parameters/free_conditions.hpp>
#include <driftless/verdicts/detail/backward/modified.hpp>

namespace driftless::detail {

struct ModifiedResult {
  ModifiedEquation equation;
  std::optional<ModifiedProblem> on_problem;
};

Json to_json(const ModifiedResult& result);
std::string to_text(const ModifiedResult& result);
std::string to_latex(const ModifiedResult& result);

Json to_json(const FreeConditions& result);
std::string to_text(const FreeConditions& result);
std::string to_latex(const FreeConditions& result);

}  // namespace driftless::detail
