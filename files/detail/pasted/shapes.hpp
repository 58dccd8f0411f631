// What other languages do to the shape of an array. A fault is thrown at the scanner's place.
#pragma once

#include <driftless/files/detail/pasted/values.hpp>

namespace driftless::detail {

void transpose(PastedValue& matrix, const Scanner& scanner);

/// Reads what follows the entries in a call of reshape, up to its closing bracket. Fortran, MATLAB
/// and Julia fill a matrix by columns, and NumPy by rows.
void reshape(PastedValue& list, Scanner& scanner, bool is_by_rows);

/// Reads what follows the entries in a call such as np.array, with a reshape after it.
void close_call(PastedValue& argument, Scanner& scanner);

/// Gives a matrix the shape that its `statement` declares in C, where short rows end in zeros.
void fit_to_declaration(PastedValue& matrix, std::string_view statement, const Scanner& scanner);

/// Makes a list of a matrix that has one column.
void flatten_column(PastedValue& matrix);

/// In Python, a plain list times a whole number is that list repeated. False if `factor`, with its
/// operator, is no such number.
bool repeat(PastedValue& list, std::string_view factor, const Scanner& scanner);

}  // namespace driftless::detail
