#pragma once

#include <string>
#include <vector>

#include <driftless/files/detail/specification.hpp>

/// The catalogue's problems of any size.
namespace driftless::detail {

const std::vector<std::string>& large_problem_names();

/// The problem file of one of them, for the option n.
Entry large_problem(const std::string& name, Specification& options);

}  // namespace driftless::detail
