#pragma once

namespace driftless::detail {

class MethodReader;

/// If the file has the key `tableau`, has the reader go on with A, b, c and b_embedded in its
/// place. Each entry keeps the line that it stood in.
void expand_tableau_key(MethodReader& reader);

}  // namespace driftless::detail
