#pragma once

#include <span>

#include <driftless/methods/detail/core/collocation.hpp>
#include <driftless/methods/detail/reading/method_reader.hpp>

// What the readers of the families of coefficients share.

namespace driftless::detail {

/// The one of these keys that the file has, or null. It is an error to give two.
const Entry* one_of(MethodReader& reader, const std::vector<std::string>& keys);
/// The length of an array with an entry for each stage.
std::size_t stage_count(const Entry& entry);
/// The option s of a generator.
int stage_option(MethodReader& reader, std::size_t least = 1);

/// The option or key `solver`.
StageSolver read_solver(MethodReader& reader);

/// A square matrix, or a lower triangle with its zeros, and perhaps its empty first row, left off.
Matrix<Constant> read_tableau_matrix(MethodReader& reader, const Entry& entry, std::size_t s);
/// Sets the times from `c`, or to the row sums if that is null. Warns where the two differ.
void read_stage_times(MethodReader& reader, const Entry* c, const std::string& matrix_name,
                      Tableau& tableau);
/// The keys A, b and c.
Tableau read_tableau(MethodReader& reader);

/// Whether `terms` add up to `wanted`, to within `relative_doubt` times the sum of their moduli.
bool adds_up(std::span<const Constant> terms, const Constant& wanted, long double relative_doubt);
Constant sum_of(std::span<const Constant> terms);
void warn_unless_consistent(MethodReader& reader, const Entry& place,
                            const std::vector<Constant>& weights);
/// A number with enough digits to tell it from `other`.
std::string text_beside(const Constant& value, const Constant& other);

}  // namespace driftless::detail
