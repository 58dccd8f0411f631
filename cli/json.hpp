#pragma once

#include <driftless/reports/detail/results/json.hpp>

#include "arguments.hpp"
#include "console.hpp"

namespace driftless::cli {

using detail::Json;
using detail::or_null;

inline void print_json(const Json& json) {
  print(json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
}

/// Prints the result of a command in the form that was asked for.
template <class Result>
void show(const Arguments& arguments, const Result& result) {
  arguments.json ? print_json(to_json(result)) : print(to_text(result));
}

}  // namespace driftless::cli
