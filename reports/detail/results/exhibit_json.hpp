// The plots and tables in results.json.
#pragma once

#include <driftless/reports/detail/results/json.hpp>
#include <driftless/reports/results.hpp>

namespace driftless::detail {

Json plot_json(const Plot& plot);
Plot read_plot(const Json& json);

/// Under `key` of `json`, which is left out if there are none.
void write_tables(const std::vector<Table>& tables, const char* key, Json& json);
std::vector<Table> read_tables(const char* key, const Json& json);

}  // namespace driftless::detail
