#pragma once

#include <string>

#include <driftless/verdicts/detail/reason.hpp>
#include <driftless/verdicts/verdict.hpp>

namespace driftless::detail {

/// Its code, and a clause without a full stop.
Verdict::Remark remark_on(const reason::Any& why);

/// Adds a clause to a note.
void add_note(std::string& notes, const std::string& note);

}  // namespace driftless::detail
