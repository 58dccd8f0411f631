#pragma once

/// Registers the benchmarks that run the program.
void add_commands();
