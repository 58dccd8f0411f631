#pragma once

#include <iostream>

#include <driftless/reports/report.hpp>
#include <driftless/studies/study.hpp>

/// Verifies the schemes, prints their table, and returns an exit code.
inline int verify_and_print(const std::vector<driftless::Scheme>& schemes) {
  const driftless::Results results = driftless::verify_study(schemes, {.quick = true}).run();
  std::cout << driftless::summary_text(results);
  return results.passed() ? 0 : 1;
}
