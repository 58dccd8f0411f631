#pragma once

#include <vector>

#include <driftless/files/detail/printed/printed_table.hpp>

namespace driftless::detail {

/// Whether it is blank, or a 0 as one types it.
bool is_zero_cell(const PrintedCell& cell);

/// In plain text a blank cell leaves no mark, so a short row does not say which entries it lacks.
/// This puts each entry under the weight that it is aligned with, and refuses a row of which that
/// is not certain. The first `stages` rows are stages, and the others weights.
void restore_blank_cells(const Entry& key, std::vector<PrintedRow>& rows, std::size_t stages);

}  // namespace driftless::detail
