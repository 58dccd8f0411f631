#pragma once

#include <string_view>

#include <driftless/files/detail/specification.hpp>
#include <driftless/problems/problem.hpp>

namespace driftless::detail {

Problem load_problem(std::string_view specification, const Surroundings& surroundings);

/// Whether it is a name of the catalogue of problems, or a file that declares variables.
bool names_a_problem(std::string_view specification, const Surroundings& surroundings);

/// A problem from a file, read again with those of its parameters that `donor` has too.
Problem with_parameters_of(const Problem& problem, const Problem& donor);

}  // namespace driftless::detail
